package main

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/ops"
	"userdesk/models"
)

// withApp opens the app with the settings in the environment, runs work, and closes it.
func withApp(cmd *cobra.Command, work func(*app.App) error) error {
	settings, err := config.Load()
	if err != nil {
		return err
	}
	return withSettings(cmd, settings, work)
}

// withSettings is withApp for a command that changes the settings first.
func withSettings(cmd *cobra.Command, settings config.Config, work func(*app.App) error) (err error) {
	if err := ops.CheckDataDir(settings); err != nil {
		return err
	}
	a, err := app.Open(cmd.Context(), settings, newLogger(cmd, settings))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, a.Close()) }()
	if err := ops.BindStorage(cmd.Context(), a.Env); err != nil {
		return err
	}
	return work(a)
}

func newLogger(cmd *cobra.Command, settings config.Config) *slog.Logger {
	options := &slog.HandlerOptions{Level: settings.LogLevel}
	if settings.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options))
	}
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options))
}

// addWorkspaceFlag gives a command the required --workspace flag that withWorkspace reads.
func addWorkspaceFlag(cmd *cobra.Command) {
	cmd.Flags().String("workspace", "", "the workspace's `KEY` (required)")
	cobra.CheckErr(cmd.MarkFlagRequired("workspace"))
}

// withWorkspace is withApp for work in the workspace that --workspace names.
func withWorkspace(cmd *cobra.Command, work func(*app.App, models.Caller) error) error {
	key, err := cmd.Flags().GetString("workspace")
	if err != nil {
		return err
	}
	return withApp(cmd, func(a *app.App) error {
		workspace, err := a.WorkspaceByKey(cmd.Context(), key)
		if models.IsKind(err, models.KindNotFound) {
			return fmt.Errorf("there is no workspace %q; see \"userdesk workspace list\", or make it with \"userdesk workspace create KEY\"", key)
		}
		if err != nil {
			return err
		}
		if err := catchUpWithLedger(cmd, a); err != nil {
			return err
		}
		return work(a, models.CommandCaller(workspace))
	})
}

// catchUpWithLedger erases again whoever a restored database brought back, before anything can use their data.
func catchUpWithLedger(cmd *cobra.Command, a *app.App) error {
	replayed, err := a.Privacy.Replay(cmd.Context())
	if err == nil && replayed.Erasures+replayed.Liftings > 0 {
		a.Log.Warn("the database was behind the erasure ledger, which was replayed",
			"erasures", replayed.Erasures, "liftings", replayed.Liftings, "users", replayed.Users)
	}
	return err
}

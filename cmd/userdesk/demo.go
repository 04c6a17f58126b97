package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/demo"
)

const demoUsers = 10_000

func demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Serve made-up sample data, and print a sign-in for each role",
		Long: "Serve made-up sample data, and print a sign-in for each role. The demo has a data folder, a database and a secret " +
			"of its own, whatever the settings say, so it never touches real data. Delete its folder to start afresh.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := demoSettings()
			if err != nil {
				return err
			}
			return serve(cmd, settings, serveOptions{prepare: func(a *app.App) error { return prepareDemo(cmd, a) }})
		},
	}
}

func demoSettings() (config.Config, error) {
	settings, err := config.Load()
	if err != nil {
		return settings, err
	}
	if standard, err := config.DefaultDataDir(); err == nil && standard == settings.DataDir {
		settings.DataDir += "-demo"
	} else {
		settings.DataDir = filepath.Join(settings.DataDir, "demo")
	}
	settings.DatabaseURL, settings.StorageURL, settings.Secret, settings.PasswordSignIn = "", "", "", true
	return settings, nil
}

func prepareDemo(cmd *cobra.Command, a *app.App) error {
	cmd.PrintErrf("Preparing made-up people in %s\n", a.Config.DataDir)
	signIns, err := demo.Prepare(cmd.Context(), a, demoUsers)
	if err != nil {
		return err
	}
	var table strings.Builder
	for _, signIn := range signIns {
		fmt.Fprintf(&table, "  %-8s %-21s %s\n", signIn.Role, signIn.Email, signIn.Password)
	}
	err = printLine(cmd, "The Userdesk demo is at %s\n\n  %-8s %-21s %s\n%s", a.Config.BaseURL, "role", "email", "password", table.String())
	cmd.PrintErrln("To see a receipt, sign in as the manager, open anyone, and erase them now. Ctrl-C stops the demo.")
	return err
}

package main

import (
	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/demo"
	"userdesk/models"
)

func seedCommand() *cobra.Command {
	var count int
	cmd := &cobra.Command{
		Use:   "seed --workspace KEY --users N",
		Short: "Add made-up people to a workspace",
		Long:  "Add exactly N made-up people to a workspace. They are the same people each time, so running it again adds nobody.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if count < 0 {
				return wrongCall("--users cannot be negative")
			}
			return withWorkspace(cmd, func(a *app.App, caller models.Caller) error {
				show, finish := newProgress(cmd, "Seeding")
				present, err := demo.Fixed.Seed(cmd.Context(), a.Users, caller, count, func(done int) { show(int64(done), int64(count)) })
				finish()
				if err != nil {
					return err
				}
				return printLine(cmd, "%s has %d made-up people.", caller.Workspace.Key, present)
			})
		},
	}
	addWorkspaceFlag(cmd)
	cmd.Flags().IntVar(&count, "users", 0, "how many people, `N` (required)")
	cobra.CheckErr(cmd.MarkFlagRequired("users"))
	return cmd
}

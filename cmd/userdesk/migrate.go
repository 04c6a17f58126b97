package main

import (
	"github.com/spf13/cobra"

	"userdesk/internal/app"
)

func migrateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "migrate",
		Short: "Bring the database schema up to date",
		Long:  "Bring the database schema up to date, and exit. The other commands also do this when they start.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, func(*app.App) error { return printLine(cmd, "The schema is up to date.") })
		},
	}
}

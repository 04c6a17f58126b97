package main

import (
	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
)

func workerCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "worker",
		Short: "Run the workers only",
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := config.Load()
			if err != nil {
				return err
			}
			return withNode(cmd, settings, func(a *app.App) error {
				if err := a.Jobs.Start(cmd.Context()); err != nil {
					return err
				}
				a.Log.Info("working", "version", currentBuild().version)
				<-cmd.Context().Done()
				a.Log.Info("stopping")
				return nil
			})
		},
	}
}

package main

import (
	"github.com/spf13/cobra"

	"userdesk/internal/app"
)

func erasuresCommand() *cobra.Command {
	group := &cobra.Command{Use: "erasures", Short: "Keep erased people erased"}
	group.AddCommand(&cobra.Command{
		Use:   "replay",
		Short: "Erase again the people whom a restored backup brought back",
		Long: "Repeat each erasure and lifting that the ledger in file storage has and the database does not, and print the counts as JSON.\n" +
			"It is safe to run at any time. The server does the same each time it starts.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, func(a *app.App) error {
				replayed, err := a.Privacy.Replay(cmd.Context())
				if err != nil {
					return err
				}
				if err := a.Privacy.FinishAll(cmd.Context()); err != nil {
					return err
				}
				return printJSON(cmd, replayed)
			})
		},
	})
	return group
}

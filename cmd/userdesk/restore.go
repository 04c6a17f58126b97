package main

import (
	"time"

	"github.com/spf13/cobra"

	"userdesk/internal/config"
	"userdesk/internal/ops"
)

func restoreCommand() *cobra.Command {
	var replace bool
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Restore a backup, and erase again whoever was erased since",
		Long: "Restore a backup into the data folder. Stop the server first.\n" +
			"The erasure ledger in the file storage is kept and replayed, so that nobody who was erased comes back.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			settings, err := config.Load()
			if err != nil {
				return err
			}
			file, _, err := openInput(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			summary, err := ops.Restore(cmd.Context(), settings, newLogger(cmd, settings), file, replace)
			if err != nil {
				return err
			}
			return printLine(cmd, "Restored the database and the stored files (%d) as of %s. People erased again from the ledger: %d.",
				summary.Files, summary.CreatedAt.Format(time.RFC3339), summary.ErasedAgain)
		},
	}
	cmd.Flags().BoolVar(&replace, "replace", false, "replace the data that is there now")
	return cmd
}

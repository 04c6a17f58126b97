package main

import (
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/localdb"
	"userdesk/internal/ops"
)

func backupCommand() *cobra.Command {
	var output string
	var withSecret bool
	cmd := &cobra.Command{
		Use:   "backup -o FILE|-",
		Short: "Write the private database and the stored files to one encrypted file",
		Long: "Write the private database and the stored files to one encrypted file. The server may keep running.\n" +
			"The backup leaves the secret out, and cannot be restored without it.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := config.Load()
			if err != nil {
				return err
			}
			if err := ops.RequirePrivateCluster(settings); err != nil {
				return err
			}
			// A backup of a new, empty installation would hide a wrong USERDESK_DATA_DIR until it is needed.
			if _, err := os.Stat(localdb.Dir(settings.DataDir)); errors.Is(err, os.ErrNotExist) {
				return errors.New("there is nothing to back up in " + settings.DataDir + ": check USERDESK_DATA_DIR")
			}
			return withSettings(cmd, settings, func(a *app.App) error { return backUp(cmd, a, settings, output, withSecret) })
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write, or - for standard output (required)")
	cmd.Flags().BoolVar(&withSecret, "include-secret", false, "put the secret in the backup, so that anyone who has the file can read it")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))
	return cmd
}

func backUp(cmd *cobra.Command, a *app.App, given config.Config, output string, withSecret bool) error {
	var summary ops.BackupSummary
	err := writeOutput(cmd, output, func(out io.Writer) (err error) {
		summary, err = ops.Backup(cmd.Context(), a, out, withSecret)
		return err
	})
	if err != nil {
		return err
	}
	cmd.PrintErrf("Backed up the database and the stored files (%d).\n", summary.Files)
	switch {
	case withSecret:
		cmd.PrintErrln("The backup holds the secret: anyone who has the file can read all of it.")
	case given.Secret != "":
		cmd.PrintErrln("The backup cannot be restored without the secret. Keep a copy of USERDESK_SECRET apart from it.")
	default:
		cmd.PrintErrf("The backup cannot be restored without the secret. Keep a copy of %s apart from it.\n", given.SecretPath())
	}
	return nil
}

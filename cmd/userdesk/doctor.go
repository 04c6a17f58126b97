package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/ops"
)

func doctorCommand() *cobra.Command {
	var adopt bool
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the database, storage and secret, and say how to mend them",
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := config.Load()
			if err != nil {
				return err
			}
			if adopt {
				if err := adoptStorage(cmd, settings); err != nil {
					return err
				}
			}
			findings, err := ops.Diagnose(cmd.Context(), settings)
			if err != nil {
				return err
			}
			return printFindings(cmd, findings)
		},
	}
	cmd.Flags().BoolVar(&adopt, "adopt-storage", false, "first accept the configured file storage in place of the original, whose files and ledger are then lost")
	return cmd
}

func adoptStorage(cmd *cobra.Command, settings config.Config) error {
	if err := ops.CheckDataDir(settings); err != nil {
		return err
	}
	a, err := app.Open(cmd.Context(), settings, newLogger(cmd, settings))
	if err != nil {
		return err
	}
	return errors.Join(ops.AdoptStorage(cmd.Context(), a.Env), a.Close())
}

func printFindings(cmd *cobra.Command, findings []ops.Finding) (verdict error) {
	for _, finding := range findings {
		text := strings.ReplaceAll(finding.Text, "\n", "\n"+strings.Repeat(" ", 19))
		if err := printLine(cmd, "%-5s %-12s %s", finding.Verdict, finding.Check, text); err != nil {
			return err
		}
		if finding.Verdict == ops.Failed {
			verdict = errors.New("a check failed")
		}
	}
	return verdict
}

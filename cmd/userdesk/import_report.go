package main

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/importer"
	"userdesk/models"
)

const rejectionsShown = 10

// importResult is what --json prints.
type importResult struct {
	ID   int64 `json:"id"`
	Rows int64 `json:"rows"`
	models.ImportCounts
	DryRun   bool     `json:"dry_run"`
	Format   string   `json:"format"`
	Source   string   `json:"source"`
	Dropped  []string `json:"dropped"`
	Warnings []string `json:"warnings"`
	// Mapping has an empty pointer for a column that was left out.
	Mapping map[string]string `json:"mapping"`
}

func reportImport(cmd *cobra.Command, a *app.App, caller models.Caller, imp *importer.Import, flags importFlags) error {
	note := func(format string, args ...any) { cmd.PrintErrln(printable(fmt.Sprintf(format, args...))) }
	for _, warning := range imp.Warnings {
		note("Warning: %s", warning)
	}
	if imp.Status != models.ImportCompleted {
		outcome := "Nothing was imported."
		if imp.Counts.Rows() > 0 && !imp.DryRun() {
			outcome = "Until then: " + countsLine(imp.Counts)
		}
		return fmt.Errorf("%s %s", printable(cmp.Or(imp.Failure, "The import was "+string(imp.Status)+".")), outcome)
	}
	result := importResult{
		ID: imp.ID, Rows: imp.Counts.Rows(), ImportCounts: imp.Counts, DryRun: imp.DryRun(), Format: string(imp.Format), Source: imp.Source,
		Dropped: []string{}, Warnings: append([]string{}, imp.Warnings...), Mapping: map[string]string{},
	}
	if imp.Plan != nil {
		result.Dropped = imp.Plan.Dropped()
		for _, column := range imp.Plan.Columns {
			result.Mapping[column.Name] = column.Target
		}
		note("Read as %s.", imp.Layout())
	}
	if imp.Source != "" {
		note("Recognised as an export from %s.", imp.Source)
	}
	if imp.Remembered {
		note("The mapping has the corrections made to the last file with this header. Any --map replaces them.")
	}
	if len(result.Dropped) > 0 {
		note("Dropped as secrets, and not stored: %s.", strings.Join(result.Dropped, ", "))
	}
	rejections, err := a.Imports.FirstRejections(cmd.Context(), imp, rejectionsShown)
	if err != nil {
		return err
	}
	for _, rejection := range rejections {
		note("Rejected line %s: %s", rejection.Line, rejection.Reason)
	}
	if err := printImport(cmd, imp, result, flags.asJSON); err != nil || imp.Counts.Rejected == 0 {
		return err
	}
	advice := fmt.Sprintf("Save them with --rejected FILE, or download them from import %d in the console within 24 hours.", imp.ID)
	if flags.rejectedPath != "" {
		if err := saveRejected(cmd, a, caller, imp.ID, flags.rejectedPath); err != nil {
			return fmt.Errorf("the import ended, but its rejected rows were not saved: %w", err)
		}
		advice = "Mend them in " + flags.rejectedPath + ", and import that file."
	}
	return exitError{exitRejectedRows, fmt.Errorf("%d of %d rows rejected. %s", imp.Counts.Rejected, imp.Counts.Rows(), advice)}
}

func printImport(cmd *cobra.Command, imp *importer.Import, result importResult, asJSON bool) error {
	if asJSON {
		return printJSON(cmd, result)
	}
	if !imp.DryRun() || imp.Plan == nil {
		return printLine(cmd, "%s", countsLine(imp.Counts))
	}
	var table strings.Builder
	columns := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	for _, column := range imp.Plan.Columns {
		target := cmp.Or(column.Target, "(left out)")
		if column.Secret {
			target = "(secret, dropped)"
		}
		_, _ = fmt.Fprintf(columns, "%s\t%s\n", printable(column.Name), printable(target)) // It writes to memory.
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	return printLine(cmd, "%s\nDry run, so nothing was written. %s", table.String(), countsLine(imp.Counts))
}

func countsLine(c models.ImportCounts) string {
	rows := "rows"
	if c.Rows() == 1 {
		rows = "row"
	}
	return fmt.Sprintf("%d %s: %d created, %d updated, %d unchanged, %d suppressed, %d rejected.",
		c.Rows(), rows, c.Created, c.Updated, c.Unchanged, c.Suppressed, c.Rejected)
}

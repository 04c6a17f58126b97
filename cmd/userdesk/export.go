package main

import (
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/models"
)

func exportCommand() *cobra.Command {
	var request export.Request
	var format, picked, output string
	cmd := &cobra.Command{
		Use:   "export --workspace KEY -o FILE",
		Short: "Write users to a CSV, NDJSON or XLSX file",
		Example: "  userdesk export --workspace acme -o users.ndjson\n" +
			"  userdesk export --workspace acme --fields /email,/address/country=Country --query @gmail.example -o -",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("fields") {
				request.Layout.Columns = parseExportFields(picked)
			}
			request.Layout.Format = exportFormat(format, output)
			if request.Layout.Separator == "tab" {
				request.Layout.Separator = "\t"
			}
			if output == "" {
				return wrongCall("-o needs a file's name, or - for standard output")
			}
			if err := request.Check(); err != nil {
				return wrongCall("%v", err)
			}
			return withWorkspace(cmd, func(a *app.App, caller models.Caller) error { return runExport(cmd, a, caller, request, output) })
		},
	}
	addWorkspaceFlag(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "the `FILE` to write, or - for standard output (required)")
	flags.StringVar(&format, "format", "", "csv, excel-csv, ndjson or xlsx (default: by the file's ending, or else csv)")
	flags.StringVar(&picked, "fields", "", "`FIELDS` such as email,address.country or /email,/address/country; FIELD=Name renames one (default: every field)")
	flags.StringVar(&request.Query.Text, "query", "", "only the users that a search for this `TEXT` finds")
	flags.StringVar(&request.Layout.Separator, "separator", "", `between the cells of CSV: "," (the default), ";", "|" or tab`)
	cobra.CheckErr(cmd.MarkFlagRequired("output"))
	return cmd
}

func parseExportFields(list string) []models.ExportColumn {
	var columns []models.ExportColumn
	for item := range strings.SplitSeq(list, ",") {
		field, name, _ := strings.Cut(strings.TrimSpace(item), "=")
		columns = append(columns, models.ExportColumn{Pointer: fields.PointerOf(field), Name: name})
	}
	return columns
}

func exportFormat(given, path string) models.ExportFormat {
	switch path = strings.ToLower(path); {
	case given != "":
		return models.ExportFormat(given)
	case strings.HasSuffix(path, ".ndjson") || strings.HasSuffix(path, ".jsonl"):
		return models.FormatNDJSON
	case strings.HasSuffix(path, ".xlsx"):
		return models.FormatXLSX
	default:
		return models.FormatCSV
	}
}

func runExport(cmd *cobra.Command, a *app.App, caller models.Caller, request export.Request, path string) (err error) {
	show, finish := newProgress(cmd, "Exporting")
	observer := export.Observer{Progress: show, Waiting: func() { cmd.PrintErrln("Waiting for another export of this workspace to end.") }}
	var made *models.Export
	if path == "-" || isSpecialFile(path) {
		err = writeOutput(cmd, path, func(out io.Writer) (err error) {
			made, err = a.Exports.WriteStream(cmd.Context(), caller, request, out, observer)
			return err
		})
	} else {
		made, err = a.Exports.WriteFile(cmd.Context(), caller, request, path, observer)
	}
	finish()
	if err != nil {
		return err
	}
	cmd.PrintErrf("Rows: %s\nSize: %s\nSHA-256: %s\n", humanize.Comma(made.RowCount), humanize.IBytes(uint64(made.Size)), made.SHA256)
	if made.LeftOut > 0 {
		cmd.PrintErrf("Restricted users left out: %s\n", humanize.Comma(made.LeftOut))
	}
	return nil
}

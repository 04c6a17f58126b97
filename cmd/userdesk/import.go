package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/importer"
	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

type importFlags struct {
	options        importer.Options
	pairs          []string
	dryRun, asJSON bool
	rejectedPath   string
}

func importCommand() *cobra.Command {
	var flags importFlags
	command := &cobra.Command{
		Use:   "import FILE",
		Short: "Import users from a file",
		Long: "Import users from CSV, TSV, XLSX, JSON or NDJSON: plain, gzipped or in a ZIP. With - as FILE, read standard input.\n" +
			"The format, the encoding and the meaning of the columns are detected. It is safe to run again, and then resumes\n" +
			"if it was interrupted. The exit code is 3 if some rows were rejected and the rest were imported.",
		Example: "  userdesk import users.csv --workspace acme --dry-run\n" +
			"  userdesk import users.csv --workspace acme --map 'Kunde=/external_id' --date-order dmy --rejected rejected.csv",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return importFile(cmd, args[0], flags) },
	}
	addWorkspaceFlag(command)
	set := command.Flags()
	set.BoolVar(&flags.dryRun, "dry-run", false, "show the mapping and the counts, and change no user")
	set.BoolVar(&flags.asJSON, "json", false, "print the result as JSON")
	set.StringArrayVar(&flags.pairs, "map", nil, "send a column to a field, as 'Column=/pointer'; 'Column=' leaves it out (repeatable)")
	set.StringVar(&flags.options.DateOrder, "date-order", "", "dmy or mdy, for dates such as 03/04/1990 that the file does not settle")
	set.StringVar(&flags.options.Encoding, "encoding", "", "the file's encoding, such as windows-1250 or shift_jis (default: detect it)")
	set.StringVar(&flags.rejectedPath, "rejected", "", "save any rejected rows to this `FILE`, to mend and import again")
	return command
}

func importFile(cmd *cobra.Command, path string, flags importFlags) (err error) {
	upload := importer.Upload{Mode: models.ImportWrite, Options: flags.options, Content: cmd.InOrStdin()}
	if flags.dryRun {
		upload.Mode = models.ImportDryRun
	}
	upload.Options.Mapping, err = mapping.ParseOverrides(flags.pairs)
	if err := errors.Join(err, upload.Options.Check()); err != nil {
		return invalidAsWrongCall(err)
	}
	if flags.rejectedPath == "-" {
		return wrongCall("--rejected needs a file, as standard output has the result")
	}
	if path != "-" {
		file, size, err := openInput(path)
		if err != nil {
			return err
		}
		defer file.Close()
		upload.Name, upload.Content, upload.Size = path, file, size
	}
	return withWorkspace(cmd, func(a *app.App, caller models.Caller) error {
		show, finish := newProgress(cmd, "Importing")
		imp, err := a.Imports.ImportNow(cmd.Context(), caller, upload, importer.Observer{
			Waiting: func() {
				cmd.PrintErrln("An earlier import of this file has not ended. Waiting for it, to resume it if it has stopped.")
			},
			Progress: func(imp *importer.Import) { show(imp.Counts.Rows(), imp.TotalRows) },
		})
		if finish(); err != nil {
			if cmd.Context().Err() != nil && !flags.dryRun {
				cmd.PrintErrln("Run the same command again to resume.")
			}
			return err
		}
		return reportImport(cmd, a, caller, imp, flags)
	})
}

func saveRejected(cmd *cobra.Command, a *app.App, caller models.Caller, id int64, path string) error {
	download, err := a.Imports.RejectedRows(cmd.Context(), caller, id)
	if err != nil {
		return err
	}
	defer download.Content.Close()
	return writeOutput(cmd, path, func(file io.Writer) error {
		_, err := io.Copy(file, download.Content)
		return err
	})
}

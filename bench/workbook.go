package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/xuri/excelize/v2"
)

const workbookRows = 200_000

// measureWorkbookImport imports the first users again from a workbook that keeps its
// text in one shared table, as Excel's do. That table is the part that is not streamed.
func (r *rig) measureWorkbookImport(ctx context.Context) error {
	path, rows := r.path("people.xlsx"), min(workbookRows, r.users)
	if err := writeWorkbook(path, rows); err != nil {
		return err
	}
	file, err := os.Stat(path)
	if err != nil {
		return err
	}
	result, err := r.importFile(ctx, path, "unchanged", rows)
	if err == nil {
		reportPeak(fmt.Sprintf("XLSX import of %s rows of 8 columns (%d MiB)", humanize.Comma(int64(rows)), file.Size()>>20), result.peak)
	}
	return errors.Join(err, os.Remove(path))
}

func writeWorkbook(path string, rows int) error {
	book := excelize.NewFile()
	sheet := book.GetSheetName(0)
	err := book.SetSheetRow(sheet, "A1", &[]string{"sub", "external_id", "email", "phone_number", "name", "given_name", "family_name", "locale"})
	for n := 0; n < rows && err == nil; n++ {
		u := people.Person(n)
		err = book.SetSheetRow(sheet, fmt.Sprint("A", n+2), &[]string{u.Sub, u.ExternalID, u.Email, u.PhoneNumber, u.Name, u.GivenName, u.FamilyName, u.Locale})
	}
	return errors.Join(err, book.SaveAs(path), book.Close())
}

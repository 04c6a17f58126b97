package importer_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"userdesk/internal/demo"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/internal/importer"
	"userdesk/internal/testenv"
	"userdesk/models"
)

var awkwardText = rapid.Custom(func(t *rapid.T) string {
	pieces := rapid.OneOf(
		rapid.SampledFrom([]string{
			`"`, "'", ",", ";", "|", "\t", "\r\n", "\n", "\r", " ", "=", "+", "-", "@", "#", "=SUM(A1)", `="007"`, "🎉", "👩‍👩‍👧", "\uFEFF", "\u2028", "\x01", "_x000D_", "<&>", `\`,
			"00123", "73928e05", "1.2E+11", "true", "NULL", "null", "n/a", "03/04/1990", "{}", "[]", `{"a": 1}`, `["b"]`, "email", "$2a$10$madeUpMadeUpMadeUpMadeUpMadeUp",
		}),
		rapid.StringN(1, 4, -1).Filter(models.Storable),
	)
	return strings.Join(rapid.SliceOfN(pieces, 1, 3).Draw(t, "pieces"), "")
})

func awkwardJSON(depth int) *rapid.Generator[any] {
	kinds := []*rapid.Generator[any]{
		awkwardText.AsAny(), rapid.Just("").AsAny(), rapid.Bool().AsAny(),
		rapid.SampledFrom([]json.Number{"0", "-5", "1.50", "1e3", "0.1", "12345678901234567890.000000000001"}).AsAny(),
	}
	if depth > 0 {
		kinds = append(kinds, rapid.SliceOfN(awkwardJSON(depth-1), 0, 2).AsAny(), rapid.MapOfN(awkwardText, awkwardJSON(depth-1), 0, 2).AsAny())
	}
	return rapid.OneOf(kinds...)
}

// awkwardUser has an awkward value in about half of the fields.
var awkwardUser = rapid.Custom(func(t *rapid.T) *fields.Patch {
	patch := &fields.Patch{}
	names := rapid.SampledFrom([]string{"plan", "a.b", "a/b~", " spaced ", "=sum", "password", "email", "Größe", `say "hi"`})
	for _, f := range fields.Standard {
		var value any
		switch {
		case f == fields.Sub || f == fields.Email || f == fields.Grants || f.Is(fields.ReadOnly) || rapid.Bool().Draw(t, "absent"):
			continue
		case f == fields.Attributes || f == fields.Profiles:
			value = rapid.MapOfN(names, awkwardJSON(2), 1, 4).Draw(t, f.Pointer)
		case f.Type == fields.TypeJSON:
			value = []any{rapid.MapOfN(names, awkwardJSON(1), 1, 2).Draw(t, f.Pointer)}
		case f.Type == fields.TypeList:
			value = rapid.SliceOfN(awkwardText, 1, 3).Draw(t, f.Pointer)
		case f.Type == fields.TypeBool:
			value = true
		case f.Type == fields.TypeCount:
			value = rapid.Int64Min(0).Draw(t, f.Pointer)
		case f.Type == fields.TypeTime:
			value = time.UnixMicro(rapid.Int64Range(-3e15, 9e15).Draw(t, f.Pointer)).UTC()
		case f.Type == fields.TypeDate:
			value = time.Unix(rapid.Int64Range(-4e9, 2e9).Draw(t, f.Pointer), 0).UTC().Format(time.DateOnly)
		default:
			value = awkwardText.Draw(t, f.Pointer)
		}
		encoded, err := json.Marshal(value)
		if err == nil {
			err = patch.SetJSON(f.Pointer, encoded)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return patch
})

var ownClock = regexp.MustCompile(`,"updated_at":"[^"]*"`)

func exported(t *testing.T, a *testenv.App, workspace *models.Workspace, layout models.ExportLayout) string {
	t.Helper()
	var file strings.Builder
	_, err := a.Exports.WriteStream(t.Context(), models.CommandCaller(workspace), export.Request{Layout: layout}, &file, export.Observer{})
	testenv.OK(t, err)
	return file.String()
}

func records(t *testing.T, a *testenv.App, workspace *models.Workspace) []string {
	t.Helper()
	file := exported(t, a, workspace, models.ExportLayout{Format: models.FormatNDJSON})
	return slices.Sorted(strings.Lines(ownClock.ReplaceAllString(file, "")))
}

// Equal records have equal cells, so this also holds CSV and XLSX to every cell's text.
func TestAnExportImportsWithNothingLost(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	var patches []*fields.Patch
	for seed := range 80 {
		patch := awkwardUser.Example(seed)
		testenv.OK(t, patch.SetText("/sub", fmt.Sprintf("00000000-0000-4000-8000-%012d", seed)))
		patches = append(patches, patch, a.Patches(string(demo.Fixed.AppendRecord(nil, seed)))[0])
	}
	results, err := a.Users.Write(t.Context(), a.Caller, patches...)
	testenv.OK(t, err)
	want := records(t, a, a.Acme)
	if i := slices.IndexFunc(results, func(r directory.Result) bool { return r.Err != nil }); i >= 0 {
		t.Fatal(results[i].Err)
	}

	for name, layout := range map[string]models.ExportLayout{
		"ndjson": {Format: models.FormatNDJSON}, "csv": {Format: models.FormatCSV}, "xlsx": {Format: models.FormatXLSX},
		"excel-csv": {Format: models.FormatExcelCSV, Separator: ";"},
	} {
		t.Run(name, func(t *testing.T) {
			empty := a.AddWorkspace(name)
			imp, err := a.Imports.ImportNow(t.Context(), models.CommandCaller(empty), upload(exported(t, a, a.Acme, layout), models.ImportWrite), importer.Observer{})
			testenv.OK(t, err)
			expectCounts(t, imp, models.ImportCounts{Created: int64(len(want))})
			testenv.Equal(t, records(t, a, empty), want)
		})
	}
}

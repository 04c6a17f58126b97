package privacy_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/internal/importer"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/remote"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

const (
	marker      = "zqxmarker"
	markedSub   = "5eed5eed-5eed-4eed-8eed-5eed5eed5eed"
	markedBirth = "1913-11-17"
	markedID    = marker + "-id"
	markedEmail = marker + "@example.com"
)

func hasMarker(text string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc([]string{marker, markedSub, markedBirth}, func(m string) bool {
		return strings.Contains(text, m) || strings.Contains(text, hex.EncodeToString([]byte(m)))
	})
}

// TestNothingOfAnErasedPersonIsLeft uses every feature on one user, erases them, and searches all that Userdesk keeps.
func TestNothingOfAnErasedPersonIsLeft(t *testing.T) {
	t.Parallel()
	site := console.Start(t, remote.AllowLoopback)
	d := desk{site.App, t}
	bystander := d.addBystander()
	d.addSystem(models.SystemDefinition{Name: "CRM", Kind: models.SystemManual, Instructions: "Delete the contact."})
	mailer := remote.NewReceiver(t, remote.Status(http.StatusInternalServerError), remote.Status(http.StatusOK))
	d.addSystem(models.SystemDefinition{Name: "Mailer", Kind: models.SystemWebhook, URL: mailer.URL, Secret: remote.Secret})

	// Before there is such a user.
	must(d.Privacy.Cancel(t.Context(), d.Caller, d.open(markedEmail, later).ID))(t)
	user := d.addMarkedUser()
	d.importMarked()
	d.StartWorkers()
	exports := d.exportMarked()
	visitMarked(t, site)
	d.stopWorkers()
	r := d.requestMarked(user)
	classes := classifiedColumns(t)
	// This keeps both the marker test and the classification honest.
	testenv.Equal(t, d.markedColumns(), columnsOf(classes, "marked"))
	for _, prefix := range []string{"files/", "imports/", "exports/", "access/"} {
		if len(d.markedFiles(prefix)) == 0 {
			t.Errorf("before the erasure, no file under %s has the marker", prefix)
		}
	}
	filled := d.filledColumns(columnsOf(classes, "sealed"))

	testenv.OK(t, d.Privacy.LiftHold(t.Context(), d.Caller, user))
	d.StartWorkers()
	var steps models.Steps
	testenv.Eventually(t, "the webhook has failed once, echoing the person", func() bool {
		steps = must(d.Privacy.Steps(t.Context(), r))(t)
		return len(steps) == 2 && (steps[1].Failures > 0 || steps[1].Ended())
	})
	maps.Copy(filled, d.filledColumns(columnsOf(classes, "sealed")))
	testenv.Equal(t, filled, columnsOf(classes, "sealed"))
	testenv.OK(t, d.Systems.RetryStep(t.Context(), d.Caller, r.ID, steps[1].ID))
	testenv.OK(t, d.Systems.TickOff(t.Context(), d.Caller, r.ID, steps[0].ID))
	d.await(r.ID, models.RequestCompleted)

	// Coming back, and being looked for, must leave no new trace.
	script.New(t, site, models.KeyToken).Post("/api/v1/users", `{"email":"`+markedEmail+`"}`).Expect(http.StatusConflict)
	site.As(models.RoleManager).Post("/w/acme/requests/suppression", url.Values{"user": {markedEmail}}).Expect(http.StatusOK, r.Reference)

	testenv.Equal(t, d.markedColumns(), map[column]bool{})
	testenv.Equal(t, d.filledColumns(columnsOf(classes, "sealed")), map[column]bool{})
	for c := range columnsOf(classes, "owned") {
		if c.Table != "users" {
			testenv.Equal(t, d.count(fmt.Sprintf("%s WHERE user_id = %d", c.Table, user.ID)), 0)
		}
	}
	testenv.Equal(t, d.markedFiles(""), nil)
	testenv.Equal(t, hasMarker(d.Logs()), false)

	testenv.Equal(t, d.describe("grace-2"), bystander)
	for _, id := range exports {
		testenv.Equal(t, must(d.Exports.Get(t.Context(), d.Acme, id))(t).RowCount, 1)
	}
	testenv.Equal(t, strings.Contains(d.download(d.Caller, exports[0]), "Grace Hopper"), true)
}

func (d desk) addBystander() string {
	d.AddUser(grace)
	d.addFile("grace-2", "notes.txt", "A compiler")
	testenv.OK(d.t, d.Users.AddNote(d.t.Context(), d.Caller, "grace-2", "Found a moth"))
	d.complete("grace-2", privacy.Opening{Type: models.RequestAccess, Ticket: "ZD-1", Note: "Asked nicely"})
	return d.describe("grace-2")
}

// describe returns all that there is on a user.
func (d desk) describe(id string) string {
	user, ctx := d.User(id), d.t.Context()
	file := must(d.Users.Files(ctx, d.Acme, user))(d.t)[0]
	r := must(d.Privacy.StandingOf(ctx, d.Acme, user))(d.t).Requests[0]
	return fmt.Sprint(*user, must(d.Users.Notes(ctx, d.Acme, user))(d.t), string(must(d.Blobs.Get(ctx, file.BlobKey))(d.t)), *r, len(must(d.Blobs.Get(ctx, r.PackageKey))(d.t)))
}

func (d desk) addMarkedUser() *models.User {
	patch := d.Patches(strings.NewReplacer("SUB", markedSub, "BIRTH", markedBirth, "M", marker).Replace(`{
		"sub":"SUB", "external_id":"M-id", "email":"M@example.com", "alternate_email":"M2@example.com", "birthdate":"BIRTH",
		"identities":[{"type":"login_id","value":"M"}], "mfa":{"totps":[{"label":"M","secret":"M"}]},
		"custom_attributes":{"plan":"M", "M_flag":true}, "profiles":{"shop":{"wish":"M"}, "M_app":1},
		"grants":[{"id":"M", "account_id":"M", "entitlement_type":"bundle", "entitlement_id":"M", "product_id":"M"}]}`))[0]
	for _, f := range fields.Standard {
		switch {
		case patch.Has(f):
		case f.Type == fields.TypeText:
			testenv.OK(d.t, patch.SetText(f.Pointer, marker))
		case f.Type == fields.TypeList:
			testenv.OK(d.t, patch.SetList(f, []string{marker}))
		}
	}
	ctx := d.t.Context()
	user := must(d.Users.Write(ctx, d.Caller, patch))(d.t)[0].User
	d.addFile(markedID, marker+".txt", "A recording of "+marker)
	testenv.OK(d.t, d.Users.AddNote(ctx, d.Caller, markedID, "Spoke to "+marker))
	testenv.OK(d.t, d.Users.AddVisits(ctx, d.Caller, markedID, []models.Visit{{ID: marker, StartedAt: d.Now(), EndedAt: d.Now()}}))
	return user
}

func (d desk) importMarked() {
	ctx := d.t.Context()
	table := "email,birthdate," + marker + " says\n" + markedEmail + ",,hello\n" + markedEmail + "," + marker + ",\n"
	for _, mode := range []models.ImportMode{models.ImportWrite, ""} {
		upload := importer.Upload{Name: marker + ".csv", Content: strings.NewReader(table), Mode: models.ImportInspect}
		id := must(d.Imports.Create(ctx, d.Caller, upload))(d.t).ID
		must(d.Imports.Run(ctx, d.Acme, id, nil))(d.t)
		if mode != "" {
			must(d.Imports.Start(ctx, d.Caller, id, mode, importer.Options{Mapping: map[string]string{marker + " says": "/custom_attributes/" + marker + "_said"}}))(d.t)
			testenv.Equal(d.t, must(d.Imports.Run(ctx, d.Acme, id, nil))(d.t).Counts, models.ImportCounts{Updated: 1, Rejected: 1})
		}
	}
}

// exportMarked returns the exports of everyone.
func (d desk) exportMarked() (ids []int64) {
	ctx := d.t.Context()
	for _, format := range []models.ExportFormat{models.FormatCSV, models.FormatExcelCSV, models.FormatNDJSON, models.FormatXLSX} {
		ids = append(ids, d.export(export.Request{Layout: models.ExportLayout{Format: format}}).ID)
	}
	d.download(d.Caller, ids[0])
	about := export.Request{
		Name: "About " + marker, Echo: `{"field_name":"` + marker + `"}`,
		Query: directory.Query{Text: markedEmail, Subs: []string{markedSub}, Filters: []directory.Filter{{Field: "/birthdate", Operator: directory.Is, Values: []string{markedBirth}}}},
		Layout: models.ExportLayout{Format: models.FormatCSV, Columns: []models.ExportColumn{
			{Pointer: "/email", Name: "Mail of " + marker}, {Pointer: "/custom_attributes/" + marker + "_flag"},
		}},
	}
	d.export(about)
	must(d.Exports.SaveTemplate(ctx, d.Caller, 0, about, export.Schedule{}))(d.t)
	must(d.Exports.WriteStream(ctx, d.Caller, about, new(bytes.Buffer), export.Observer{}))(d.t)
	testenv.OK(d.t, d.Users.SaveSearch(ctx, d.Caller, "Find "+marker, directory.Query{Text: marker}))
	return ids
}

// visitMarked has the marker pass through paths, queries, forms and errors.
func visitMarked(t *testing.T, site *console.Site) {
	agent := site.As(models.RoleAgent)
	for _, path := range []string{"users?q=" + marker, "users/" + markedSub, "users/" + markedSub + "/revealed", "users/" + markedID + "/erase", "requests?q=" + markedEmail} {
		agent.Get("/w/acme/" + path).Expect(http.StatusOK)
	}
	agent.Get("/w/acme/users/" + marker).Expect(http.StatusNotFound)
	key := script.New(t, site, models.KeyToken)
	key.Get("/api/v1/users/" + markedID).Expect(http.StatusOK)
	key.Get("/public/acme/users/" + markedID).Expect(http.StatusOK)
	key.Post("/api/v1/users", `{"external_id":"`+markedID+`","birthdate":"`+marker+`"}`).Expect(http.StatusBadRequest)
}

// requestMarked returns the erasure, which waits for a hold.
func (d desk) requestMarked(user *models.User) *models.Request {
	ctx := d.t.Context()
	typed := func(o privacy.Opening) privacy.Opening {
		o.Ticket, o.Note = "Ticket of "+marker, "A note on "+marker
		return o
	}
	d.unpack(d.complete(markedID, typed(access)).ID)
	must(d.Privacy.Refuse(ctx, d.Caller, d.open(markedSub, typed(later)).ID, "unfounded", "Told "+marker))(d.t)
	// Someone else's request that mentions them.
	must(d.Privacy.Refuse(ctx, d.Caller, d.open("a neighbour", typed(later)).ID, "unfounded", "See "+markedEmail))(d.t)
	testenv.OK(d.t, d.Privacy.Restrict(ctx, d.Caller, user, "accuracy"))
	testenv.OK(d.t, d.Privacy.PlaceHold(ctx, d.Caller, user, "legal_claims", marker+" against us"))
	r := d.open(markedEmail, typed(rightNow))
	return must(d.Privacy.Extend(ctx, d.Caller, r.ID, "Waiting for "+marker))(d.t)
}

func columnsOf(classes map[column]string, class string) map[column]bool {
	columns := map[column]bool{}
	for c, is := range classes {
		if is == class {
			columns[c] = true
		}
	}
	return columns
}

// markedColumns searches every column of every table, River's included.
func (d desk) markedColumns() map[column]bool {
	tables := map[string]bool{}
	for _, c := range d.columns() {
		tables[c.Table] = true
	}
	marked := map[column]bool{}
	for table := range tables {
		var cells []struct{ Key, Value string }
		testenv.OK(d.t, d.DB.Gorm(d.t.Context()).Raw("SELECT cell.* FROM "+table+" whole_row, json_each_text(to_json(whole_row)) cell").Scan(&cells).Error)
		for _, cell := range cells {
			if hasMarker(cell.Value) {
				marked[column{table, cell.Key}] = true
			}
		}
	}
	return marked
}

func (d desk) filledColumns(columns map[column]bool) map[column]bool {
	filled := maps.Clone(columns)
	maps.DeleteFunc(filled, func(c column, _ bool) bool { return d.count(c.Table+" WHERE "+c.Name+" IS NOT NULL") == 0 })
	return filled
}

// markedFiles searches stored files, decrypted and unpacked.
func (d desk) markedFiles(prefix string) (marked []string) {
	for _, key := range d.stored(prefix) {
		content := must(d.Blobs.Get(d.t.Context(), key))(d.t)
		text := key + string(content)
		if bytes.HasPrefix(content, []byte("PK\x03\x04")) {
			text += fmt.Sprint(unzip(d.t, content))
		}
		if hasMarker(text) {
			marked = append(marked, key)
		}
	}
	return marked
}

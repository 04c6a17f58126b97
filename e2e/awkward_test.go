package e2e_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/access"
	"userdesk/internal/connectors"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/internal/importer"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

// markup would leave an element behind, or run, wherever it is not kept as text.
const markup = `'"></textarea></select><x-injected>hi</x-injected><script>console.error(1)</script>`

// awkwardName is for the things whose names must be short. It still has markup, right-to-left text and a word too wide for a phone.
var awkwardName = `"><x-injected> مرحبا ` + strings.Repeat("W", 35)

// awkwardRecord has markup in each field that takes free text, a long name, and that many attributes and grants.
func awkwardRecord(t *testing.T, attributeCount, grantCount int) string {
	t.Helper()
	quoted := string(fields.AppendQuoted(nil, markup))
	u := &models.User{}
	for _, f := range fields.Standard {
		switch {
		case f == fields.Sub:
		case f.Type == fields.TypeText:
			*f.Text(u) = markup + f.Pointer // Each differs, or masking the phone would mask them all.
		case f.Type == fields.TypeList:
			*f.List(u) = []string{markup}
		case f.Type == fields.TypeJSON:
			*f.JSON(u) = models.JSON("[{" + quoted + ":" + quoted + "}]")
		}
	}
	attributes := map[string]string{markup: markup}
	for i := range attributeCount - 1 {
		attributes[fmt.Sprint("attribute_", i)] = "שלום עולם"
	}
	for i := range grantCount - 1 {
		u.Grants = append(u.Grants, models.Grant{ID: fmt.Sprint(i), EntitlementType: "meter", EntitlementID: fmt.Sprint("plan-", i)})
	}
	u.Grants = append(u.Grants, models.Grant{ID: markup, AccountID: markup, EntitlementType: "meter", EntitlementID: markup, ProductID: markup})
	custom, err := json.Marshal(attributes)
	testenv.OK(t, err)
	u.CustomAttributes, u.Profiles = models.JSON(custom), models.JSON("{"+quoted+":{"+quoted+":"+quoted+"}}")
	u.Email, u.Name = markup+"@example.com", markup+strings.Repeat("W", 200)
	return string(fields.AppendRecord(nil, u, u.CreatedAt))
}

// awkwardSite fills Acme with awkward things, in the states that look different. Its workers never run, so each state stays.
type awkwardSite struct {
	*console.Site
	t *testing.T
	// held has a hold and an erasure, and free has neither.
	held, free *models.User
	search     directory.Query
}

func (s *awkwardSite) addMemberAndKey() {
	testenv.OK(s.t, s.DB.Gorm(s.t.Context()).Model(s.AddOperator(s.Acme, models.RoleAgent)).Update("name", awkwardName).Error)
	_, err := s.Keys.Create(s.t.Context(), s.Caller, access.KeySpec{Name: awkwardName, Kind: models.KeyHMAC, Scopes: models.Scopes, Days: 1})
	testenv.OK(s.t, err)
}

func (s *awkwardSite) addUsers() {
	t, ctx := s.t, s.t.Context()
	s.held = s.AddUser(awkwardRecord(t, 14, 14))
	testenv.OK(t, s.Users.AddNote(ctx, s.Caller, s.held.Sub, markup))
	testenv.OK(t, s.Users.AddVisits(ctx, s.Caller, s.held.Sub, []models.Visit{{ID: markup, StartedAt: s.Now(), EndedAt: s.Now()}}))
	_, err := s.Users.AddFile(ctx, s.Caller, s.held.Sub, markup, strings.NewReader(markup))
	testenv.OK(t, err)
	s.free = s.addPerson("free", s.held.Email)
	s.search = directory.Query{Text: "<x-injected>", Filters: []directory.Filter{{Field: fields.Attributes.Member(markup), Operator: directory.Is, Values: []string{markup}}}}
	testenv.OK(t, s.Users.SaveSearch(ctx, s.Caller, awkwardName, s.search))
}

func (s *awkwardSite) addPerson(id, email string) *models.User {
	name := strings.Repeat("محمد عبد الله ", 8) + markup
	return s.AddUser(fmt.Sprintf(`{"external_id":%q,"email":%q,"name":%q}`, id, email, name))
}

// addRequests opens five: 1 is held and has a namesake, 2 has a receipt, 3 has a late match, 4 has a failing step and a task, and 5 is scheduled.
func (s *awkwardSite) addRequests() {
	t, ctx := s.t, s.t.Context()
	open := func(identifier string, now bool) int64 {
		request, err := s.Privacy.Open(ctx, s.Caller, identifier, privacy.Opening{Type: models.RequestErasure, Ticket: markup, Note: markup, RunNow: now})
		testenv.OK(t, err)
		return request.ID
	}
	run := func(id int64) {
		_, err := s.Privacy.Run(ctx, s.Acme, id)
		testenv.OK(t, err)
	}
	open(s.held.Sub, false)
	testenv.OK(t, s.Privacy.PlaceHold(ctx, s.Caller, s.held, "legal_claims", markup))
	run(open(s.addPerson("erased", "erased@example.com").Sub, true))

	late := open("late@example.com", true)
	s.addPerson("late", "late@example.com")
	run(late)

	s.addSystems()
	run(open(s.addPerson("1", "stuck"+markup+"@example.com").Sub, true))
	testenv.OK(t, s.Systems.RunDue(ctx, s.Acme))
	restricted := s.addPerson("restricted", "restricted@example.com")
	open(restricted.Sub, false)
	testenv.OK(t, s.Privacy.Restrict(ctx, s.Caller, restricted, "accuracy"))
}

// addSystems connects three: 1 is a source, 2 is a target that a foreign key blocks, and 3 is a manual task.
func (s *awkwardSite) addSystems() {
	shop := remote.NewShop(s.t)
	_, err := shop.Connect().Exec(s.t.Context(), "UPDATE customers SET name = @name", pgx.NamedArgs{"name": markup})
	testenv.OK(s.t, err)
	for _, definition := range []models.SystemDefinition{
		{Name: "1" + awkwardName, Kind: models.SystemSource, URL: shop.URL, Query: `SELECT id, name, email AS "<x-injected>" FROM customers`},
		{Name: "2" + awkwardName, Kind: models.SystemTarget, URL: shop.URL, Statements: []string{"DELETE FROM customers WHERE id = @external_id"}},
		{Name: "3" + awkwardName, Kind: models.SystemManual, Instructions: markup},
	} {
		_, err := s.Systems.Save(s.t.Context(), connectors.Author{Caller: s.Caller}, definition)
		testenv.OK(s.t, err)
	}
}

// addExports makes a template and two exports: 1 has failed, and 2 is half done.
func (s *awkwardSite) addExports() {
	t, ctx := s.t, s.t.Context()
	layout := models.ExportLayout{Format: models.FormatCSV, Columns: []models.ExportColumn{{Pointer: "/name", Name: markup}}}
	request := export.Request{Query: s.search, Layout: layout, Name: awkwardName}
	for _, state := range []models.Export{
		{Status: models.ExportFailed, Failure: "The storage is full."},
		{Status: models.ExportRunning, RowCount: 412_000, Total: 1_000_000},
	} {
		e, err := s.Exports.Create(ctx, s.Caller, request)
		testenv.OK(t, err)
		testenv.OK(t, s.DB.Gorm(ctx).Model(e).Updates(state).Error)
	}
	_, err := s.Exports.SaveTemplate(ctx, s.Caller, 0, request, export.Schedule{Frequency: models.Never})
	testenv.OK(t, err)
}

// addImports makes four: 1 waits for its mapping, 2 has a rejected row, 3 has failed, and 4 is queued.
func (s *awkwardSite) addImports() {
	t, ctx := s.t, s.t.Context()
	upload := func(content string, mode models.ImportMode) int64 {
		imp, err := s.Imports.Create(ctx, s.Caller, importer.Upload{Name: awkwardName, Content: strings.NewReader(content), Mode: mode})
		testenv.OK(t, err)
		return imp.ID
	}
	wide := map[string]string{"email": "wide@example.com", markup: markup}
	for i := range 25 {
		wide[fmt.Sprint("column_", i)] = "שלום"
	}
	row, err := json.Marshal(wide)
	testenv.OK(t, err)
	for _, id := range []int64{
		upload(string(row), models.ImportInspect),
		upload("email,birthdate\na@example.com,<x-injected>\n", models.ImportWrite),
		upload(`[{"email": <x-injected>`, models.ImportWrite),
	} {
		if _, err := s.Imports.Run(ctx, s.Acme, id, nil); !models.IsKind(err, models.KindInvalid) {
			testenv.OK(t, err)
		}
	}
	upload(string(row), models.ImportWrite)
}

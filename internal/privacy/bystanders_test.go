package privacy_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

var (
	crm   = models.SystemDefinition{Name: "CRM", Kind: models.SystemManual, Instructions: "Delete the contact."}
	asCSV = models.ExportLayout{Format: models.FormatCSV}
)

func TestHeldUsersIdentifiersStayOutOfConnectedSystems(t *testing.T) {
	t.Parallel()
	const id = "6f1c1f0e-8a55-4c0b-9d55-0d6a2f1b7a01"
	d := newDesk(t, remote.AllowLoopback)
	receiver := remote.NewReceiver(t, remote.Status(http.StatusOK))
	d.addSystem(crm)
	d.addSystem(models.SystemDefinition{Name: "Mailer", Kind: models.SystemWebhook, Secret: remote.Secret, URL: receiver.URL})
	held := d.AddUser(`{"external_id":"` + id + `","email":"ada@example.com","alternate_email":"countess@example.com","identities":[{"email":"login@example.com"}]}`)
	d.Write(`{"external_id":"twin","email":"ADA@example.com"}`, grace)
	testenv.OK(t, d.Privacy.PlaceHold(t.Context(), d.Caller, held, "legal_claims", ""))

	fitting := []string{strings.ToUpper(id), strings.ReplaceAll(id, "-", ""), "Countess@example.com", "login@example.com", "twin"}
	for _, identifier := range fitting {
		r := must(d.Privacy.Run(t.Context(), d.Acme, d.open(identifier, rightNow).ID))(t)
		steps := must(d.Privacy.Steps(t.Context(), r))(t)
		task := must(d.Systems.Task(t.Context(), d.Caller, r.ID, steps[0].ID))(t)
		testenv.Equal(t, []bool{strings.Contains(steps[1].Cause, "legal hold"), strings.Contains(task.Instructions, "legal hold")}, []bool{true, true})
		testenv.Equal(t, task.Person.Email+strings.TrimPrefix(task.Person.ExternalID, "twin"), "")
		testenv.Equal(t, models.IsKind(d.Systems.TickOff(t.Context(), d.Caller, r.ID, steps[0].ID), models.KindConflict), true)
	}
	must(d.Privacy.Run(t.Context(), d.Acme, d.open("grace-2", rightNow).ID))(t)
	testenv.Equal(t, len(receiver.Messages()), 1)

	testenv.OK(t, d.Privacy.LiftHold(t.Context(), d.Caller, held))
	testenv.OK(t, d.Systems.RunDue(t.Context(), d.Acme))
	testenv.Equal(t, len(receiver.Messages()), 1+len(fitting))
}

func TestHoldStopsOnlyTheTargetsThatAskForTheSharedEmail(t *testing.T) {
	t.Parallel()
	d, shop := newDesk(t), remote.NewShop(t)
	for name, statement := range map[string]string{
		"By email": "DELETE FROM customers WHERE lower(email) = lower(@email)", "By id": "DELETE FROM orders WHERE customer_id = @external_id",
	} {
		d.addSystem(models.SystemDefinition{Name: name, Kind: models.SystemTarget, URL: shop.URL, Statements: []string{statement}})
	}
	held := d.AddUser(`{"external_id":"7","email":"cy@example.com"}`)
	d.AddUser(`{"external_id":"2","email":"Cy@example.com"}`)
	testenv.OK(t, d.Privacy.PlaceHold(t.Context(), d.Caller, held, "legal_claims", ""))
	testenv.Equal(t, must(d.Privacy.Run(t.Context(), d.Acme, d.open("2", rightNow).ID))(t).Status, models.RequestFailed)
	testenv.Equal(t, [][]int{shop.IDs("customers"), shop.IDs("orders")}, [][]int{{1, 2, 7}, {10, 11}})
}

func TestReplayStartsStepsAgainButForThoseWhoReturned(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.addSystem(crm)
	d.Write(ada, grace)
	unmatched := d.open("nobody@example.com", later)
	restore := d.backUp()
	unfinished, returned := d.open("ada-1", rightNow), d.open("grace-2", rightNow)
	d.Advance(8 * day)
	d.work()
	must(d.Privacy.LiftRequests(t.Context(), d.Caller, []int64{returned.ID}))(t)

	restore()
	d.replay()
	d.work()
	d.expect(returned.ID, models.RequestCompleted)
	for id, email := range map[int64]string{unfinished.ID: "Ada@example.com", unmatched.ID: "nobody@example.com"} {
		step := must(d.Privacy.Steps(t.Context(), d.expect(id, models.RequestRunning)))(t)[0]
		testenv.Equal(t, must(d.Systems.Task(t.Context(), d.Caller, id, step.ID))(t).Person.Email, email)
		testenv.OK(t, d.Systems.TickOff(t.Context(), d.Caller, id, step.ID))
		d.work()
		testenv.Equal(t, d.receipt(id).Systems[0].Name, "CRM")
	}
}

func TestLiftingOnePersonLeavesAnotherWithTheirEmailSuppressed(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	restore := d.backUp()
	for id, email := range map[string]string{"a": "one", "b": "one", "c": "two", "d": "two"} {
		d.AddUser(fmt.Sprintf(`{"external_id":%q,"email":"%s@example.com"}`, id, email))
	}
	d.openAll([]string{"a", "b", "c", "d"}, rightNow)
	d.work()
	lift := func(ids directory.Identifiers) int { return must(d.Privacy.Lift(t.Context(), d.Caller, ids))(t) }
	testenv.Equal(t, lift(directory.Identifiers{ExternalIDs: []string{"a"}, Emails: []string{"one@example.com"}}), 1)
	testenv.Equal(t, lift(directory.Identifiers{Emails: []string{"two@example.com"}}), 0)
	for range 2 {
		for identifier, erasures := range map[string]int{"a": 0, "one@example.com": 0, "two@example.com": 0, "b": 1, "c": 1, "d": 1} {
			testenv.Equal(t, len(must(d.Privacy.LookUp(t.Context(), d.Caller, identifier))(t)), erasures)
		}
		restore()
		d.replay()
	}
}

func TestFormerAndSecondaryEmailsAreForgotten(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(grace, `{"external_id":"ada-1","email":"former@example.com","mfa":{"emails":["second@example.com"]},"identities":[{"claims":{"email":"Login@example.com"}}]}`)
	d.StartWorkers()
	d.export(export.Request{Name: "For former@example.com", Query: directory.Query{Text: "former@example.com"}, Layout: asCSV})
	d.export(export.Request{Name: "Everyone", Layout: asCSV})
	d.stopWorkers()
	d.Write(`{"external_id":"ada-1","email":"new@example.com"}`)
	d.open("second@example.com", access)
	d.open("login@example.com", access)
	d.complete("ada-1", rightNow)
	testenv.Equal(t, []int64{
		d.count("exports WHERE exports::text LIKE '%former%'"), d.count("requests WHERE requests::text ILIKE '%example.com%'"), d.count("exports WHERE name = 'Everyone'"),
	}, []int64{0, 0, 1})
}

func TestErasureSparesSavedWorkThatOnlyResemblesThePerson(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	records := []string{`{"external_id":"1000"}`, `{"external_id":"2026"}`, `{"external_id":"20261218"}`, `{"email":"sales@example.com"}`, grace}
	for i := range 30 {
		records = append(records, fmt.Sprintf(`{"external_id":"other-%d","custom_attributes":{"team":"sales","mrr":%d}}`, i, 5000+i))
	}
	d.Write(records...)
	for name, f := range map[string]directory.Filter{
		"Newsletter 2026": {Field: "/custom_attributes/mrr", Operator: "gte", Values: []string{"1000"}},
		"Team":            {Field: "/custom_attributes/team", Operator: directory.Is, Values: []string{"sales"}},
		"Gone by id":      {Field: "/external_id", Operator: directory.Is, Values: []string{"1000"}},
		"Gone by mailbox": {Field: "/email", Operator: directory.Contains, Values: []string{"sales"}},
	} {
		r := export.Request{Name: name, Query: directory.Query{Filters: []directory.Filter{f}}, Layout: asCSV}
		must(d.Exports.SaveTemplate(t.Context(), d.Caller, 0, r, export.Schedule{}))(t)
	}
	noted := d.open("grace-2", privacy.Opening{Type: models.RequestErasure, Note: "checked on 2026-12-18"})
	d.openAll([]string{"1000", "2026", "20261218", "sales@example.com"}, rightNow)
	d.work()
	testenv.Equal(t, d.get(noted.ID).Note, "checked on 2026-12-18")
	testenv.Equal(t, []int64{
		d.count("export_templates WHERE NOT scrubbed AND name IN ('Newsletter 2026', 'Team')"), d.count("export_templates WHERE scrubbed AND name LIKE 'Gone%'"),
	}, []int64{2, 2})
}

func TestAnAlternateEmailShowsItsUserButErasesNobody(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	var longer []string
	for letter := 'a'; letter <= 'z'; letter++ {
		longer = append(longer, `{"email":"`+string(letter)+`countess@example.com"}`)
	}
	d.Write(longer...)
	d.Write(ada, `{"external_id":"second","alternate_email":"ada@example.com"}`,
		`{"external_id":"countess","alternate_email":"Countess@example.com"}`, `{"external_id":"longer","alternate_email":"viscountess@example.com"}`)
	named := func(users []*models.User) (ids []string) {
		for _, user := range users {
			ids = append(ids, user.ExternalID)
		}
		return ids
	}
	match := must(d.Privacy.Review(t.Context(), d.Acme, models.RequestErasure, []string{"countess@example.com"}))(t)[0]
	testenv.Equal(t, match.Outcome, privacy.Unmatched)
	testenv.Equal(t, named(match.Namesakes), []string{"countess"})
	for identifier, namesake := range map[string]string{"countess@example.com": "countess", "ada@example.com": "second"} {
		r := d.open(identifier, later)
		testenv.Equal(t, named(must(d.Privacy.Case(t.Context(), d.Acme, r.ID))(t).Namesakes), []string{namesake})
	}
	d.Advance(8 * day)
	d.work()
	testenv.Equal(t, []bool{d.exists("ada-1"), d.exists("second"), d.exists("countess")}, []bool{false, true, true})
}

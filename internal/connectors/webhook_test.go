package connectors_test

import (
	"errors"
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"userdesk/internal/connectors"
	"userdesk/internal/database"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func (d *desk) callBack(m remote.Message, body string) (models.StepState, error) {
	return d.Systems.CallBack(d.t.Context(), path.Base(m.Data.CallbackURL), []byte(body))
}

func TestAWebhookIsSentAgainWithTheSameIDAndBody(t *testing.T) {
	d := newDesk(t)
	mailer := remote.NewReceiver(t, remote.Drop, remote.Status(500), remote.Status(429, "Retry-After", "3600"), remote.Status(204))
	d.add(webhook("Mailer", mailer))
	d.expect(d.erase(ann), models.StepPending, 1, "broke off")
	d.runAfter(6 * time.Second)
	d.expect(d.step(), models.StepPending, 2, "The system answered 500 Internal Server Error.")
	d.nowhere(ann.Email, "made-up-token", remote.Secret)
	d.runAfter(16 * time.Second)
	d.runAfter(55 * time.Minute)
	d.expect(d.step(), models.StepPending, 3, "429")
	d.runAfter(6 * time.Minute)
	d.expect(d.step(), models.StepDone, 4, "Confirmed by the system.")

	first := mailer.Messages()[0]
	testenv.Equal(t, mailer.Messages(), []remote.Message{first, first, first, first})
	testenv.Equal(t, first.Type+" "+first.Data.Workspace, "user.erase acme")
	testenv.Equal(t, first.Data.User, map[string]string{"sub": ann.Sub, "external_id": "1", "email": ann.Email})

	d.erase(connectors.Subject{RequestID: 2, Unmatched: "cus_9"})
	if next := mailer.Messages()[4]; next.ID == first.ID || next.Data.RequestID != 2 || len(next.Data.User) != 1 {
		t.Errorf("another request's message is %+v", next)
	}
}

func TestAWebhookBacksOffAndThenFails(t *testing.T) {
	d := newDesk(t)
	d.add(webhook("Mailer", remote.NewReceiver(t, remote.Status(503))))
	step := d.erase(ann)
	for last := time.Duration(0); step.State == models.StepPending; step = d.step() {
		pause := step.DueAt.Sub(d.Now())
		if pause <= last {
			t.Fatalf("a pause of %s follows one of %s", pause, last)
		}
		last = pause
		d.runAfter(pause)
	}
	d.expect(step, models.StepFailed, 9, "503")
	testenv.OK(t, d.Systems.RetryStep(t.Context(), d.Caller, 1, step.ID))
	d.runAfter(0)
	d.expect(d.step(), models.StepPending, 10, "503")
}

func TestAReceiverThatNeverAnswersTimesOut(t *testing.T) {
	d := newDesk(t)
	d.Systems.SetWebhookTimeout(50 * time.Millisecond)
	d.add(webhook("Slow", remote.NewReceiver(t, func(http.ResponseWriter, remote.Message) { <-t.Context().Done() })))
	d.expect(d.erase(ann), models.StepPending, 1, "did not answer in time")
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	d, elsewhere := newDesk(t), remote.NewReceiver(t, remote.Status(200))
	d.add(webhook("Moved", remote.NewReceiver(t, remote.Status(307, "Location", elsewhere.URL))))
	d.expect(d.erase(ann), models.StepFailed, 1, "Redirects are not followed")
	testenv.Equal(t, len(elsewhere.Messages()), 0)
}

func TestLoopbackIsRefusedUnlessAllowed(t *testing.T) {
	t.Parallel()
	a, mailer := testenv.New(t), remote.NewReceiver(t, remote.Status(200))
	d := &desk{App: a, t: t, author: connectors.Author{Caller: a.Caller}}
	d.Systems.OnStepsChanged(nil)
	for _, host := range []string{"127.0.0.1", "localhost", "[::ffff:127.0.0.1]"} {
		definition := webhook(host, mailer)
		definition.URL = strings.Replace(mailer.URL, "127.0.0.1", host, 1)
		d.add(definition)
	}
	d.erase(ann)
	for _, step := range d.steps(1) {
		d.expect(step, models.StepFailed, 1, "USERDESK_WEBHOOK_ALLOWED_RANGES")
	}
	testenv.Equal(t, len(mailer.Messages()), 0)
}

func TestACallbackEndsTheStepOnce(t *testing.T) {
	d, mailer := newDesk(t), remote.NewReceiver(t, remote.Status(202))
	d.add(webhook("Mailer", mailer))
	d.start(ann, connectors.Subject{RequestID: 2, ExternalID: "2"})
	d.runAfter(0)
	d.runAfter(71 * time.Hour)
	d.expect(d.step(), models.StepWaiting, 1, "")
	mine, other := mailer.Messages()[0], mailer.Messages()[1]
	if mine.Data.RequestID != 1 {
		mine, other = other, mine
	}

	id, _, _ := strings.Cut(path.Base(mine.Data.CallbackURL), ".")
	_, signature, _ := strings.Cut(path.Base(other.Data.CallbackURL), ".")
	for _, token := range []string{id + "." + signature, id, id + ".", "x", "99999999999999999999.x", "404.x"} {
		_, err := d.Systems.CallBack(t.Context(), token, nil)
		testenv.Refused(t, err, models.KindNotFound)
	}
	for _, body := range []string{`{"status":"skipped"}`, `{"error":"no"}`, `done`, `[]`} {
		_, err := d.callBack(mine, body)
		testenv.Refused(t, err, models.KindInvalid)
	}
	d.expect(d.step(), models.StepWaiting, 1, "")

	for _, body := range []string{"", `{"status":"done"}`, `{"status":"failed"}`} {
		state, err := d.callBack(mine, body)
		testenv.OK(t, err)
		testenv.Equal(t, state, models.StepDone)
	}
	testenv.Equal(t, d.completions, map[int64]int{1: 1})
	_, err := d.callBack(other, `{"status":"failed"}`)
	testenv.OK(t, err)
	d.expect(d.steps(2)[0], models.StepFailed, 1, "say that it failed")
}

func TestACallbackMayComeBeforeThe202(t *testing.T) {
	d := newDesk(t)
	d.add(webhook("Quick", remote.NewReceiver(t, func(w http.ResponseWriter, m remote.Message) {
		if _, err := d.callBack(m, ""); err != nil {
			t.Error(err)
		}
		w.WriteHeader(http.StatusAccepted)
	})))
	d.expect(d.erase(ann), models.StepDone, 1, "Confirmed")
	testenv.Equal(t, d.completions[1], 1)
}

func TestACallbackThatIsOverdueFailsTheStepAndStillCounts(t *testing.T) {
	d, mailer := newDesk(t), remote.NewReceiver(t, remote.Status(202))
	d.add(webhook("Mailer", mailer))
	d.erase(ann)
	d.runAfter(73 * time.Hour)
	d.expect(d.step(), models.StepFailed, 1, "did not call back in time")
	_, err := d.callBack(mailer.Messages()[0], "")
	testenv.OK(t, err)
	d.expect(d.step(), models.StepDone, 1, "Confirmed")
}

func TestNotifications(t *testing.T) {
	d := newDesk(t)
	chat, exports := remote.NewReceiver(t, remote.Status(200)), remote.NewReceiver(t, remote.Status(500), remote.Status(200))
	d.add(models.SystemDefinition{Name: "Chat", Kind: models.SystemNotifications, URL: chat.URL, Secret: remote.Secret})
	system := d.add(models.SystemDefinition{
		Name: "Exports", Kind: models.SystemNotifications, URL: exports.URL, Secret: remote.Secret, Events: []models.Event{models.EventExportReady},
	})
	other := d.AddWorkspace("other")
	testenv.OK(t, d.DB.Transact(t.Context(), func(tx *database.Tx) error {
		return errors.Join(d.Systems.Notify(tx, d.Acme.ID, models.EventRequestOpened, 1, 2, 3, 4, 5),
			d.Systems.Notify(tx, d.Acme.ID, models.EventExportReady, 9), d.Systems.Notify(tx, other.ID, models.EventExportReady, 10))
	}))
	d.runAfter(0)
	d.runAfter(time.Minute)
	d.runAfter(time.Hour)

	var opened []int64
	for _, m := range chat.Messages() {
		if m.Type == "request.opened" {
			opened = append(opened, m.Data.RequestID)
		}
	}
	testenv.Equal(t, slices.Sorted(slices.Values(opened)), []int64{1, 2, 3, 4, 5})
	testenv.Equal(t, len(chat.Messages()), 6)
	first := exports.Messages()[0]
	testenv.Equal(t, exports.Messages(), []remote.Message{first, first})
	if !strings.HasPrefix(first.Body, `{"type":"export.ready",`) || !strings.HasSuffix(first.Body, `"data":{"workspace":"acme","export_id":9}}`) {
		t.Error(first.Body)
	}
	if latest := d.status(system).Notifications; len(latest) != 1 || latest[0].Attempts != 2 || latest[0].DeliveredAt == nil {
		t.Errorf("got %+v", latest)
	}
	d.Advance(31 * 24 * time.Hour)
	testenv.OK(t, d.Jobs.SweepNow(t.Context()))
	testenv.Equal(t, d.count("notifications"), 0)
}

package privacy_test

import (
	"net/http"
	"strings"
	"testing"

	"userdesk/internal/connectors"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func (d desk) addSystem(definition models.SystemDefinition) {
	d.t.Helper()
	must(d.Systems.Save(d.t.Context(), connectors.Author{Caller: d.Caller}, definition))(d.t)
}

func TestErasureCompletesOnlyWhenEveryStepHasEnded(t *testing.T) {
	t.Parallel()
	d := newDesk(t, remote.AllowLoopback)
	d.addSystem(models.SystemDefinition{Name: "CRM", Kind: models.SystemManual, Instructions: "Delete the contact."})
	d.addSystem(models.SystemDefinition{
		Name: "Mailer", Kind: models.SystemWebhook, Secret: remote.Secret, URL: remote.NewReceiver(t, remote.Status(http.StatusAccepted)).URL, CallbackHours: 1,
	})
	d.AddUser(ada)
	r := must(d.Privacy.Run(t.Context(), d.Acme, d.open("ada-1", rightNow).ID))(t)
	testenv.Equal(t, r.Status, models.RequestRunning)
	testenv.Equal(t, []bool{d.exists("ada-1"), r.Settled}, []bool{false, true})

	failCallback := func() {
		d.Advance(day)
		testenv.OK(t, d.Systems.RunDue(t.Context(), d.Acme))
		d.work()
		d.expect(r.ID, models.RequestFailed)
	}
	failCallback()
	testenv.Equal(t, must(d.Privacy.Retry(t.Context(), d.Caller, r.ID))(t).Status, models.RequestRunning)
	testenv.OK(t, d.Systems.RunDue(t.Context(), d.Acme))
	failCallback()

	steps := must(d.Privacy.Steps(t.Context(), r))(t)
	testenv.OK(t, d.Systems.Skip(t.Context(), d.Caller, r.ID, steps[1].ID, models.SkipNoData))
	d.work()
	d.expect(r.ID, models.RequestRunning)
	testenv.OK(t, d.Systems.TickOff(t.Context(), d.Caller, r.ID, steps[0].ID))
	d.work()
	systems := d.receipt(r.ID).Systems
	testenv.Equal(t, []string{systems[0].Name, string(systems[0].State), systems[1].Name, string(systems[1].State)}, []string{"CRM", "done", "Mailer", "skipped"})
	testenv.Equal(t, strings.Contains(must(d.Privacy.Case(t.Context(), d.Acme, r.ID))(t).Reply(), "Not all of our other systems"), true)
}

func TestEachNotificationIsSentOnce(t *testing.T) {
	t.Parallel()
	d := newDesk(t, remote.AllowLoopback)
	events := []models.Event{
		models.EventRequestOpened, models.EventRequestAwaitingApproval, models.EventRequestDueSoon,
		models.EventRequestOverdue, models.EventRequestFailed, models.EventRequestCompleted,
	}
	d.addSystem(models.SystemDefinition{
		Name: "Chat", Kind: models.SystemNotifications, Secret: remote.Secret, URL: remote.NewReceiver(t, remote.Status(http.StatusOK)).URL, Events: events,
	})
	r := d.open("ada@example.com", d.dueIn(10))
	d.SetPolicy(requireApproval)
	for range 4 {
		testenv.OK(t, d.Jobs.SweepNow(t.Context()))
		d.Advance(6 * day)
	}
	d.SetPolicy(func(w *models.Workspace) { w.RequireApproval = false })
	user := d.AddUser(ada)
	d.work()
	must(d.Privacy.ConfirmMatch(t.Context(), d.Caller, r.ID, user.Sub))(t)
	d.work()
	d.work()

	var sent []models.Event
	testenv.OK(t, d.DB.Gorm(t.Context()).Raw("SELECT event FROM notifications WHERE subject_id = ? ORDER BY id", r.ID).Scan(&sent).Error)
	testenv.Equal(t, sent, events)
}

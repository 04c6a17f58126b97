package privacy_test

import (
	"net/http"
	"testing"
	"time"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func TestEraseNowWaitsForACallThatAWorkerIsMaking(t *testing.T) {
	t.Parallel()
	d, answer := newDesk(t, remote.AllowLoopback), make(chan struct{})
	mailer := remote.NewReceiver(t, func(http.ResponseWriter, remote.Message) { <-answer })
	d.addSystem(models.SystemDefinition{Name: "Mailer", Kind: models.SystemWebhook, URL: mailer.URL, Secret: remote.Secret})
	d.AddUser(`{"external_id":"7"}`)
	opened := d.open("7", privacy.Opening{Type: models.RequestErasure, RunNow: true})
	d.StartWorkers()
	testenv.Eventually(t, "a worker is calling the system", func() bool { return len(mailer.Messages()) == 1 && d.get(opened.ID).Settled })

	// The system is slow: it answers well after one look at the request.
	time.AfterFunc(300*time.Millisecond, func() { close(answer) })
	r := must(d.Privacy.EraseNow(t.Context(), d.Caller, "7", privacy.Opening{}))(t)
	testenv.Equal(t, r.ID, opened.ID)
	testenv.Equal(t, r.Status, models.RequestCompleted)
	testenv.Equal(t, len(mailer.Messages()), 1)
}

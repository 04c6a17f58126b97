package demo_test

import (
	"testing"

	"userdesk/internal/connectors"
	"userdesk/internal/demo"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestTheShopShowsTheWholeLoop(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	_, err := demo.Fixed.Seed(t.Context(), a.Users, a.Caller, 40, func(int) {})
	testenv.OK(t, err)
	connect := func() []*connectors.Status {
		testenv.OK(t, demo.ConnectShop(t.Context(), a.Env, a.Systems, a.Caller, demo.Fixed, 40))
		systems, err := a.Systems.Statuses(t.Context(), a.Acme)
		testenv.OK(t, err)
		return systems
	}
	source := connect()[0]
	a.StartWorkers()
	testenv.Eventually(t, "the source has run", func() bool {
		source, err = a.Systems.Status(t.Context(), a.Acme, source.ID)
		return err == nil && !source.RunDue(a.Now())
	})
	if counts := source.Runs[0].Counts; counts.Created < 20 || counts.Unchanged < 35 || counts.Updated+counts.Rejected > 0 {
		t.Errorf("the first run gave %+v", counts)
	}

	testenv.OK(t, a.Systems.Remove(t.Context(), connectors.Author{Caller: a.Caller}, source.ID))
	testenv.Equal(t, len(connect()), 1)

	request, err := a.Privacy.Open(t.Context(), a.Caller, demo.Fixed.Person(0).ExternalID, privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	testenv.Eventually(t, "the request completes", func() bool {
		request, err = a.Privacy.Get(t.Context(), a.Acme, request.ID)
		return err == nil && request.Status == models.RequestCompleted
	})
	steps, err := a.Systems.Steps(a.DB.Gorm(t.Context()), a.Acme.ID, request.ID)
	testenv.OK(t, err)
	testenv.Equal(t, steps[request.ID][0].Results[1:], []models.StatementResult{{Label: "DELETE newsletter", Rows: 1}, {Label: "DELETE customers", Rows: 1}, {Label: "Check"}})
}

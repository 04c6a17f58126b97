package connectors_test

import (
	"net/http"
	"strconv"
	"testing"

	"golang.org/x/sync/errgroup"

	"userdesk/internal/connectors"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func people(count int) []connectors.Subject {
	subjects := make([]connectors.Subject, count)
	for i := range subjects {
		subjects[i] = connectors.Subject{RequestID: int64(i + 1), ExternalID: strconv.Itoa(i + 1)}
	}
	return subjects
}

func TestWithNoTargetsNothingIsKept(t *testing.T) {
	d := newDesk(t)
	d.add(models.SystemDefinition{Name: "Chat", Kind: models.SystemNotifications, URL: remote.NewReceiver(t, remote.Drop).URL})
	_, err := d.Systems.Save(t.Context(), connectors.Author{Caller: models.CommandCaller(d.AddWorkspace("other"))}, task)
	testenv.OK(t, err)
	testenv.Equal(t, d.start(ann), 0)
	testenv.Equal(t, d.count("step_subjects")+d.count("request_steps"), 0)
}

func TestIdentifiersLastUntilTheLastStepEnds(t *testing.T) {
	d := newDesk(t)
	d.add(webhook("Gone", remote.NewReceiver(t, remote.Status(410))))
	d.add(task)
	failed := d.erase(ann)
	manual := d.steps(1)[1]
	d.expect(failed, models.StepFailed, 1, "410")
	d.expect(manual, models.StepWaiting, 0, "")
	d.nowhere(ann.Email, ann.Sub)

	agent, stranger := d.Caller, models.CommandCaller(d.AddWorkspace("other"))
	agent.Role = models.RoleAgent
	testenv.Refused(t, d.Systems.Skip(t.Context(), agent, 1, failed.ID, models.SkipNoData), models.KindForbidden)
	testenv.Refused(t, d.Systems.Skip(t.Context(), d.Caller, 1, failed.ID, "Ann said so"), models.KindInvalid)
	testenv.Refused(t, d.Systems.TickOff(t.Context(), agent, 1, failed.ID), models.KindConflict)
	testenv.Refused(t, d.Systems.TickOff(t.Context(), stranger, 1, manual.ID), models.KindNotFound)
	testenv.Refused(t, d.Systems.TickOff(t.Context(), agent, 2, manual.ID), models.KindNotFound)
	testenv.OK(t, d.Systems.Skip(t.Context(), d.Caller, 1, failed.ID, models.SkipNotInUse))

	shown, err := d.Systems.Task(t.Context(), agent, 1, manual.ID)
	testenv.OK(t, err)
	testenv.Equal(t, shown.Person, connectors.Identifiers{Sub: ann.Sub, ExternalID: "1", Email: ann.Email})
	testenv.Equal(t, d.completions[1], 0)

	for range 2 {
		testenv.OK(t, d.Systems.TickOff(t.Context(), agent, 1, manual.ID))
	}
	testenv.Equal(t, d.completions[1], 1)
	_, err = d.Systems.Task(t.Context(), agent, 1, manual.ID)
	testenv.Refused(t, err, models.KindConflict)
	testenv.OK(t, d.Systems.RetryStep(t.Context(), agent, 1, failed.ID))
	d.start(ann)
	testenv.Equal(t, d.count("step_subjects"), 0)
	d.expect(d.step(), models.StepSkipped, 1, "no longer in use")
}

func TestStepsThatEndTogetherCompleteEachRequestOnce(t *testing.T) {
	d := newDesk(t)
	for _, name := range []string{"One", "Two", "Three"} {
		d.add(models.SystemDefinition{Name: name, Kind: models.SystemManual, Instructions: "Ring them."})
	}
	d.start(people(8)...)
	var ticks errgroup.Group
	want := map[int64]int{}
	for _, subject := range people(8) {
		want[subject.RequestID] = 1
		for _, step := range d.steps(subject.RequestID) {
			ticks.Go(func() error { return d.Systems.TickOff(t.Context(), d.Caller, step.RequestID, step.ID) })
		}
	}
	testenv.OK(t, ticks.Wait())
	testenv.Equal(t, d.completions, want)
	testenv.Equal(t, d.count("step_subjects"), 0)
}

func TestASlowSystemHoldsUpNoOther(t *testing.T) {
	d, shop, release := newDesk(t), remote.NewShop(t), make(chan struct{})
	d.add(webhook("Slow", remote.NewReceiver(t, func(http.ResponseWriter, remote.Message) {
		select {
		case <-release:
		case <-t.Context().Done():
		}
	})))
	d.add(target(shop.URL, deleteOrders, deleteCustomer))
	d.StartWorkers()
	// More requests than there are workers.
	d.start(people(12)...)
	testenv.Eventually(t, "the shop is done", func() bool { return d.steps(12)[1].Ended() })
	testenv.Equal(t, shop.IDs("customers"), []int{})
	testenv.Equal(t, d.count("step_subjects"), 12)
	close(release)
	testenv.Eventually(t, "all steps end", func() bool { return d.count("step_subjects") == 0 })
}

func TestRemovingASystemSkipsItsOpenSteps(t *testing.T) {
	d := newDesk(t)
	system := d.add(task)
	testenv.Equal(t, d.start(people(2000)...), 1)
	testenv.OK(t, d.Systems.TickOff(t.Context(), d.Caller, 1, d.step().ID))
	testenv.Equal(t, d.status(system).Backlog, connectors.Backlog{Open: 1999})

	testenv.OK(t, d.Systems.Remove(t.Context(), d.author, system.ID))
	d.expect(d.step(), models.StepDone, 0, "Ticked off")
	d.expect(d.steps(2000)[0], models.StepSkipped, 0, "was removed")
	testenv.Equal(t, d.steps(2000)[0].SystemName, "Print shop")
	testenv.Equal(t, len(d.completions), 2000)
	testenv.Equal(t, d.count("step_subjects")+d.count("systems"), 0)
}

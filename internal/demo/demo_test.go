package demo_test

import (
	"testing"

	"userdesk/internal/access"
	"userdesk/internal/demo"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestDemoHasRequestsInEveryStateAndStartsAgain(t *testing.T) {
	t.Parallel()
	a, ctx := testenv.New(t), t.Context()
	first, err := demo.Prepare(ctx, a.App, 100)
	testenv.OK(t, err)
	again, err := demo.Prepare(ctx, a.App, 100)
	testenv.OK(t, err)
	testenv.Equal(t, again, first)
	_, err = a.Access.SignIn(ctx, first[3].Email, first[3].Password, access.Client{})
	testenv.OK(t, err)

	found := map[string]bool{}
	for _, key := range []string{"demo", "demo-approval"} {
		workspace, err := a.WorkspaceByKey(ctx, key)
		testenv.OK(t, err)
		requests, err := a.Privacy.ListAt(ctx, workspace, privacy.Filter{}, 0, 100)
		testenv.OK(t, err)
		for _, r := range requests {
			found[string(r.Status)], found[string(r.Type)] = true, true
			found["held"], found["awaiting approval"] = found["held"] || r.Held, found["awaiting approval"] || r.AwaitsApproval
		}
	}
	for _, state := range []string{"scheduled", "running", "completed", "failed", "cancelled", "refused", "held", "awaiting approval", string(models.RequestAccess)} {
		if !found[state] {
			t.Errorf("no request is %s", state)
		}
	}

	workspace, err := a.WorkspaceByKey(ctx, "demo")
	testenv.OK(t, err)
	failed, err := a.Privacy.ListAt(ctx, workspace, privacy.Filter{Status: models.RequestFailed}, 0, 1)
	testenv.OK(t, err)
	a.StartWorkers()
	testenv.Eventually(t, "the shop has been read", func() bool {
		systems, err := a.Systems.Statuses(ctx, workspace)
		return err == nil && !systems[0].RunDue(a.Now())
	})
	late, err := a.Privacy.Case(ctx, workspace, failed[0].ID)
	testenv.OK(t, err)
	testenv.Equal(t, len(late.LateMatches), 1)

	// A newcomer's first erasure needs nobody else.
	erased, err := a.Privacy.EraseNow(ctx, models.CommandCaller(workspace), "cus_100090", privacy.Opening{})
	testenv.OK(t, err)
	testenv.Equal(t, erased.UserID != 0 && erased.HasReceipt(), true)
}

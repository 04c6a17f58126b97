package privacy_test

import (
	"fmt"
	"sync"
	"testing"

	"userdesk/internal/directory"
	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func requireApproval(w *models.Workspace) { w.RequireApproval = true }

func TestApprovalBindsEveryPath(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Write(`{"external_id":"before"}`, `{"external_id":"console"}`, `{"external_id":"key"}`, `{"external_id":"command"}`)
	author, second := d.operator(1, models.RoleAdmin), d.operator(2, models.RoleManager)
	key := models.Caller{Workspace: d.Acme, Actor: models.Actor{Kind: models.ActorKey, Ref: 2}}
	ids := []int64{d.open("before", rightNow).ID}
	d.SetPolicy(requireApproval)
	for name, caller := range map[string]models.Caller{"key": key, "command": d.Caller} {
		ids = append(ids, must(d.Privacy.Open(t.Context(), caller, name, rightNow))(t).ID)
	}
	own := must(d.Privacy.Open(t.Context(), author, "console", later))(t)
	must(d.Privacy.Hasten(t.Context(), second, own.ID))(t)
	d.Advance(60 * day)
	d.work()
	testenv.Equal(t, d.count("users"), 4)
	testenv.Equal(t, must(d.Privacy.Attention(t.Context(), d.Acme))(t).AwaitingApproval, 4)

	for _, caller := range []models.Caller{author, key, d.Caller, d.operator(3, models.RoleAgent)} {
		_, err := d.Privacy.Approve(t.Context(), caller, own.ID)
		testenv.Refused(t, err, models.KindForbidden)
	}
	testenv.Equal(t, must(d.Privacy.Approve(t.Context(), author, append(ids, own.ID)...))(t), 3)
	d.work()
	testenv.Equal(t, d.count("users"), 1)

	testenv.Equal(t, must(d.Privacy.ApproveTogether(t.Context(), second, own.ID))(t), 1)
	d.work()
	testenv.Equal(t, d.receipt(own.ID).Approved, true)
	d.complete("someone", access)
}

func TestHoldBlocksErasureUntilLifted(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	user := d.AddUser(ada)
	r := d.open("ada-1", rightNow)
	testenv.Refused(t, d.Privacy.PlaceHold(t.Context(), d.Caller, user, "because", ""), models.KindInvalid)
	testenv.OK(t, d.Privacy.PlaceHold(t.Context(), d.Caller, user, "legal_claims", "Case 12"))
	testenv.Refused(t, d.Privacy.PlaceHold(t.Context(), d.Caller, user, "archiving", ""), models.KindConflict)
	d.Advance(60 * day)
	d.work()
	testenv.Equal(t, d.expect(r.ID, models.RequestScheduled).Held, true)

	testenv.OK(t, d.Privacy.LiftHold(t.Context(), d.Caller, user))
	d.StartWorkers()
	d.await(r.ID, models.RequestCompleted)
	testenv.Refused(t, d.Privacy.PlaceHold(t.Context(), d.Caller, user, "legal_claims", ""), models.KindNotFound)
}

func TestBatchErasesAllButWhoeverIsHeld(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.AddUser(grace)
	testenv.OK(t, d.Privacy.PlaceHold(t.Context(), d.Caller, d.AddUser(ada), "legal_claims", ""))
	ids := d.openAll([]string{"ada-1", "grace-2"}, rightNow)
	d.work()
	d.expect(ids[1], models.RequestCompleted)
	testenv.Equal(t, d.User("ada-1").DeleteAt, d.expect(ids[0], models.RequestScheduled).RunAt)
}

func TestRestrictionKeepsAUserOutOfListingsAndUpdates(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	user := d.AddUser(ada)
	testenv.OK(t, d.Privacy.Restrict(t.Context(), d.Caller, user, "accuracy"))
	testenv.Equal(t, len(must(d.Users.List(t.Context(), d.Caller, directory.Query{}, "", 10))(t).Users), 0)
	testenv.Equal(t, d.Write(`{"external_id":"ada-1","name":"A"}`)[0].Outcome, directory.Rejected)
	testenv.Equal(t, subsOf(must(d.Privacy.Safeguards(t.Context(), d.Caller))(t).Restricted), []string{user.Sub})
	d.complete("ada-1", access)

	testenv.OK(t, d.Privacy.LiftRestriction(t.Context(), d.Caller, user))
	testenv.Equal(t, d.Write(`{"external_id":"ada-1","name":"A"}`)[0].Outcome, directory.Updated)
}

func TestStoppingAndStartingCannotBothWin(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for i := range 12 {
		user := d.AddUser(fmt.Sprintf(`{"external_id":"u%d"}`, i))
		r := d.open(user.Sub, rightNow)
		var stopErr, startErr error
		var both sync.WaitGroup
		both.Go(func() { startErr = d.Privacy.RunErasures(t.Context(), d.Acme) })
		both.Go(func() {
			// Each round gives the start a longer lead.
			for range i {
				_, _ = d.Privacy.Get(t.Context(), d.Acme, r.ID)
			}
			if i%2 == 0 {
				_, stopErr = d.Privacy.Cancel(t.Context(), d.Caller, r.ID)
			} else {
				stopErr = d.Privacy.PlaceHold(t.Context(), d.Caller, user, "legal_claims", "")
			}
		})
		both.Wait()
		testenv.OK(t, startErr)
		if stopped := stopErr == nil; d.exists(user.Sub) != stopped || (d.get(r.ID).Status == models.RequestCompleted) == stopped {
			t.Errorf("stopping gave %v, but the request is %s", stopErr, d.get(r.ID).Status)
		}
	}
}

func TestWriteThatRacesAnErasureNeverSurvivesIt(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for i := range 5 {
		record := fmt.Sprintf(`{"external_id":"u%d","email":"u%d@example.com"}`, i, i)
		patches := d.Patches(record)
		d.open(d.AddUser(record).Sub, rightNow)
		var writer sync.WaitGroup
		writer.Go(func() {
			for {
				results, err := d.Users.Write(t.Context(), d.Caller, patches...)
				if err != nil || results[0].Outcome != directory.Unchanged {
					return
				}
			}
		})
		d.work()
		writer.Wait()
		testenv.Equal(t, d.count("users"), 0)
	}
}

func TestUserWhoArrivesBeforeAnUnmatchedErasureRuns(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	byID, byEmail, held := d.open("grace-2", later), d.open("ada@example.com", later), d.open("held", later)
	d.AddUser(grace)
	user, twin := d.AddUser(ada), d.AddUser(`{"external_id":"twin","email":"ada@example.com"}`)
	testenv.OK(t, d.Privacy.PlaceHold(t.Context(), d.Caller, d.AddUser(`{"external_id":"held"}`), "legal_claims", ""))
	_, err := d.Privacy.Open(t.Context(), d.Caller, "grace-2", later)
	testenv.Equal(t, testenv.Refused(t, err, models.KindConflict).Code, privacy.CodeAlreadyOpen)

	d.Advance(8 * day)
	d.work()
	testenv.Equal(t, d.receipt(byID.ID).Erased.Records, 1)
	testenv.Equal(t, d.expect(held.ID, models.RequestScheduled).Held, true)
	d.expect(byEmail.ID, models.RequestFailed)
	testenv.Equal(t, subsOf(must(d.Privacy.Case(t.Context(), d.Acme, byEmail.ID))(t).LateMatches), []string{user.Sub, twin.Sub})

	_, err = d.Privacy.ConfirmMatch(t.Context(), d.Caller, byEmail.ID, d.User("held").Sub)
	testenv.Refused(t, err, models.KindConflict)
	must(d.Privacy.ConfirmMatch(t.Context(), d.Caller, byEmail.ID, user.Sub))(t)
	d.work()
	d.expect(byEmail.ID, models.RequestCompleted)
	testenv.Equal(t, []bool{d.exists("ada-1"), d.exists("twin")}, []bool{false, true})
}

func TestApprovalOfNobodyDoesNotCoverALateUser(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.SetPolicy(requireApproval)
	r := d.open("ada-1", rightNow)
	must(d.Privacy.Approve(t.Context(), d.operator(1, models.RoleManager), r.ID))(t)
	d.AddUser(ada)
	d.work()
	testenv.Equal(t, d.expect(r.ID, models.RequestScheduled).AwaitsApproval, true)
	testenv.Equal(t, d.exists("ada-1"), true)
}

func TestRefusalRecordsItsGround(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.AddUser(ada)
	r := d.open("ada-1", rightNow)
	_, err := d.Privacy.Refuse(t.Context(), d.Caller, r.ID, "", "")
	testenv.Equal(t, testenv.Refused(t, err, models.KindInvalid).Field, "ground")
	must(d.Privacy.Refuse(t.Context(), d.Caller, r.ID, "identity_unconfirmed", ""))(t)
	d.work()
	testenv.Equal(t, d.expect(r.ID, models.RequestRefused).Ground, "identity_unconfirmed")
	testenv.Equal(t, d.User("ada-1").DeleteAt.IsZero(), true)
	_, err = d.Privacy.Cancel(t.Context(), d.Caller, r.ID)
	testenv.Equal(t, testenv.Refused(t, err, models.KindConflict).Code, privacy.CodeStarted)
}

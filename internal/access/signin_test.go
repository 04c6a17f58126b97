package access_test

import (
	"fmt"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/models"
)

const password = "a made-up password"

func addOperator(t *testing.T, a *testenv.App, email string) *models.Operator {
	t.Helper()
	operator, err := a.Access.CreateOperator(t.Context(), a.Caller, access.NewOperator{Email: email, Password: password, Role: models.RoleAdmin, Owner: true})
	testenv.OK(t, err)
	return operator
}

func from(address string) access.Client { return access.Client{Address: netip.MustParseAddr(address)} }

// outcomes runs n tries at once, and counts them by their kind of error, or "" for success.
func outcomes(n int, try func(i int) error) map[models.ErrorKind]int {
	kinds := make([]models.ErrorKind, n)
	var tries sync.WaitGroup
	for i := range n {
		tries.Go(func() {
			if err := try(i); err != nil {
				kinds[i] = models.AsError(err).Kind
			}
		})
	}
	tries.Wait()
	counts := map[models.ErrorKind]int{}
	for _, kind := range kinds {
		counts[kind]++
	}
	return counts
}

func TestGuessesAreThrottledAcrossNodes(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	operator := addOperator(t, a, "ada@example.com")
	if !strings.HasPrefix(operator.PasswordHash, "$argon2id$v=19$m=19456,t=2,p=1$") {
		t.Errorf("the hash is %s", operator.PasswordHash)
	}
	nodes := []*testenv.App{a, a.Node()}
	testenv.Equal(t, outcomes(16, func(i int) error {
		_, err := nodes[i%2].Access.SignIn(t.Context(), operator.Email, "a wrong guess", from(fmt.Sprint("2001:db8::", i)))
		return err
	}), map[models.ErrorKind]int{models.KindInvalid: 10, models.KindRateLimited: 6})

	signIn := func(address string) error {
		_, err := a.Access.SignIn(t.Context(), operator.Email, password, from(address))
		return err
	}
	testenv.Equal(t, testenv.Refused(t, signIn("2001:db8::99"), models.KindRateLimited).Message, "Too many failed attempts. Try again in 15 minutes.")
	testenv.OK(t, signIn("192.0.2.1"))
	a.Advance(15 * time.Minute)
	testenv.OK(t, signIn("2001:db8::99"))
}

func TestWideGuessingIsThrottled(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	// A password this long is refused without a hash being worked out, which keeps the test quick.
	guess := strings.Repeat("x", 300)
	for _, attempt := range []func(i int) (string, access.Client){
		func(i int) (string, access.Client) { return fmt.Sprint(i, "@example.com"), from("198.51.100.1") },
		func(i int) (string, access.Client) { return "ada@example.com", from(fmt.Sprint("192.0.2.", i)) },
	} {
		testenv.Equal(t, outcomes(102, func(i int) error {
			email, client := attempt(i)
			_, err := a.Access.SignIn(t.Context(), email, guess, client)
			return err
		}), map[models.ErrorKind]int{models.KindInvalid: 100, models.KindRateLimited: 2})
	}
}

func TestTheLastOwnerAndAdminSurviveARace(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	var operators []*models.Operator
	for i := range 4 {
		operators = append(operators, addOperator(t, a, fmt.Sprint(i, "@example.com")))
	}
	allButOne := map[models.ErrorKind]int{"": 3, models.KindConflict: 1}
	testenv.Equal(t, outcomes(4, func(i int) error {
		return a.Access.SetRole(t.Context(), models.Caller{Workspace: a.Acme, Actor: operators[i].Caller().Actor}, operators[i].ID, models.RoleViewer)
	}), allButOne)
	testenv.Equal(t, outcomes(4, func(i int) error {
		if i%2 == 0 {
			return a.Access.RemoveOperator(t.Context(), operators[i].Caller(), operators[i].ID)
		}
		return a.Access.SetOwner(t.Context(), operators[i].Caller(), operators[i].ID, false)
	}), allButOne)
}

func TestARequestUnderWayLosesItsRights(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	staying, leaving := addOperator(t, a, "ada@example.com"), addOperator(t, a, "bob@example.com")
	testenv.OK(t, a.Access.RemoveOperator(t.Context(), staying.Caller(), leaving.ID))
	_, _, err := a.Access.ResetSignIn(t.Context(), leaving.Caller(), staying.ID)
	_ = testenv.Refused(t, err, models.KindForbidden)
	_, err = a.Access.Invite(t.Context(), models.Caller{Workspace: a.Acme, Actor: leaving.Caller().Actor}, "eve@example.com", models.RoleAdmin)
	_ = testenv.Refused(t, err, models.KindForbidden)
}

func TestTheSweepDropsOnlyWhatHasExpired(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	operator := addOperator(t, a, "ada@example.com")
	_, err := a.Access.SignIn(t.Context(), operator.Email, password, from("192.0.2.1"))
	testenv.OK(t, err)
	_, err = a.Access.Invite(t.Context(), a.Caller, "bob@example.com", models.RoleAgent)
	testenv.OK(t, err)
	for _, step := range []struct {
		wait time.Duration
		want string
	}{{0, "3 1 1"}, {time.Hour, "0 1 1"}, {time.Hour, "0 0 1"}, {7 * 24 * time.Hour, "0 0 0"}} {
		a.Advance(step.wait)
		testenv.OK(t, a.Jobs.SweepNow(t.Context()))
		var rows string
		testenv.OK(t, a.DB.Gorm(t.Context()).Raw(`SELECT concat_ws(' ', (SELECT count(*) FROM sign_in_attempts),
			(SELECT count(*) FROM sessions), (SELECT count(*) FROM access_links))`).Scan(&rows).Error)
		testenv.Equal(t, rows, step.want)
	}
}

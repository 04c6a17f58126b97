package demo

import (
	"context"
	"fmt"
	"time"

	"userdesk/internal/connectors"
	"userdesk/internal/fields"
	"userdesk/internal/privacy"
	"userdesk/models"
)

// pastRequests is how many requests were settled before the demo begins.
const pastRequests = 30

// nextPerson returns someone with an email who signed up long ago, and is in no other request.
func (s *stage) nextPerson(ctx context.Context) (*models.User, error) {
	for {
		person := s.people.Person(s.named)
		if s.named++; person.Email != "" && person.CreatedAt.Before(s.people.Until.Add(-100*day)) {
			return s.Users.Get(ctx, s.workspace, person.Sub)
		}
	}
}

// open has the agent open a request about the next person, received that many days before the app's clock.
func (s *stage) open(ctx context.Context, kind models.RequestType, daysAgo int, now bool) (*models.Request, *models.User, error) {
	user, err := s.nextPerson(ctx)
	if err != nil {
		return nil, nil, err
	}
	caller := s.callers[models.RoleAgent]
	if now {
		caller = s.callers[models.RoleManager]
	}
	opening := privacy.Opening{
		Type: kind, ReceivedOn: s.Now().Truncate(day).AddDate(0, 0, -daysAgo), RunNow: now,
		Channel: "email", IdentityCheck: "account_email", Ticket: fmt.Sprintf("SUP-%d", 4100+s.named*7),
	}
	if s.named%5 == 0 {
		opening.Regulation, opening.Channel, opening.IdentityCheck = models.CCPA, "form", "signed_in"
	}
	request, err := s.Privacy.Open(ctx, caller, user.Email, opening)
	return request, user, err
}

func (s *stage) addPastRequests(ctx context.Context) error {
	defer func() { s.ago = 0 }()
	for i := range pastRequests {
		left := pastRequests - i
		s.ago = time.Duration(left*left/12+left/4+1) * day
		if err := s.addPastRequest(ctx, i); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) addPastRequest(ctx context.Context, i int) error {
	kind, manager := models.RequestErasure, s.callers[models.RoleManager]
	if i%4 == 1 {
		kind = models.RequestAccess
	}
	request, _, err := s.open(ctx, kind, 1+i*5%9, false)
	switch {
	case err != nil:
	case i%12 == 6:
		_, err = s.Privacy.Cancel(ctx, s.callers[models.RoleAgent], request.ID)
	case i%12 == 11:
		_, err = s.Privacy.Refuse(ctx, manager, request.ID, "identity_unconfirmed", "No answer to two reminders.")
	default:
		if kind == models.RequestErasure {
			_, err = s.Privacy.Hasten(ctx, manager, request.ID)
		}
		if err == nil {
			_, err = s.Privacy.Run(ctx, s.workspace, request.ID)
		}
	}
	return err
}

// addOpenRequests leaves something in each state that needs someone.
func (s *stage) addOpenRequests(ctx context.Context) error {
	manager := s.callers[models.RoleManager]
	for _, daysAgo := range []int{0, 2, 5, 12, 25, 27} {
		if _, _, err := s.open(ctx, models.RequestErasure, daysAgo, false); err != nil {
			return err
		}
	}
	s.ago = 48 * day
	_, held, err := s.open(ctx, models.RequestErasure, 0, false)
	if err == nil {
		err = s.Privacy.PlaceHold(ctx, manager, held, "legal_claims", "A disputed payment is with the bank.")
	}
	if s.ago = 0; err != nil {
		return err
	}
	restricted, err := s.nextPerson(ctx)
	if err != nil {
		return err
	}
	if err := s.Privacy.Restrict(ctx, manager, restricted, "accuracy"); err != nil {
		return err
	}
	return s.addFailedRequest(ctx)
}

// addFailedRequest names nobody; then someone arrives under that email, and Userdesk will not erase on a guess.
func (s *stage) addFailedRequest(ctx context.Context) error {
	// Past the shop's customers, or its first sync would give them their own email back.
	latecomer := s.people.Person(s.count + shopNewcomers)
	latecomer.Email = "late.arrival@demo.example"
	request, err := s.Privacy.Open(ctx, s.callers[models.RoleManager], latecomer.Email, privacy.Opening{Type: models.RequestErasure, RunNow: true, Channel: "chat"})
	if err != nil {
		return err
	}
	patch, err := fields.ParseRecord(fields.AppendRecord(nil, latecomer, s.Now()))
	if err != nil {
		return err
	}
	if _, err := s.Users.Write(ctx, models.SystemCaller(s.workspace), patch); err != nil {
		return err
	}
	_, err = s.Privacy.Run(ctx, s.workspace, request.ID)
	return err
}

// addRunningRequest adds a manual task, and erases someone whose request then waits for it.
func (s *stage) addRunningRequest(ctx context.Context) error {
	_, err := s.Systems.Save(ctx, connectors.Author{Caller: models.CommandCaller(s.workspace)}, models.SystemDefinition{
		Name: "Catalogue printer", Kind: models.SystemManual,
		Instructions: "This made-up vendor has no API.\nWrite to privacy@printer.example.com, ask them to take this person off the mailing list, " +
			"and mark the task as done once they confirm.",
	})
	if err != nil {
		return err
	}
	request, _, err := s.open(ctx, models.RequestErasure, 3, true)
	if err == nil {
		_, err = s.Privacy.Run(ctx, s.workspace, request.ID)
	}
	return err
}

func (s *stage) addRequestsAwaitingApproval(ctx context.Context) error {
	err := s.Access.UpdateSettings(ctx, s.callers[models.RoleAdmin], func(w *models.Workspace) error {
		w.RequireApproval = true
		return nil
	})
	for daysAgo := 1; daysAgo <= 2 && err == nil; daysAgo++ {
		_, _, err = s.open(ctx, models.RequestErasure, daysAgo, false)
	}
	return err
}

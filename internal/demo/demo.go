package demo

import (
	"context"
	"encoding/hex"
	"errors"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/internal/privacy"
	"userdesk/models"
)

const workspaceKey = "demo"

// SignIn is one of the demo's operators.
type SignIn struct {
	Role            models.Role
	Email, Password string
}

// stage is the demo while it is being filled.
type stage struct {
	*app.App
	people    People
	count     int
	workspace *models.Workspace
	callers   map[models.Role]models.Caller
	// named is how many people have been looked at for a request.
	named int
	// ago is how far the app's clock is turned back, to give the demo a past.
	ago time.Duration
}

// Prepare fills an installation with count made-up people and their requests, unless it has them
// already, and returns a sign-in for each role. No worker may be running yet.
func Prepare(ctx context.Context, a *app.App, count int) (signIns []SignIn, err error) {
	s := &stage{count: count, callers: map[models.Role]models.Caller{}}
	if s.App, err = app.OpenWith(ctx, a.Config, a.Log, func() time.Time { return time.Now().Add(-s.ago) }); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()

	if s.workspace, err = s.WorkspaceByKey(ctx, workspaceKey); models.IsKind(err, models.KindNotFound) {
		s.workspace, err = s.Access.CreateWorkspace(ctx, models.Actor{Kind: models.ActorSystem}, workspaceKey, "Demo (made-up people)")
	}
	if err != nil {
		return nil, err
	}
	s.people = People{Until: s.workspace.CreatedAt.Truncate(time.Second), MailSuffix: Fixed.MailSuffix}
	if signIns, err = s.addOperators(ctx); err != nil {
		return nil, err
	}
	if earlier, err := s.Privacy.ListAt(ctx, s.workspace, privacy.Filter{}, 0, 1); err != nil {
		return nil, err
	} else if len(earlier) == 0 {
		if err := s.fill(ctx); err != nil {
			return nil, err
		}
	}
	return signIns, nil
}

func (s *stage) addOperators(ctx context.Context) ([]SignIn, error) {
	var signIns []SignIn
	system := models.SystemCaller(s.workspace)
	// The admin comes first, because the first operator is the owner.
	for _, role := range []models.Role{models.RoleAdmin, models.RoleManager, models.RoleAgent, models.RoleViewer} {
		// Drawn from the installation's secret, so that no two demos share a password.
		signIn := SignIn{role, string(role) + "@demo.example", hex.EncodeToString(s.Keyring.Hash("demo password", string(role))[:7])}
		_, err := s.Access.CreateOperator(ctx, system, access.NewOperator{Email: signIn.Email, Name: "Demo " + string(role), Password: signIn.Password, Role: role})
		if err != nil && !models.IsKind(err, models.KindConflict) {
			return nil, err
		}
		signIns = append(signIns, signIn)
	}
	members, err := s.Access.Members(ctx, system)
	for _, member := range members {
		s.callers[member.Role] = models.Caller{Workspace: s.workspace, Actor: models.Actor{Kind: models.ActorOperator, Ref: member.OperatorID}, Role: member.Role}
	}
	return signIns, err
}

func (s *stage) fill(ctx context.Context) error {
	if _, err := s.people.Seed(ctx, s.Users, models.SystemCaller(s.workspace), s.count, func(int) {}); err != nil {
		return err
	}
	for _, add := range []func(context.Context) error{s.addBelongings, s.addPastRequests, s.addOpenRequests} {
		if err := add(ctx); err != nil {
			return err
		}
	}
	return nil
}

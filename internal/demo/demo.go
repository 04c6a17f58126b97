package demo

import (
	"context"
	"encoding/hex"
	"errors"
	"slices"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/internal/privacy"
	"userdesk/models"
)

// approvalUsers is the size of the second workspace. It shows approval and a manual task, so that in the first an erasure waits for nobody.
const approvalUsers = 50

// SignIn is one of the demo's operators.
type SignIn struct {
	Role            models.Role
	Email, Password string
}

// stage is one workspace of the demo while it is being filled.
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
	// The admin comes first, because the first operator is the owner.
	for _, role := range slices.Backward(models.Roles) {
		// Drawn from the installation's secret, so that no two demos share a password.
		password := hex.EncodeToString(a.Keyring.Hash("demo password", string(role))[:7])
		signIns = append(signIns, SignIn{role, string(role) + "@demo.example", password})
	}
	s := &stage{count: count}
	if s.App, err = app.OpenWith(ctx, a.Config, a.Log, func() time.Time { return time.Now().Add(-s.ago) }); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()

	if err := s.prepare(ctx, "demo", "Demo", signIns, s.addBelongings, s.addPastRequests, s.addOpenRequests); err != nil {
		return nil, err
	}
	// At each start, as the shop's address depends on where the cluster is.
	if err := s.connectShop(ctx); err != nil {
		return nil, err
	}
	second := &stage{App: s.App, count: approvalUsers}
	return signIns, second.prepare(ctx, "demo-approval", "Demo with approval", signIns, second.addRunningRequest, second.addRequestsAwaitingApproval)
}

// prepare opens a workspace and, if it has no request yet, seeds it and takes the steps.
func (s *stage) prepare(ctx context.Context, key, name string, signIns []SignIn, steps ...func(context.Context) error) (err error) {
	if s.workspace, err = s.WorkspaceByKey(ctx, key); models.IsKind(err, models.KindNotFound) {
		s.workspace, err = s.Access.CreateWorkspace(ctx, models.Actor{Kind: models.ActorSystem}, key, name)
	}
	if err != nil {
		return err
	}
	s.people = People{Until: s.workspace.CreatedAt.Truncate(time.Second), MailSuffix: Fixed.MailSuffix}
	if earlier, err := s.Privacy.ListAt(ctx, s.workspace, privacy.Filter{}, 0, 1); err != nil || len(earlier) > 0 {
		return err
	}
	if err := s.addOperators(ctx, signIns); err != nil {
		return err
	}
	if _, err := s.people.Seed(ctx, s.Users, models.SystemCaller(s.workspace), s.count, func(int) {}); err != nil {
		return err
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) addOperators(ctx context.Context, signIns []SignIn) error {
	s.callers = map[models.Role]models.Caller{}
	for _, signIn := range signIns {
		operator, err := s.Access.CreateOperator(ctx, models.SystemCaller(s.workspace), access.NewOperator{
			Email: signIn.Email, Name: "Demo " + string(signIn.Role), Password: signIn.Password, Role: signIn.Role,
		})
		if err != nil {
			return err
		}
		s.callers[signIn.Role] = models.Caller{Workspace: s.workspace, Actor: models.Actor{Kind: models.ActorOperator, Ref: operator.ID}, Role: signIn.Role}
	}
	return nil
}

func (s *stage) connectShop(ctx context.Context) error {
	return ConnectShop(ctx, s.Env, s.Systems, models.CommandCaller(s.workspace), s.people, s.count)
}

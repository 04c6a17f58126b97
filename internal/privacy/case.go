package privacy

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"userdesk/internal/audit"
	"userdesk/models"
)

// Case is a request with all that its page shows.
type Case struct {
	*models.Request
	// User is nil if the request matched nobody, and once they are erased.
	User *models.User
	Hold *models.Hold
	// LateMatches are the users who have arrived under an identifier that matched nobody.
	LateMatches []*models.User
	// Namesakes are some other users with the person's email or phone number. The request does not cover them.
	Namesakes []*models.User
	Timeline  []models.RequestEvent
	Steps     models.Steps
	Receipt   *Receipt
	// Together counts the requests that were opened at once, this one included.
	Together int64
	Owners   []models.Actor
	Names    audit.Names
}

// Case loads one request for the console.
func (s *Service) Case(ctx context.Context, workspace *models.Workspace, id int64) (*Case, error) {
	r, err := s.Get(ctx, workspace, id)
	if err != nil {
		return nil, err
	}
	c := &Case{Request: r}
	var failures [5]error
	c.Timeline, failures[0] = s.timeline(ctx, r)
	c.Steps, failures[1] = s.Steps(ctx, r)
	c.LateMatches, failures[2] = s.lateMatchesOf(ctx, workspace, r)
	c.Owners, failures[3] = s.owners(ctx, workspace)
	failures[4] = requestsOf(s.DB.Gorm(ctx), workspace).Where(openedWith, sql.Named("with", id)).Count(&c.Together).Error
	if err := cmp.Or(failures[:]...); err != nil {
		return nil, err
	}
	if c.User, err = s.users.GetByID(ctx, workspace, r.UserID); err == nil {
		c.Hold, err = s.holdOf(ctx, workspace, c.User)
	}
	if err != nil && !models.IsKind(err, models.KindNotFound) {
		return nil, err
	}
	if c.Namesakes, err = s.namesakesIn(ctx, workspace, c); err != nil {
		return nil, err
	}
	if r.HasReceipt() {
		if c.Receipt, err = s.Receipt(ctx, workspace, id); err != nil {
			return nil, err
		}
	}
	c.Names, err = s.Audit.Names(ctx, c.actors()...)
	return c, err
}

// Steps returns a request's steps in connected systems.
func (s *Service) Steps(ctx context.Context, r *models.Request) (models.Steps, error) {
	steps, err := s.systems.Steps(s.DB.Gorm(ctx), r.WorkspaceID, r.ID)
	return steps[r.ID], err
}

func (c *Case) actors() []models.Actor {
	actors := append(slices.Clone(c.Owners), c.Owner())
	for _, e := range c.Timeline {
		if actors = append(actors, e.Actor); e.Kind == models.EventAssigned {
			actors = append(actors, Assignee(e))
		}
	}
	if c.Receipt != nil {
		for _, e := range c.Receipt.Exports {
			actors = slices.Concat(actors, []models.Actor{e.Created.Actor()}, pluck(e.Downloads, ReceiptAct.Actor))
		}
	}
	return actors
}

package privacy

import (
	"cmp"
	"context"

	"userdesk/models"
)

// Standing is what a user's profile shows of requests and safeguards.
type Standing struct {
	User *models.User
	// Requests are the user's, newest first, and Erasure is the open one among them, if any.
	Requests []*models.Request
	Erasure  *models.Request
	Hold     *models.Hold
}

// StandingOf loads a user's standing.
func (s *Service) StandingOf(ctx context.Context, workspace *models.Workspace, user *models.User) (standing *Standing, err error) {
	standing = &Standing{User: user}
	if err := requestsOf(s.DB.Gorm(ctx), workspace).Select(requestColumns).Order("id DESC").Find(&standing.Requests, "user_id = ?", user.ID).Error; err != nil {
		return nil, err
	}
	for _, r := range standing.Requests {
		if r.Type == models.RequestErasure && r.Open() {
			standing.Erasure = r
		}
	}
	standing.Hold, err = s.holdOf(ctx, workspace, user)
	return standing, err
}

func (s *Service) holdOf(ctx context.Context, workspace *models.Workspace, user *models.User) (*models.Hold, error) {
	var holds []*models.Hold
	err := s.DB.Gorm(ctx).Find(&holds, "user_id = ? AND workspace_id = ?", user.ID, workspace.ID).Error
	return cmp.Or(holds...), err
}

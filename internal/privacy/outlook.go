package privacy

import (
	"context"
	"slices"

	"userdesk/models"
)

// Outlook is what erasing a user would take away, and whom else to think of.
type Outlook struct {
	*Standing
	Counts Counts
	// Systems names the connected systems that would each get a step.
	Systems []string
	// Namesakes are some other users with the same email or phone number. They are not erased with this one.
	Namesakes []*models.User
}

// OutlookOf loads a user's outlook.
func (s *Service) OutlookOf(ctx context.Context, caller models.Caller, user *models.User) (*Outlook, error) {
	standing, err := s.StandingOf(ctx, caller.Workspace, user)
	if err != nil {
		return nil, err
	}
	holdings, err := s.users.HoldingsOf(ctx, caller.Workspace, user)
	if err != nil {
		return nil, err
	}
	systems, err := s.systems.List(ctx, caller.Workspace)
	if err != nil {
		return nil, err
	}
	outlook := &Outlook{Standing: standing, Counts: countsOf(holdings[user.ID])}
	for _, r := range standing.Requests {
		if outlook.Counts.OtherRequests++; r.PackageKey != "" {
			outlook.Counts.AccessPackages++
		}
	}
	for _, system := range systems {
		if slices.Contains(models.StepKinds, system.Kind) {
			outlook.Systems = append(outlook.Systems, system.Name)
		}
	}
	outlook.Namesakes, err = s.namesakesOf(ctx, caller.Workspace, user)
	return outlook, err
}

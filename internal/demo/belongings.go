package demo

import (
	"context"
	"fmt"
	"strings"
	"time"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

var sampleNotes = []string{
	"Asked why the crossword was locked. The grant had not started yet; explained.",
	"Prefers email to phone calls.",
	"Was charged twice last month. Billing has refunded it.",
}

// addBelongings gives visits, notes and files to the people whom the list shows first.
func (s *stage) addBelongings(ctx context.Context) error {
	agent, system := s.callers[models.RoleAgent], models.SystemCaller(s.workspace)
	newest := directory.Query{Sort: directory.Sort{Field: fields.CreatedAt.Pointer, Descending: true}}
	page, err := s.Users.List(ctx, system, newest, "", 50)
	if err != nil {
		return err
	}
	for i, user := range page.Users {
		visits := make([]models.Visit, 1+i%4)
		for n := range visits {
			start := user.CreatedAt.Add(user.LastSeenAt.Sub(user.CreatedAt) * time.Duration(n) / time.Duration(len(visits)))
			events := 7 + (i*13+n*29)%120
			visits[n] = models.Visit{ID: fmt.Sprint(70_000 + i*10 + n), StartedAt: start, EndedAt: start.Add(time.Duration(events) * 9 * time.Second), EventCount: int64(events)}
		}
		if err := s.Users.AddVisits(ctx, system, user.Sub, visits); err != nil {
			return err
		}
		if i%2 == 1 {
			continue
		}
		if err := s.Users.AddNote(ctx, agent, user.Sub, sampleNotes[i%len(sampleNotes)]); err != nil {
			return err
		}
		if _, err := s.Users.AddFile(ctx, system, user.Sub, "replay-"+visits[0].ID+".txt", strings.NewReader("A made-up recording.\n")); err != nil {
			return err
		}
	}
	return s.Users.SaveSearch(ctx, agent, "Active all-access subscribers", directory.Query{Sort: newest.Sort, Filters: []directory.Filter{
		{Field: "/grants/entitlement_id", Operator: directory.Is, Values: []string{"all-access"}},
		{Field: "/grants/expiry_state", Operator: directory.Is, Values: []string{string(models.GrantActive)}},
	}})
}

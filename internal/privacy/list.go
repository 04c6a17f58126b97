package privacy

import (
	"context"
	"database/sql"
	"slices"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"userdesk/internal/audit"
	"userdesk/internal/directory"
	"userdesk/models"
)

// View is one of the ready-made selections of requests. The zero view is all of them.
type View string

// The views, named as in the queue's URL.
const (
	ViewOpen     View = "open"
	ViewOverdue  View = "overdue"
	ViewDueSoon  View = "due_soon"
	ViewApproval View = "awaiting_approval"
	ViewFailed   View = "failed"
	ViewClosed   View = "closed"
)

// Filter picks requests. Each zero value picks all.
type Filter struct {
	Type   models.RequestType
	Status models.RequestStatus
	View   View
	// Text is a whole reference, ticket reference or identifier, or the sub, external id or email of a user.
	Text string
	// OpenedWith picks a request and those that were opened together with it.
	OpenedWith int64
}

// Get returns one request.
func (s *Service) Get(ctx context.Context, workspace *models.Workspace, id int64) (*models.Request, error) {
	return loadRequest(s.DB.Gorm(ctx), workspace, id)
}

// List returns up to limit requests, newest first, and the cursor of the next page: "" at the end.
func (s *Service) List(ctx context.Context, workspace *models.Workspace, filter Filter, cursor string, limit int) (requests []*models.Request, next string, err error) {
	const purpose = "request cursor"
	picked, err := s.pick(ctx, workspace, filter)
	if err != nil {
		return nil, "", err
	}
	if cursor != "" {
		plain, _ := s.Keyring.OpenToken(purpose, cursor)
		last, err := strconv.ParseInt(string(plain), 10, 64)
		if err != nil {
			return nil, "", models.BadCursor()
		}
		picked = picked.Where("id < ?", last)
	}
	if err := picked.Select(requestColumns).Order("id DESC").Limit(limit + 1).Find(&requests).Error; err != nil || len(requests) <= limit {
		return requests, "", err
	}
	return requests[:limit], s.Keyring.SealToken(purpose, strconv.AppendInt(nil, requests[limit-1].ID, 10)), nil
}

// ListAt returns up to limit requests, newest first, after skipping offset of them.
func (s *Service) ListAt(ctx context.Context, workspace *models.Workspace, filter Filter, offset, limit int) (requests []*models.Request, err error) {
	picked, err := s.pick(ctx, workspace, filter)
	if err != nil {
		return nil, err
	}
	return requests, s.page(ctx, picked, "id DESC", offset, limit, &requests)
}

// page works out the computed columns only for the rows that it keeps.
func (s *Service) page(ctx context.Context, picked *gorm.DB, order string, offset, limit int, into *[]*models.Request) error {
	return s.DB.Gorm(ctx).Select(requestColumns).Where("id IN (?)", picked.Select("id").Order(order).Offset(offset).Limit(limit)).Order(order).Find(into).Error
}

// Queue is one page of requests as the console lists them.
type Queue struct {
	Requests []*models.Request
	// Users holds, by ID, those whom the requests name and who still exist.
	Users map[int64]*models.User
	// Names holds those of the owners.
	Names audit.Names
	Total int64
}

// Queue returns open requests by due date, and others newest first.
func (s *Service) Queue(ctx context.Context, workspace *models.Workspace, filter Filter, offset, limit int) (*Queue, error) {
	picked, err := s.pick(ctx, workspace, filter)
	if err != nil {
		return nil, err
	}
	order := "due_on, id"
	if filter.View == "" || filter.View == ViewClosed {
		order = "id DESC"
	}
	queue := &Queue{}
	if err := picked.Count(&queue.Total).Error; err != nil {
		return nil, err
	}
	if err := s.page(ctx, picked, order, offset, limit, &queue.Requests); err != nil {
		return nil, err
	}
	users, err := s.users.Lookup(ctx, workspace, directory.Identifiers{Subs: pluck(queue.Requests, func(r *models.Request) string { return r.Sub })})
	if err != nil {
		return nil, err
	}
	queue.Users = indexUsers(users)
	queue.Names, err = s.Audit.Names(ctx, pluck(queue.Requests, (*models.Request).Owner)...)
	return queue, err
}

func (s *Service) pick(ctx context.Context, workspace *models.Workspace, filter Filter) (*gorm.DB, error) {
	picked := requestsOf(s.DB.Gorm(ctx), workspace)
	if err := Types.checkOptional("type", string(filter.Type)); err != nil {
		return nil, err
	} else if filter.Type != "" {
		picked = picked.Where("type = ?", filter.Type)
	}
	if slices.Contains(models.RequestStatuses, filter.Status) {
		picked = picked.Where("status = ?", filter.Status)
	} else if filter.Status != "" {
		return nil, models.Invalid("status", "The status must be one of scheduled, running, failed, completed, cancelled or refused.")
	}
	if condition, known := s.viewCondition(filter.View); known {
		picked = picked.Where(condition)
	} else if filter.View != "" {
		return nil, models.Invalid("view", "There is no such view of the requests.")
	}
	if filter.OpenedWith != 0 {
		picked = picked.Where(openedWith, sql.Named("with", filter.OpenedWith))
	}
	if text := strings.TrimSpace(filter.Text); text != "" {
		if err := models.CheckTyped("q", "The search", text, maxIdentifierLength); err != nil {
			return nil, err
		}
		users, err := s.users.Lookup(ctx, workspace, everyReading(text))
		if err != nil {
			return nil, err
		}
		picked = picked.Where("reference = ? OR ticket_hash = ? OR lower(identifier) = lower(?) OR user_id IN ?", strings.ToUpper(text),
			s.ticketHash(workspace, text), text, pluck(users[:min(len(users), maxCandidates)], func(u *models.User) int64 { return u.ID }))
	}
	return picked.Session(&gorm.Session{}), nil
}

func (s *Service) viewCondition(view View) (condition string, known bool) {
	today := "date '" + s.Now().Format(time.DateOnly) + "'"
	condition, known = map[View]string{
		ViewOpen:     "closed_at IS NULL",
		ViewOverdue:  "closed_at IS NULL AND due_on < " + today,
		ViewDueSoon:  "closed_at IS NULL AND due_on BETWEEN " + today + " AND " + today + " + " + strconv.Itoa(DueSoonDays),
		ViewApproval: awaitsApproval,
		ViewFailed:   "closed_at IS NULL AND status = 'failed'",
		ViewClosed:   "closed_at IS NOT NULL",
	}[view]
	return condition, known
}

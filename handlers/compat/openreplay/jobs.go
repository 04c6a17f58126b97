package openreplay

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/internal/privacy"
	"userdesk/models"
)

// job is an erasure request.
type job struct {
	ID          int64                `json:"jobId"`
	Description string               `json:"description"`
	Status      models.RequestStatus `json:"status"`
	ProjectID   int64                `json:"projectId"`
	Action      string               `json:"action"`
	ReferenceID string               `json:"referenceId"`
	CreatedAt   int64                `json:"createdAt"`
	UpdatedAt   *int64               `json:"updatedAt"`
	StartAt     int64                `json:"startAt"`
	Errors      *string              `json:"errors"`
}

func jobOf(r *models.Request) job {
	// The identifier goes with the person, and the request's own reference then stands in.
	reference := cmp.Or(r.Identifier, r.Reference)
	j := job{
		ID: r.ID, Description: "Delete user sessions of userId = " + reference, Status: r.Status, ProjectID: r.WorkspaceID,
		Action: "delete_user_data", ReferenceID: reference, CreatedAt: millis(r.CreatedAt), StartAt: millis(r.RunAt),
	}
	if r.Status != models.RequestScheduled {
		j.UpdatedAt = new(millis(r.UpdatedAt))
	}
	switch r.Status {
	case models.RequestRefused:
		j.Status = models.RequestCancelled
	case models.RequestFailed:
		j.Errors = &r.Cause
	}
	return j
}

// UserDelete answers DELETE users/{userId}.
func (a API) UserDelete(c *fiber.Ctx) error {
	id, err := userID(c)
	if err != nil {
		return err
	}
	// An id that a user has settles it, even if it is also someone's email. Anything else may be an email, as in any request.
	_, err = a.Users.Get(c.UserContext(), handlers.Caller(c).Workspace, id)
	if err != nil && !models.IsKind(err, models.KindNotFound) {
		return err
	}
	opening := privacy.Opening{Type: models.RequestErasure, RunAt: models.DayOf(a.Now()).AddDate(0, 0, 1), ByIDOnly: err == nil}
	r, err := a.Privacy.Open(c.UserContext(), handlers.Caller(c), id, opening)
	if err != nil {
		return err
	}
	return sendData(c, jobOf(r))
}

// JobList answers GET jobs.
func (a API) JobList(c *fiber.Ctx) error {
	limit, limitErr := pageSizes.InQuery(c, "limit")
	page, pageErr := pageNumbers.InQuery(c, "page")
	if err := cmp.Or(limitErr, pageErr); err != nil {
		return err
	}
	requests, err := a.Privacy.ListAt(c.UserContext(), handlers.Caller(c).Workspace, privacy.Filter{Type: models.RequestErasure}, int((page-1)*limit), int(limit))
	if err != nil {
		return err
	}
	jobs := make([]job, len(requests))
	for i, r := range requests {
		jobs[i] = jobOf(r)
	}
	return sendData(c, jobs)
}

// JobShow answers GET jobs/{id}.
func (a API) JobShow(c *fiber.Ctx) error {
	r, err := a.findJob(c)
	if err != nil {
		return err
	}
	return sendData(c, jobOf(r))
}

// JobCancel answers DELETE jobs/{id}.
func (a API) JobCancel(c *fiber.Ctx) error {
	r, err := a.findJob(c)
	if err != nil {
		return err
	}
	if r, err = a.Privacy.Cancel(c.UserContext(), handlers.Caller(c), r.ID); models.IsKind(err, models.KindConflict) {
		return models.Invalid("id", "%s", err)
	} else if err != nil {
		return err
	}
	return sendData(c, jobOf(r))
}

func (a API) findJob(c *fiber.Ctx) (*models.Request, error) {
	r, err := a.Privacy.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.ID(c, "id"))
	if models.IsKind(err, models.KindNotFound) || (err == nil && r.Type != models.RequestErasure) {
		return nil, models.NotFound("job")
	}
	return r, err
}

package authgear

import (
	"cmp"
	"crypto/rand"
	"encoding/base32"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/database"
	"userdesk/internal/export"
	"userdesk/models"
)

// taskLifetime is how long a task that has ended can be asked about.
const taskLifetime = 24 * time.Hour

var crockford = base32.NewEncoding("0123456789ABCDEFGHJKMNPQRSTVWXYZ")

type task struct {
	ID          string         `json:"id"`
	CreatedAt   time.Time      `json:"created_at"`
	CompletedAt *time.Time     `json:"completed_at,omitzero"`
	FailedAt    *time.Time     `json:"failed_at,omitzero"`
	Status      string         `json:"status"`
	Request     jsontext.Value `json:"request"`
	DownloadURL string         `json:"download_url,omitempty"`
	Error       apiError       `json:"error,omitzero"`
}

// TaskCreate answers POST /_api/admin/users/export.
func (a API) TaskCreate(c *fiber.Ctx) error {
	caller := handlers.Caller(c)
	if !caller.Workspace.AuthgearExportEnabled {
		return disabled.send(c)
	}
	var body jsontext.Value
	if err := wire.DecodeStrictly(c.Body(), &body); err != nil {
		return err
	}
	if err := body.Compact(); err != nil {
		return err
	}
	layout, causes := readRequest(models.JSON(body))
	if causes != nil {
		return invalid("ValidationFailed", "The request is not valid.", info{Causes: causes}).send(c)
	}
	byDefault := layout.Format == models.FormatCSV && layout.Columns == nil
	if byDefault {
		for _, pointer := range defaultPointers {
			layout.Columns = append(layout.Columns, models.ExportColumn{Pointer: pointer})
		}
	}
	e, err := a.Exports.Create(c.UserContext(), caller, export.Request{
		Layout: layout, Secrets: wire.ExportsSecrets(c, layout.Columns), Reference: newTaskID(), Echo: string(body),
		AllowUnknown: true, WithAttributes: byDefault, RefuseIfBusy: true,
		Admit: func(tx *database.Tx) error {
			allowance, err := a.Keys.SpendExport(tx, caller.Workspace)
			if models.IsKind(err, models.KindRateLimited) {
				wire.RetryAfter(c, allowance.ResetsAt.Sub(a.Now()))
			}
			return err
		},
	})
	if failure := models.AsError(err); failure.Code == export.CodeDuplicateNames {
		return invalid("UserExportNonUniqueFieldNames", failure.Message, info{FieldNames: export.Headers(layout.Columns)}).send(c)
	} else if err != nil {
		return err
	}
	return a.sendTask(c, e)
}

func newTaskID() string {
	random := make([]byte, 20)
	rand.Read(random)
	return "userexport_" + crockford.EncodeToString(random)
}

// TaskShow answers GET /_api/admin/users/export/{id}, with a new link each time.
func (a API) TaskShow(c *fiber.Ctx) error {
	workspace := handlers.Caller(c).Workspace
	if !workspace.AuthgearExportEnabled {
		return disabled.send(c)
	}
	e, err := a.Exports.GetByReference(c.UserContext(), workspace, handlers.Param(c, "id"))
	if err != nil {
		return err
	}
	removed := slices.Contains([]models.ExportStatus{models.ExportExpired, models.ExportDeleted}, e.Status)
	if removed || (e.FinishedAt != nil && a.Now().Sub(*e.FinishedAt) >= taskLifetime) {
		return models.NotFound("export")
	}
	return a.sendTask(c, e)
}

func (a API) sendTask(c *fiber.Ctx, e *models.Export) (err error) {
	// An erasure takes away a request that named the person.
	echo := cmp.Or(e.Echo, fmt.Sprintf(`{"format":%q}`, e.Format))
	reply := task{ID: e.Reference, CreatedAt: e.CreatedAt, Status: "completed", Request: jsontext.Value(echo)}
	switch caller := handlers.Caller(c); {
	case e.Status.Pending():
		reply.Status = "pending"
	case e.Downloadable():
		name := fmt.Sprintf("%s-%s-%sZ.%s", caller.Workspace.Key, e.Reference, e.FinishedAt.UTC().Format("20060102150405"), e.Format.Extension())
		reply.CompletedAt = e.FinishedAt
		reply.DownloadURL, err = a.Exports.Link(caller, e, export.LinkOptions{FileName: name, Secrets: wire.Key(c).Has(models.ScopeSecrets)})
	default:
		reply.FailedAt = e.FinishedAt
		reply.Error = apiError{
			Name: "InternalError", Reason: "UnexpectedError", Code: http.StatusInternalServerError,
			Message: cmp.Or(e.Failure, "The export was cancelled."),
		}
	}
	if err != nil {
		return err
	}
	return wire.Send(c, struct {
		Result task `json:"result"`
	}{reply})
}

package api

import (
	"cmp"
	"fmt"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/export"
	"userdesk/internal/fields"
	"userdesk/models"
)

type exportRequest struct {
	query
	Query          textOr[query]                 `json:"query"`
	Format         models.ExportFormat           `json:"format"`
	Fields         []textOr[models.ExportColumn] `json:"fields"`
	Name           string                        `json:"name"`
	Separator      string                        `json:"separator"`
	EscapeFormulas *bool                         `json:"escape_formulas"`
}

type exportStatus struct {
	ID          int64                 `json:"id"`
	Name        string                `json:"name,omitempty"`
	Status      models.ExportStatus   `json:"status"`
	Format      models.ExportFormat   `json:"format"`
	Fields      []models.ExportColumn `json:"fields"`
	Total       int64                 `json:"total"`
	Rows        int64                 `json:"rows"`
	LeftOut     int64                 `json:"left_out"`
	Size        int64                 `json:"size"`
	SHA256      string                `json:"sha256,omitempty"`
	Error       string                `json:"error,omitempty"`
	CreatedAt   time.Time             `json:"created_at"`
	FinishedAt  *time.Time            `json:"finished_at,omitzero"`
	ExpiresAt   *time.Time            `json:"expires_at,omitzero"`
	DownloadURL string                `json:"download_url,omitempty"`
}

func exportOf(e *models.Export) exportStatus {
	return exportStatus{
		ID: e.ID, Name: e.Name, Status: e.Status, Format: e.Format, Fields: e.Columns,
		Total: e.Total, Rows: e.RowCount, LeftOut: e.LeftOut, Size: e.Size, SHA256: e.SHA256, Error: e.Failure,
		CreatedAt: e.CreatedAt, FinishedAt: e.FinishedAt, ExpiresAt: e.ExpiresAt,
	}
}

// ExportCreate answers POST exports.
func (a API) ExportCreate(c *fiber.Ctx) error {
	var asked exportRequest
	if err := wire.DecodeStrictly(wire.OptionalBody(c), &asked); err != nil {
		return err
	}
	q, err := asked.translate(asked.Query)
	if err != nil {
		return err
	}
	if asked.Fields != nil && len(asked.Fields) == 0 {
		return models.Invalid("/fields", "fields must list at least one field, or be left out for all of them.")
	}
	layout := models.ExportLayout{
		Format: cmp.Or(asked.Format, models.FormatCSV), Separator: asked.Separator, RawFormulas: asked.EscapeFormulas != nil && !*asked.EscapeFormulas,
	}
	for _, field := range asked.Fields {
		layout.Columns = append(layout.Columns, models.ExportColumn{Pointer: fields.PointerOf(cmp.Or(field.text, field.object.Pointer)), Name: field.object.Name})
	}
	e, err := a.Exports.Create(c.UserContext(), handlers.Caller(c), export.Request{
		Query: q, Layout: layout, Name: asked.Name, Secrets: wire.ExportsSecrets(c, layout.Columns), RefuseIfBusy: true,
	})
	if err != nil {
		return err
	}
	return wire.Send(a.created(c, fmt.Sprintf("/exports/%d", e.ID)), exportOf(e))
}

// ExportList answers GET exports.
func (a API) ExportList(c *fiber.Ctx) error {
	return sendNewestFirst(a, c, func(before int64, limit int) ([]*models.Export, error) {
		return a.Exports.List(c.UserContext(), handlers.Caller(c).Workspace, before, limit)
	}, func(e *models.Export) int64 { return e.ID }, exportOf)
}

// ExportShow answers GET exports/{id}, with a new link each time if there is a file that the key may have.
func (a API) ExportShow(c *fiber.Ctx) error {
	e, err := a.Exports.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.ID(c, "id"))
	if err != nil {
		return err
	}
	status, secrets := exportOf(e), wire.Key(c).Has(models.ScopeSecrets)
	if e.Downloadable() && (secrets || !e.Secrets) {
		if status.DownloadURL, err = a.Exports.Link(handlers.Caller(c), e, export.LinkOptions{Secrets: secrets}); err != nil {
			return err
		}
	}
	return wire.Send(c, status)
}

// ExportCancel answers POST exports/{id}/cancel.
func (a API) ExportCancel(c *fiber.Ctx) error {
	e, err := a.Exports.Cancel(c.UserContext(), handlers.Caller(c), handlers.ID(c, "id"))
	if err != nil {
		return err
	}
	return wire.Send(c, exportOf(e))
}

// ExportDelete answers DELETE exports/{id}.
func (a API) ExportDelete(c *fiber.Ctx) error {
	return noContent(c, a.Exports.Delete(c.UserContext(), handlers.Caller(c), handlers.ID(c, "id")))
}

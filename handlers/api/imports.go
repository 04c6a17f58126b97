package api

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/fields"
	"userdesk/internal/importer"
	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

type importStatus struct {
	ID        int64               `json:"id"`
	Status    models.ImportStatus `json:"status"`
	Mode      models.ImportMode   `json:"mode"`
	Format    string              `json:"format,omitempty"`
	Source    string              `json:"source,omitempty"`
	Size      int64               `json:"size"`
	TotalRows int64               `json:"total_rows"`
	counts
	CreatedAt time.Time  `json:"created_at"`
	EndedAt   *time.Time `json:"ended_at,omitzero"`

	// These quote the file.
	Name     string   `json:"name,omitempty"`
	Columns  []column `json:"columns,omitempty"`
	Dropped  []string `json:"dropped,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	Error    string   `json:"error,omitempty"`
}

type column struct {
	Name    string   `json:"name"`
	Pointer string   `json:"pointer"`
	Samples []string `json:"samples"`
}

// mayReadFile lets a key that only writes see into its own files, and no one else's.
func mayReadFile(c *fiber.Ctx, imp *importer.Import) error {
	if imp.Author == handlers.Caller(c).Actor {
		return nil
	}
	return wire.Key(c).Require(models.ScopeRead)
}

func importOf(c *fiber.Ctx, imp *importer.Import) importStatus {
	status := importStatus{
		ID: imp.ID, Status: imp.Status, Mode: imp.Mode, Format: string(imp.Format), Source: imp.Source, Size: imp.Size, TotalRows: imp.TotalRows,
		counts: countsOf(imp.Counts), CreatedAt: imp.CreatedAt, EndedAt: imp.EndedAt,
	}
	if mayReadFile(c, imp) != nil {
		return status
	}
	status.Name, status.Warnings, status.Error = imp.FileName, imp.Warnings, imp.Failure
	if imp.Plan == nil {
		return status
	}
	status.Dropped = imp.Plan.Dropped()
	for _, found := range imp.Plan.Columns {
		status.Columns = append(status.Columns, column{found.Name, found.Target, found.Samples})
	}
	if unsettled := imp.Plan.Check(); unsettled != nil && imp.Status == models.ImportReady {
		status.Error = unsettled.Error()
	}
	return status
}

// ImportCreate answers POST imports, whose body is the file.
func (a API) ImportCreate(c *fiber.Ctx) error {
	mode, err := importMode(c, false, "name", "map", "date_order", "encoding")
	if err != nil {
		return err
	}
	overrides, err := mapping.ParseOverrides(handlers.Query(c).Values["map"])
	if err != nil {
		return err
	}
	name, content, err := uploadOf(c)
	if err != nil {
		return err
	}
	imp, err := a.Imports.Create(c.UserContext(), handlers.Caller(c), importer.Upload{
		Name: name, Content: content, Mode: mode,
		Options: importer.Options{Mapping: overrides, DateOrder: c.Query("date_order"), Encoding: c.Query("encoding")},
	})
	if err != nil {
		return err
	}
	return wire.Send(a.created(c, fmt.Sprintf("/imports/%d", imp.ID)), importOf(c, imp))
}

// importMode reads mode and dry_run from the query, and refuses any parameter but those and the others
// named. So a dry run that is asked for in any way, or misspelt, never writes.
func importMode(c *fiber.Ctx, dryInBody bool, others ...string) (models.ImportMode, error) {
	for name := range handlers.Query(c).Values {
		if name != "mode" && name != "dry_run" && !slices.Contains(others, name) {
			return "", models.Invalid(name, "There is no parameter %q.", name)
		}
	}
	dry, err := wire.Flag(c, "dry_run")
	mode := models.ImportMode(c.Query("mode", string(models.ImportWrite)))
	if (dry || dryInBody) && mode == models.ImportWrite {
		mode = models.ImportDryRun
	}
	return mode, err
}

// ImportRun answers POST imports/{id}/run. Options that the body leaves out stay as they were.
func (a API) ImportRun(c *fiber.Ctx) error {
	var asked struct {
		importer.Options
		DryRun bool `json:"dry_run"`
	}
	if err := wire.DecodeStrictly(wire.OptionalBody(c), &asked); err != nil {
		return err
	}
	mode, err := importMode(c, asked.DryRun)
	if err != nil {
		return err
	}
	imp, err := a.findImport(c)
	if err != nil {
		return err
	}
	if err := mayReadFile(c, imp); err != nil {
		return err
	}
	if asked.Mapping == nil {
		asked.Mapping = imp.Options.Mapping
	}
	asked.DateOrder, asked.Encoding = cmp.Or(asked.DateOrder, imp.Options.DateOrder), cmp.Or(asked.Encoding, imp.Options.Encoding)
	if imp, err = a.Imports.Start(c.UserContext(), handlers.Caller(c), imp.ID, mode, asked.Options); err != nil {
		return pointedAt(err, fields.PointerOf)
	}
	return wire.Send(c, importOf(c, imp))
}

// ImportList answers GET imports.
func (a API) ImportList(c *fiber.Ctx) error {
	return sendNewestFirst(a, c, func(before int64, limit int) ([]*importer.Import, error) {
		return a.Imports.List(c.UserContext(), handlers.Caller(c).Workspace, importer.Page{Before: before, Limit: limit})
	}, func(imp *importer.Import) int64 { return imp.ID }, func(imp *importer.Import) importStatus { return importOf(c, imp) })
}

// ImportShow answers GET imports/{id}.
func (a API) ImportShow(c *fiber.Ctx) error {
	imp, err := a.findImport(c)
	if err != nil {
		return err
	}
	return wire.Send(c, importOf(c, imp))
}

// ImportCancel answers POST imports/{id}/cancel.
func (a API) ImportCancel(c *fiber.Ctx) error {
	imp, err := a.Imports.Cancel(c.UserContext(), handlers.Caller(c), handlers.ID(c, "id"))
	if err != nil {
		return err
	}
	return wire.Send(c, importOf(c, imp))
}

// ImportRejected answers GET imports/{id}/rejected.
func (a API) ImportRejected(c *fiber.Ctx) error {
	imp, err := a.findImport(c)
	if err != nil {
		return err
	}
	if err := mayReadFile(c, imp); err != nil {
		return err
	}
	rows, err := a.Imports.RejectedRows(c.UserContext(), handlers.Caller(c), imp.ID)
	if err != nil {
		return err
	}
	c.Attachment(rows.Name)
	c.Set(fiber.HeaderContentType, rows.ContentType)
	return c.SendStream(rows.Content)
}

func (a API) findImport(c *fiber.Ctx) (*importer.Import, error) {
	return a.Imports.Get(c.UserContext(), handlers.Caller(c).Workspace, handlers.ID(c, "id"))
}

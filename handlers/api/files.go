package api

import (
	"fmt"
	"net/url"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/models"
)

type file struct {
	ID        int64     `json:"id"`
	Name      string    `json:"name"`
	Size      int64     `json:"size"`
	SHA256    string    `json:"sha256"`
	CreatedAt time.Time `json:"created_at"`
}

func fileOf(f models.UserFile) file { return file{f.ID, f.Name, f.Size, f.SHA256, f.CreatedAt} }

// FileList answers GET users/{id}/files, newest first and on one page.
func (a API) FileList(c *fiber.Ctx) error {
	u, err := a.readUser(c)
	if err != nil {
		return err
	}
	files, err := a.Users.Files(c.UserContext(), handlers.Caller(c).Workspace, u)
	if err != nil {
		return err
	}
	return wire.Send(c, listOf(files, fileOf))
}

// FileCreate answers POST users/{id}/files, whose body is the file.
func (a API) FileCreate(c *fiber.Ctx) error {
	id := handlers.Param(c, "id")
	stored, err := a.Users.AddFile(c.UserContext(), handlers.Caller(c), id, c.Query("name"), handlers.Body(c))
	if err != nil {
		return err
	}
	return wire.Send(a.created(c, fmt.Sprintf("/users/%s/files/%d", url.PathEscape(id), stored.ID)), fileOf(*stored))
}

// FileDownload answers GET users/{id}/files/{fileId}, always as an attachment of no particular type.
func (a API) FileDownload(c *fiber.Ctx) error {
	u, err := a.findUser(c)
	if err != nil {
		return err
	}
	stored, content, err := a.Users.OpenFile(c.UserContext(), handlers.Caller(c), u, handlers.ID(c, "fileId"))
	if err != nil {
		return err
	}
	return handlers.SendAttachment(c, handlers.Attachment{Name: stored.Name, Checksum: stored.SHA256}, content)
}

// FileDelete answers DELETE users/{id}/files/{fileId}.
func (a API) FileDelete(c *fiber.Ctx) error {
	u, err := a.findUser(c)
	if err != nil {
		return err
	}
	return noContent(c, a.Users.DeleteFile(c.UserContext(), handlers.Caller(c), u, handlers.ID(c, "fileId")))
}

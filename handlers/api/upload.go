package api

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/internal/importer"
	"userdesk/models"
)

// ImportLimit is the largest body of an import: the file, and a form's framing.
const ImportLimit = importer.MaxFileBytes + handlers.BodyLimit

// A form's other fields are refused and not passed over, as one of them may be the dry_run that should have stopped a write.
var errNotOneFile = models.Invalid("file", "A form must hold one whole file and nothing else. Options belong in the query string.")

// uploadOf returns the file to import: the body itself, or the only part of a multipart form.
func uploadOf(c *fiber.Ctx) (name string, content io.Reader, err error) {
	mediaType, parameters, _ := mime.ParseMediaType(c.Get(fiber.HeaderContentType))
	if mediaType != fiber.MIMEMultipartForm {
		return c.Query("name"), handlers.Body(c), nil
	}
	form := multipart.NewReader(handlers.Body(c), parameters["boundary"])
	part, err := form.NextPart()
	if models.IsKind(err, models.KindTooLarge) {
		return "", nil, err
	} else if err != nil || part.FileName() == "" {
		return "", nil, errNotOneFile
	}
	return c.Query("name", strings.ToValidUTF8(part.FileName(), "\uFFFD")), io.MultiReader(part, formEnd{form}), nil
}

// formEnd reads as empty if the form has no further part, and fails if it has.
type formEnd struct{ form *multipart.Reader }

func (e formEnd) Read([]byte) (int, error) {
	if _, err := e.form.NextPart(); !errors.Is(err, io.EOF) {
		return 0, errNotOneFile
	}
	return 0, io.EOF
}

package handlers

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// maxFormFields is above what a form with every column of an export, or 10,000 identifiers, sends.
const maxFormFields = 50_000

var errBrokenForm = models.Errorf(models.KindInvalid, "The form did not arrive whole. Go back and send it again.")

// Param returns a path parameter, unescaped once. A plus stays a plus.
func Param(c *fiber.Ctx, name string) string {
	raw := c.Params(name)
	if value, err := url.PathUnescape(raw); err == nil {
		return value
	}
	return raw
}

// ID returns a path parameter that is a row's id. Anything else gives 0, which no row has.
func ID(c *fiber.Ctx, name string) int64 { return parseID(Param(c, name)) }

// parseID gives 0 for text that is no id.
func parseID(text string) int64 {
	id, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0
	}
	return max(id, 0)
}

// Query returns the query string as a form.
func Query(c *fiber.Ctx) *views.Form {
	form := views.NewForm()
	for name, value := range c.Context().QueryArgs().All() {
		form.Values.Add(string(name), string(value))
	}
	return form
}

// Posted returns the form that was sent. Of an upload, it has the fields that stand before the file.
func Posted(c *fiber.Ctx) *views.Form {
	e := exchangeOf(c)
	if e.form == nil {
		e.form = views.NewForm()
	}
	return e.form
}

// Integer reads a form's field as a whole number.
func Integer(form *views.Form, name string) (int, error) {
	number, err := strconv.ParseInt(form.Text(name), 10, 32)
	if errors.Is(err, strconv.ErrRange) {
		return 0, models.Invalid(name, "That number is too large.")
	} else if err != nil {
		return 0, models.Invalid(name, "Enter a whole number.")
	}
	return int(number), nil
}

// CheckURL refuses a path or query with text that PostgreSQL cannot take, before any handler sees it.
func CheckURL(c *fiber.Ctx) error {
	for _, name := range c.Route().Params {
		if !models.Storable(Param(c, name)) {
			return models.NotFound("page")
		}
	}
	return checkStorable(Query(c))
}

func checkStorable(form *views.Form) error {
	for name, values := range form.Values {
		if !models.Storable(name) {
			return models.Errorf(models.KindInvalid, "The name of a parameter has a NUL character or is not valid UTF-8.")
		}
		for _, value := range values {
			if err := models.CheckText(name, value, len(value)); err != nil {
				return err
			}
		}
	}
	return nil
}

// UploadedFile is the file of a multipart form, read as it arrives. Its errors are fit to show.
type UploadedFile struct {
	io.Reader
	Name string
}

// Upload returns the form's file, or nil if none was chosen. The file must be the form's last field.
func Upload(c *fiber.Ctx) *UploadedFile { return exchangeOf(c).upload }

// ReadForm reads a console request's form, for Posted and Upload. It stops where a file begins.
func ReadForm(c *fiber.Ctx) error {
	form := Posted(c)
	kind, parameters, _ := mime.ParseMediaType(c.Get(fiber.HeaderContentType))
	var err error
	switch kind {
	case fiber.MIMEApplicationForm:
		err = readEncodedForm(form, Body(c))
	case fiber.MIMEMultipartForm:
		exchangeOf(c).upload, err = readMultipartForm(form, multipart.NewReader(Body(c), parameters["boundary"]))
	}
	if err != nil {
		return err
	}
	return checkStorable(form)
}

// readEncodedForm does not use url.ParseQuery, which stops at 10,000 fields.
func readEncodedForm(form *views.Form, body io.Reader) error {
	text, err := io.ReadAll(body)
	if err != nil {
		return err
	}
	if strings.Count(string(text), "&") >= maxFormFields {
		return models.Errorf(models.KindTooLarge, "The form has more than the limit of %s fields.", views.Number(maxFormFields))
	}
	for pair := range strings.SplitSeq(string(text), "&") {
		values, err := url.ParseQuery(strings.ReplaceAll(pair, ";", "%3B"))
		if err != nil {
			return errBrokenForm
		}
		for name, value := range values {
			form.Values.Add(name, value[0])
		}
	}
	return nil
}

func readMultipartForm(form *views.Form, parts *multipart.Reader) (*UploadedFile, error) {
	for room := int64(BodyLimit); room >= 0; {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A form that is cut short gives a wrapped io.EOF.
			return nil, nil
		} else if err != nil {
			return nil, bodyError(err)
		}
		if name := part.FileName(); name != "" {
			name = strings.ToValidUTF8(strings.ReplaceAll(name, "\x00", ""), "\uFFFD")
			return &UploadedFile{Reader: &limitedBody{source: part, left: unlimited}, Name: name}, nil
		}
		value, err := io.ReadAll(io.LimitReader(part, room+1))
		if err != nil {
			return nil, bodyError(err)
		}
		form.Values.Add(part.FormName(), string(value))
		room -= int64(len(part.FormName())+len(value)) + BodyLimit/maxFormFields
	}
	return nil, tooLarge(BodyLimit)
}

// optionalDay reads a form's field as a date, and gives the zero time if it is empty.
func optionalDay(form *views.Form, name string) (time.Time, error) {
	if form.Text(name) == "" {
		return time.Time{}, nil
	}
	day, err := time.Parse(time.DateOnly, form.Text(name))
	if err != nil {
		return day, models.Invalid(name, "Enter a date, written YYYY-MM-DD.")
	}
	return day, nil
}

package handlers

import (
	"io"
	"mime"
	"mime/multipart"
	"net/url"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// maxFormFields is above what a form with every column of an export, or 10,000 identifiers, sends.
const maxFormFields = 50_000

var errBrokenForm = models.Errorf(models.KindInvalid, "The form did not arrive whole. Go back and send it again.")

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

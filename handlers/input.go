package handlers

import (
	"errors"
	"net/url"
	"strconv"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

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

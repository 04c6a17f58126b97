package handlers

import (
	"strconv"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// SuppressionForm asks for an address to look up.
func (h *Handlers) SuppressionForm(c *fiber.Ctx) error {
	return h.Render(c, views.SuppressionPage(nil, nil))
}

// SuppressionLookUp is posted, so that an erased person's address stands in no URL or browser history.
func (h *Handlers) SuppressionLookUp(c *fiber.Ctx) error {
	form := Posted(c)
	found, err := h.Privacy.LookUp(c.UserContext(), Caller(c), form.Text("user"))
	if err != nil {
		return h.Refuse(c, form, err, views.SuppressionPage(form, nil))
	}
	return h.Render(c, views.SuppressionPage(form, found))
}

// SuppressionLift takes someone who has returned off the list.
func (h *Handlers) SuppressionLift(c *fiber.Ctx) error {
	var ids []int64
	for _, text := range Posted(c).Values["request"] {
		id, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return models.NotFound("request")
		}
		ids = append(ids, id)
	}
	lifted, err := h.Privacy.LiftRequests(c.UserContext(), Caller(c), ids)
	if err != nil {
		return err
	}
	flash := "The suppression was lifted. This person can be added again."
	if lifted == 0 {
		flash = "This person was no longer on the list."
	}
	return h.Redirect(c, URL(c, "requests", "suppression"), flash)
}

package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
	"userdesk/models"
	"userdesk/views"
)

// EraseForm shows what erasing a user would do.
func (h *Handlers) EraseForm(c *fiber.Ctx) error {
	return h.showEraseForm(c, h.newRequestForm(), nil)
}

// EraseCreate opens a user's erasure.
func (h *Handlers) EraseCreate(c *fiber.Ctx) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	form := Posted(c)
	o, err := openingOf(form, models.RequestErasure)
	if err == nil && o.RunNow {
		err = privacy.CheckConfirmation(form.Get("confirm"), user, "")
	}
	if err != nil {
		return h.showEraseForm(c, form, err)
	}
	request, err := h.Privacy.Open(c.UserContext(), Caller(c), user.Sub, o)
	if err != nil {
		return h.showEraseForm(c, form, err)
	}
	if request.RunAt.After(h.Now()) {
		return h.Redirect(c, requestPath(c, request.ID), "The erasure is scheduled.")
	}
	return h.Redirect(c, requestPath(c, request.ID), "")
}

func (h *Handlers) showEraseForm(c *fiber.Ctx, form *views.Form, refusal error) error {
	user, err := h.pathUser(c)
	if err != nil {
		return err
	}
	outlook, err := h.Privacy.OutlookOf(c.UserContext(), Caller(c), user)
	if err != nil {
		return err
	}
	if outlook.Erasure != nil {
		return h.Redirect(c, requestPath(c, outlook.Erasure.ID), "This user’s erasure is already open.")
	}
	// A date that gives no plan is also the refusal, and shows beside its field.
	plan, _ := h.planOf(c, form, models.RequestErasure)
	return h.show(c, refusal, views.ErasePage(outlook, form, plan))
}

package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
	"userdesk/views"
)

// StepTask shows a manual task.
func (h *Handlers) StepTask(c *fiber.Ctx) error {
	task, err := h.Systems.Task(c.UserContext(), Caller(c), ID(c, "id"), ID(c, "step"))
	if err != nil {
		return err
	}
	return h.Render(c, views.StepTaskPage(task))
}

// StepTickOff marks a manual task as done.
func (h *Handlers) StepTickOff(c *fiber.Ctx) error {
	if err := h.Systems.TickOff(c.UserContext(), Caller(c), ID(c, "id"), ID(c, "step")); err != nil {
		return err
	}
	return h.leaveStep(c, "The task is done.")
}

// StepRetry tries a step again now.
func (h *Handlers) StepRetry(c *fiber.Ctx) error {
	if err := h.Systems.RetryStep(c.UserContext(), Caller(c), ID(c, "id"), ID(c, "step")); err != nil {
		return err
	}
	return h.leaveStep(c, "The step is being tried again.")
}

// StepSkipForm asks why a step is skipped.
func (h *Handlers) StepSkipForm(c *fiber.Ctx) error {
	step, err := h.Systems.Step(c.UserContext(), Caller(c), ID(c, "id"), ID(c, "step"))
	if err != nil {
		return err
	}
	return h.Render(c, views.StepSkipPage(*step, nil))
}

// StepSkip skips a step.
func (h *Handlers) StepSkip(c *fiber.Ctx) error {
	step, err := h.Systems.Step(c.UserContext(), Caller(c), ID(c, "id"), ID(c, "step"))
	if err != nil {
		return err
	}
	form := Posted(c)
	if err := h.Systems.Skip(c.UserContext(), Caller(c), step.RequestID, step.ID, models.SkipReason(form.Get("reason"))); err != nil {
		return h.Refuse(c, form, err, views.StepSkipPage(*step, form))
	}
	return h.leaveStep(c, "The step was skipped.")
}

func (h *Handlers) leaveStep(c *fiber.Ctx, flash string) error {
	return h.Redirect(c, requestPath(c, ID(c, "id")), flash)
}

package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/models"
)

type callbackReply struct {
	Status models.StepState `json:"status,omitempty"`
	Error  string           `json:"error,omitempty"`
}

// SystemCallback takes a connected system's word on a step. The signed URL is its credential.
func (h *Handlers) SystemCallback(c *fiber.Ctx) error {
	state, err := h.Systems.CallBack(c.UserContext(), Param(c, "token"), c.Body())
	if err != nil {
		return err
	}
	return c.JSON(callbackReply{Status: state})
}

// SystemCallbackError tells a program, rather than a person, why its callback was refused.
func SystemCallbackError(c *fiber.Ctx, status int, failure *models.Error) error {
	return c.Status(status).JSON(callbackReply{Error: failure.Message})
}

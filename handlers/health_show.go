package handlers

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/internal/ops"
)

// HealthShow says that the process runs.
func (h *Handlers) HealthShow(c *fiber.Ctx) error {
	return sendHealth(c, ops.Alive())
}

// ReadinessShow says whether this node should get traffic.
func (h *Handlers) ReadinessShow(c *fiber.Ctx) error {
	return sendHealth(c, ops.Ready(c.UserContext(), h.Env))
}

func sendHealth(c *fiber.Ctx, health ops.Health) error {
	return c.Status(health.Status).SendString(health.Text)
}

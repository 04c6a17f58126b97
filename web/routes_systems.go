package web

import (
	"userdesk/handlers"
	"userdesk/internal/connectors"
)

func systemRoutes(t *table, h *handlers.Handlers) {
	t.get("/w/:workspace/requests/:id/steps/:step/task", agent, h.StepTask)
	t.post("/w/:workspace/requests/:id/steps/:step/done", agent, h.StepTickOff)
	t.post("/w/:workspace/requests/:id/steps/:step/retry", agent, h.StepRetry)
	t.get("/w/:workspace/requests/:id/steps/:step/skip", manager, h.StepSkipForm)
	t.post("/w/:workspace/requests/:id/steps/:step/skip", manager, h.StepSkip)

	t.post(connectors.CallbackPath+"/:token", public, h.SystemCallback)
	t.errorsUnder(connectors.CallbackPath, handlers.SystemCallbackError)
}

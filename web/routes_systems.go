package web

import (
	"userdesk/handlers"
	"userdesk/internal/connectors"
)

func systemRoutes(t *table, h *handlers.Handlers) {
	// Database connections also need an owner, which the service checks by the system's kind.
	t.get("/w/:workspace/settings/systems", admin, h.SystemList)
	t.get("/w/:workspace/settings/systems/new", admin, h.SystemNew)
	t.post("/w/:workspace/settings/systems", admin, h.SystemCreate)
	t.get("/w/:workspace/settings/systems/:id", admin, h.SystemShow)
	t.get("/w/:workspace/settings/systems/:id/edit", admin, h.SystemEdit)
	t.post("/w/:workspace/settings/systems/:id", admin, h.SystemUpdate)
	t.post("/w/:workspace/settings/systems/:id/test", admin, h.SystemTest)
	t.post("/w/:workspace/settings/systems/:id/run", admin, h.SystemRun)
	t.post("/w/:workspace/settings/systems/:id/retry", admin, h.SystemRetry)
	t.post("/w/:workspace/settings/systems/:id/remove", admin, h.SystemRemove)

	t.get("/w/:workspace/requests/:id/steps/:step/task", agent, h.StepTask)
	t.post("/w/:workspace/requests/:id/steps/:step/done", agent, h.StepTickOff)
	t.post("/w/:workspace/requests/:id/steps/:step/retry", agent, h.StepRetry)
	t.get("/w/:workspace/requests/:id/steps/:step/skip", manager, h.StepSkipForm)
	t.post("/w/:workspace/requests/:id/steps/:step/skip", manager, h.StepSkip)

	t.post(connectors.CallbackPath+"/:token", public, h.SystemCallback)
	t.errorsUnder(connectors.CallbackPath, handlers.SystemCallbackError)
}

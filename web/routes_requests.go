package web

import (
	"userdesk/handlers"
	"userdesk/internal/privacy"
)

func requestRoutes(t *table, h *handlers.Handlers) {
	// A list of identifiers comes with a few more fields.
	const listLimit = privacy.MaxListBytes + handlers.BodyLimit

	t.get("/w/:workspace/users/:sub/erase", agent, h.EraseForm)
	t.post("/w/:workspace/users/:sub/erase", agent, h.EraseCreate)
	t.post("/w/:workspace/users/:sub/access", agent, h.PackageCreate)
	t.get("/w/:workspace/users/:sub/hold", manager, h.HoldForm)
	t.post("/w/:workspace/users/:sub/hold", manager, h.HoldPlace)
	t.post("/w/:workspace/users/:sub/hold/lift", manager, h.HoldLift)
	t.get("/w/:workspace/users/:sub/restriction", manager, h.RestrictionForm)
	t.post("/w/:workspace/users/:sub/restriction", manager, h.RestrictionPlace)
	t.post("/w/:workspace/users/:sub/restriction/lift", manager, h.RestrictionLift)

	t.get("/w/:workspace/requests", viewer, h.RequestList)
	t.post("/w/:workspace/requests", agent, h.RequestCreate).limit(listLimit)
	t.get("/w/:workspace/requests/new", agent, h.RequestNew)
	t.post("/w/:workspace/requests/new", agent, h.RequestReview).limit(listLimit)
	t.get("/w/:workspace/requests/dates", agent, h.RequestDates)
	t.get("/w/:workspace/requests/log.csv", agent, h.RequestLog)
	t.get("/w/:workspace/requests/holds", viewer, h.HoldList)
	t.get("/w/:workspace/requests/suppression", manager, h.SuppressionForm)
	t.post("/w/:workspace/requests/suppression", manager, h.SuppressionLookUp)
	t.post("/w/:workspace/requests/suppression/lift", manager, h.SuppressionLift)

	t.get("/w/:workspace/requests/:id", viewer, h.RequestShow)
	t.get("/w/:workspace/requests/:id/changes", viewer, h.RequestChanges)
	t.get("/w/:workspace/requests/:id/receipt", viewer, h.ReceiptShow)
	t.get("/w/:workspace/requests/:id/receipt.json", viewer, h.ReceiptDownload)
	t.get("/w/:workspace/requests/:id/package", agent, h.PackageDownload)
	t.post("/w/:workspace/requests/:id/cancel", agent, h.RequestCancel)
	t.post("/w/:workspace/requests/:id/refuse", agent, h.RequestRefuse)
	t.post("/w/:workspace/requests/:id/extend", agent, h.RequestExtend)
	t.post("/w/:workspace/requests/:id/assign", agent, h.RequestAssign)
	t.post("/w/:workspace/requests/:id/retry", agent, h.RequestRetry)
	t.post("/w/:workspace/requests/:id/match", agent, h.RequestMatch)
	t.post("/w/:workspace/requests/:id/run", agent, h.RequestRun) // The service keeps erasing now to managers.
	t.post("/w/:workspace/requests/:id/approve", manager, h.RequestApprove)
	t.post("/w/:workspace/requests/:id/together/cancel", agent, h.RequestCancelTogether)
	t.post("/w/:workspace/requests/:id/together/approve", manager, h.RequestApproveTogether)
}

package web

import "userdesk/handlers"

func exportRoutes(t *table, h *handlers.Handlers) {
	t.get("/w/:workspace/exports", mayExport, h.ExportList)
	t.get("/w/:workspace/exports/new", mayExport, h.ExportNew)
	t.post("/w/:workspace/exports/new", mayExport, h.ExportEdit)
	t.post("/w/:workspace/exports/preview", mayExport, h.ExportPreview)
	t.post("/w/:workspace/exports", mayExport, h.ExportCreate)

	t.get("/w/:workspace/exports/templates", mayExport, h.ExportTemplateList)
	t.post("/w/:workspace/exports/templates", mayExport, h.ExportTemplateSave)
	t.post("/w/:workspace/exports/templates/:id/run", mayExport, h.ExportTemplateRun)
	t.post("/w/:workspace/exports/templates/:id/delete", mayExport, h.ExportTemplateDelete)

	t.get("/w/:workspace/exports/:id", mayExport, h.ExportShow)
	t.get("/w/:workspace/exports/:id/row", mayExport, h.ExportRow)
	t.post("/w/:workspace/exports/:id/download", mayExport, h.ExportLink)
	t.post("/w/:workspace/exports/:id/cancel", mayExport, h.ExportCancel)
	t.post("/w/:workspace/exports/:id/again", mayExport, h.ExportRunAgain)
	t.post("/w/:workspace/exports/:id/delete", mayExport, h.ExportDelete)

	// The sealed token is the credential.
	t.get("/downloads/:token", public, h.ExportDownload)
}

package handlers

import (
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
	"userdesk/models"
	"userdesk/views"
)

func (h *Handlers) newRequestForm() *views.Form {
	return views.NewForm("received_on", h.Now().Format(time.DateOnly), "regulation", string(models.GDPR), "when", "later")
}

func openingOf(form *views.Form, kind models.RequestType) (privacy.Opening, error) {
	receivedOn, err := privacy.ParseDay(form.Text("received_on"))
	return privacy.Opening{
		Type: kind, Regulation: models.Regulation(form.Get("regulation")), ReceivedOn: receivedOn, Channel: form.Get("channel"),
		IdentityCheck: form.Get("identity_check"), Ticket: form.Text("ticket"), Note: form.Text("note"),
		RunNow: form.Get("when") == "now", PutOff: form.Checked("put_off"), MatchedOnly: form.Checked("matched_only"),
		GracePromised: form.Get("shown_start") == "later",
	}, err
}

// planOf works out the dates that follow from the day received and the regulation.
func (h *Handlers) planOf(c *fiber.Ctx, form *views.Form, kind models.RequestType) (views.RequestPlan, error) {
	plan := views.RequestPlan{Path: URL(c, "requests", "dates")}
	o, err := openingOf(form, kind)
	if err == nil {
		plan.Draft, err = h.Privacy.Draft(Caller(c), privacy.Opening{Type: kind, Regulation: o.Regulation, ReceivedOn: o.ReceivedOn})
	}
	return plan, err
}

// RequestDates answers a change of the day received or the regulation with the dates that follow.
func (h *Handlers) RequestDates(c *fiber.Ctx) error {
	form, kind := Query(c), models.RequestErasure
	if form.Get("type") == string(models.RequestAccess) {
		kind = models.RequestAccess
	}
	plan, err := h.planOf(c, form, kind)
	if err != nil {
		return h.Render(c, views.RequestDates(plan, models.AsError(err).Message))
	}
	return h.Render(c, views.RequestDates(plan, ""))
}

func requestPath(c *fiber.Ctx, id int64) string { return URL(c, "requests", views.ID(id)) }

func togetherPath(c *fiber.Ctx, id int64) string { return URL(c, "requests") + "?with=" + views.ID(id) }

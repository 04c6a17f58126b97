package handlers

import (
	"cmp"
	"io"
	"strings"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
	"userdesk/models"
	"userdesk/views"
)

func requestTypeOf(form *views.Form) models.RequestType {
	return models.RequestType(cmp.Or(form.Get("type"), string(models.RequestErasure)))
}

// RequestNew asks whom new requests are about, unless the user list has sent a selection.
func (h *Handlers) RequestNew(c *fiber.Ctx) error {
	query := Query(c)
	if subs := query.Values["sub"]; len(subs) > 0 {
		return h.showReview(c, requestTypeOf(query), subs, h.newRequestForm(), nil)
	}
	return h.Render(c, views.RequestNewPage(views.NewForm("type", string(requestTypeOf(query)))))
}

// RequestReview shows whom a pasted or uploaded list names.
func (h *Handlers) RequestReview(c *fiber.Ctx) error {
	form := Posted(c)
	if form.Checked("change") {
		return h.Render(c, views.RequestNewPage(form))
	}
	field, list := "identifiers", io.Reader(strings.NewReader(form.Get("identifiers")))
	if file := Upload(c); file != nil && form.Text(field) != "" {
		return h.Refuse(c, form, models.Invalid("file", "Either paste the list or choose a file, not both."), views.RequestNewPage(form))
	} else if file != nil {
		field, list = "file", file
	}
	identifiers, err := privacy.ReadIdentifiers(field, list)
	if err != nil {
		return h.Refuse(c, form, err, views.RequestNewPage(form))
	}
	return h.showReview(c, requestTypeOf(form), identifiers, h.newRequestForm(), nil)
}

// RequestCreate opens the requests that were reviewed.
func (h *Handlers) RequestCreate(c *fiber.Ctx) error {
	form := Posted(c)
	kind, identifiers := requestTypeOf(form), strings.Split(form.Text("identifiers"), "\n")
	o, err := openingOf(form, kind)
	if err == nil && o.RunNow {
		err = h.Privacy.CheckListConfirmation(c.UserContext(), Caller(c).Workspace, kind, identifiers, form.Get("fingerprint"), form.Text("confirm"))
	}
	var ids []int64
	if err == nil {
		ids, err = h.Privacy.OpenAll(c.UserContext(), Caller(c), identifiers, form.Get("fingerprint"), o)
	}
	switch {
	case err != nil:
		return h.showReview(c, kind, identifiers, form, err)
	case len(ids) == 1:
		return h.Redirect(c, requestPath(c, ids[0]), "The request was opened.")
	default:
		return h.Redirect(c, togetherPath(c, ids[0]), views.Number(len(ids))+" requests were opened.")
	}
}

func (h *Handlers) showReview(c *fiber.Ctx, kind models.RequestType, identifiers []string, form *views.Form, refusal error) error {
	matches, err := h.Privacy.Review(c.UserContext(), Caller(c).Workspace, kind, identifiers)
	if err != nil {
		return err
	}
	review := views.RequestReview{Type: kind, Matches: matches, Fingerprint: h.Privacy.Fingerprint(matches)}
	// A date that gives no plan is also the refusal, and shows beside its field.
	review.Plan, _ = h.planOf(c, form, kind)
	return h.show(c, refusal, views.RequestReviewPage(review, form))
}

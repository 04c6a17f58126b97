package handlers

import (
	"strconv"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/privacy"
	"userdesk/models"
	"userdesk/views"
)

// leaveRequest goes back to the request after an action on it, with the action's refusal if there was one.
func (h *Handlers) leaveRequest(c *fiber.Ctx, action string, refusal error, flash string) error {
	if refusal == nil {
		return h.Redirect(c, requestPath(c, ID(c, "id")), flash)
	}
	request, err := h.caseInPath(c)
	if err != nil {
		return err
	}
	return h.Refuse(c, Posted(c), refusal, views.RequestPage(request, action, Posted(c)))
}

// RequestCancel cancels a request, from its page or from the user's profile.
func (h *Handlers) RequestCancel(c *fiber.Ctx) error {
	request, err := h.Privacy.Cancel(c.UserContext(), Caller(c), ID(c, "id"))
	if err == nil && request.Sub != "" && Posted(c).Get("from") == "profile" {
		return h.Redirect(c, URL(c, "users", request.Sub), "The erasure was cancelled.")
	}
	return h.leaveRequest(c, "cancel", err, "The request was cancelled.")
}

// RequestRefuse refuses a request.
func (h *Handlers) RequestRefuse(c *fiber.Ctx) error {
	_, err := h.Privacy.Refuse(c.UserContext(), Caller(c), ID(c, "id"), Posted(c).Get("ground"), Posted(c).Text("note"))
	return h.leaveRequest(c, "refuse", err, "The request was refused. Tell the person why.")
}

// RequestExtend extends a request's due date.
func (h *Handlers) RequestExtend(c *fiber.Ctx) error {
	_, err := h.Privacy.Extend(c.UserContext(), Caller(c), ID(c, "id"), Posted(c).Text("reason"))
	return h.leaveRequest(c, "extend", err, "The due date was extended. Tell the person why.")
}

// RequestAssign changes a request's owner.
func (h *Handlers) RequestAssign(c *fiber.Ctx) error {
	owner, err := strconv.ParseInt(Posted(c).Get("owner"), 10, 64)
	if err != nil {
		owner = -1 // No operator has it, so it is refused beside the field.
	}
	_, err = h.Privacy.Assign(c.UserContext(), Caller(c), ID(c, "id"), owner)
	return h.leaveRequest(c, "assign", err, "The owner was changed.")
}

// RequestRetry takes up a failed request.
func (h *Handlers) RequestRetry(c *fiber.Ctx) error {
	_, err := h.Privacy.Retry(c.UserContext(), Caller(c), ID(c, "id"))
	return h.leaveRequest(c, "retry", err, "")
}

// RequestMatch says which user an unmatched request is about.
func (h *Handlers) RequestMatch(c *fiber.Ctx) error {
	_, err := h.Privacy.ConfirmMatch(c.UserContext(), Caller(c), ID(c, "id"), Posted(c).Get("sub"))
	return h.leaveRequest(c, "match", err, "")
}

// RequestRun starts a scheduled request now.
func (h *Handlers) RequestRun(c *fiber.Ctx) error {
	request, err := h.caseInPath(c)
	if err != nil {
		return err
	}
	if request.Type == models.RequestErasure && request.Status == models.RequestScheduled {
		err = privacy.CheckConfirmation(Posted(c).Get("confirm"), request.User, request.Identifier)
	}
	if err == nil {
		_, err = h.Privacy.Hasten(c.UserContext(), Caller(c), request.ID)
	}
	return h.leaveRequest(c, "run", err, "")
}

// RequestApprove gives the second person's approval.
func (h *Handlers) RequestApprove(c *fiber.Ctx) error {
	_, err := h.Privacy.Approve(c.UserContext(), Caller(c), ID(c, "id"))
	return h.leaveRequest(c, "approve", err, "The erasure was approved.")
}

// RequestApproveTogether approves the requests that were opened together with one.
func (h *Handlers) RequestApproveTogether(c *fiber.Ctx) error {
	count, err := h.Privacy.ApproveTogether(c.UserContext(), Caller(c), ID(c, "id"))
	if err != nil {
		return h.leaveRequest(c, "", err, "")
	}
	return h.Redirect(c, togetherPath(c, ID(c, "id")), views.Count(count, "erasure was", "erasures were")+" approved.")
}

// RequestCancelTogether cancels the requests that were opened together with one.
func (h *Handlers) RequestCancelTogether(c *fiber.Ctx) error {
	count, err := h.Privacy.CancelTogether(c.UserContext(), Caller(c), ID(c, "id"))
	if err != nil {
		return h.leaveRequest(c, "", err, "")
	}
	return h.Redirect(c, togetherPath(c, ID(c, "id")), views.Count(count, "request was", "requests were")+" cancelled.")
}

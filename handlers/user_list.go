package handlers

import (
	"context"
	"net/http"
	"slices"

	"github.com/gofiber/fiber/v2"

	"userdesk/internal/directory"
	"userdesk/models"
	"userdesk/views"
)

const (
	usersPerPage = 50
	// countedUsers is where counting stops, as going on would take longer than it is worth.
	countedUsers = 10_000
)

// UserList searches the users.
func (h *Handlers) UserList(c *fiber.Ctx) error {
	list := readUserList(c)
	if form := Query(c); form.Get("field") != "" && list.Problem == nil {
		err := h.addFilter(c, &list, form)
		if err == nil {
			return h.Redirect(c, views.WithQuery(URL(c, "users"), list.Values()), "")
		}
		form.Err, list.FilterForm = models.Invalid("value", "%s", models.AsError(err).Message), form
		c.Status(http.StatusUnprocessableEntity)
	}
	return h.showUserList(c, list)
}

func readUserList(c *fiber.Ctx) views.UserList {
	form := Query(c)
	q, err := UserQuery(form)
	q.Restricted = directory.WithRestricted
	list := views.UserList{Query: q, Chosen: form.Values["col"], Paged: form.Get("cursor") != ""}
	if err != nil {
		list.Problem = models.AsError(err)
	}
	return list
}

func (h *Handlers) addFilter(c *fiber.Ctx, list *views.UserList, form *views.Form) error {
	filter := directory.Filter{Field: form.Get("field"), Operator: directory.Operator(form.Get("operator"))}
	if filter.Operator != directory.IsSet && filter.Operator != directory.IsNotSet {
		if filter.Values = []string{form.Text("value")}; filter.Operator == directory.Between {
			filter.Values = append(filter.Values, form.Text("until"))
		}
	}
	if slices.Contains(filter.Values, "") {
		return models.Invalid("value", "Enter a value to compare with.")
	}
	q := list.Query
	q.Filters = append(slices.Clone(q.Filters), filter)
	err := h.Users.Check(Caller(c), q)
	if err == nil {
		list.Query = q
	}
	return err
}

func (h *Handlers) showUserList(c *fiber.Ctx, list views.UserList) (err error) {
	ctx, caller := c.UserContext(), Caller(c)
	if list.Custom, err = h.Users.CustomFieldsFor(ctx, caller); err != nil {
		return err
	}
	if list.Saved, err = h.Users.SavedSearches(ctx, caller); err != nil {
		return err
	}
	if list.Problem == nil {
		err = h.findUsers(ctx, caller, &list, Query(c).Get("cursor"))
		if models.IsKind(err, models.KindInvalid) || models.IsKind(err, models.KindForbidden) {
			list.Problem = models.AsError(err)
		} else if err != nil {
			return err
		}
	}
	if list.Problem != nil {
		c.Status(Status(list.Problem.Kind))
	}
	if Partial(c) {
		return h.Render(c, views.UserResults(list))
	}
	return h.Render(c, views.UserListPage(list))
}

func (h *Handlers) findUsers(ctx context.Context, caller models.Caller, list *views.UserList, cursor string) (err error) {
	if list.Page, err = h.Users.List(ctx, caller, list.Query, cursor, usersPerPage); err != nil {
		return err
	}
	more := list.Paged || list.Page.Next != ""
	list.Count = views.UserCount{Users: int64(len(list.Page.Users)), More: more, Pending: more}
	if more && !list.Narrowed() {
		list.Count, err = h.countUsers(ctx, caller, list.Query) // The total of a whole workspace is kept ready.
	}
	return err
}

func (h *Handlers) countUsers(ctx context.Context, caller models.Caller, q directory.Query) (count views.UserCount, err error) {
	count.Users, count.More, err = h.Users.CountUpTo(ctx, caller, q, countedUsers)
	return count, err
}

// UserCount counts what a search finds, after its rows are on the page.
func (h *Handlers) UserCount(c *fiber.Ctx) (err error) {
	list := readUserList(c)
	if list.Count, err = h.countUsers(c.UserContext(), Caller(c), list.Query); err != nil {
		return err
	}
	return h.Render(c, views.UserTotal(list))
}

// UserSuggestions offers near spellings for a search that found nobody.
func (h *Handlers) UserSuggestions(c *fiber.Ctx) error {
	list := readUserList(c)
	spellings, err := h.Users.Suggest(c.UserContext(), Caller(c), list.Query)
	if err != nil {
		return err
	}
	return h.Render(c, views.UserSuggestions(list, spellings))
}

// UserFilterCondition gives the filter form the inputs that fit the chosen field.
func (h *Handlers) UserFilterCondition(c *fiber.Ctx) error {
	return h.Render(c, views.FilterCondition(views.NewForm("field", Query(c).Get("field"))))
}

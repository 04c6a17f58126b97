package views

import (
	"context"
	"net/url"
	"slices"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// MaxUserColumns is the most columns that the list shows beside the name.
const MaxUserColumns = 12

var defaultUserColumns = []string{"/email", "/external_id", "/address/country", "/created_at"}

// UserList is the Users page.
type UserList struct {
	Query directory.Query
	// Chosen is the pointers of the columns, and empty for the default ones.
	Chosen []string
	Page   *directory.Page
	// Paged is set on any page but the first.
	Paged bool
	Count UserCount
	// Custom is the workspace's custom attributes and extended profiles.
	Custom []*fields.Field
	Saved  []directory.SavedSearch
	// Problem says why the search could not run.
	Problem *models.Error
	// FilterForm and SaveForm are set when one of them was refused.
	FilterForm, SaveForm *Form
}

// UserCount is how many users a query finds.
type UserCount struct {
	Users int64
	// More means that there are more than Users, and Pending that a better figure can be fetched.
	More, Pending bool
}

func (c UserCount) figure() string {
	if c.More {
		return Number(c.Users) + "+"
	}
	return Number(c.Users)
}

func (c UserCount) text() string {
	if c.More {
		return c.figure() + " users"
	}
	return Count(c.Users, "user", "users")
}

func (c UserCount) exportLabel() string {
	if c.Users == 1 && !c.More {
		return "Export this user"
	}
	return "Export these " + c.figure()
}

// Values returns the list's state as URL parameters.
func (l UserList) Values() url.Values {
	values := QueryValues(l.Query)
	values["col"] = l.Chosen
	return values
}

func (l UserList) valuesWithout(name string) url.Values {
	values := l.Values()
	values.Del(name)
	return values
}

func (l UserList) url(ctx context.Context, q directory.Query) string {
	l.Query = q
	return WithQuery(URL(ctx, "users"), l.Values())
}

func (l UserList) pageURL(ctx context.Context, cursor string) string {
	if cursor == "" {
		return ""
	}
	values := l.Values()
	values.Set("cursor", cursor)
	return WithQuery(URL(ctx, "users"), values)
}

func (l UserList) withoutFilter(i int) directory.Query {
	l.Query.Filters = slices.Delete(slices.Clone(l.Query.Filters), i, i+1)
	return l.Query
}

// Narrowed reports whether the list is of fewer than all users.
func (l UserList) Narrowed() bool {
	return l.Query.Text != "" || len(l.Query.Filters) > 0 || len(l.Query.Subs) > 0
}

func (l UserList) columns() []*fields.Field {
	pointers := l.Chosen
	if len(pointers) == 0 {
		pointers = defaultUserColumns
	}
	var columns []*fields.Field
	for _, pointer := range pointers {
		if f := fields.Find(pointer); f != nil && f != fields.Name && len(columns) < MaxUserColumns {
			columns = append(columns, f)
		}
	}
	return columns
}

func (l UserList) shownPointers() map[string]bool {
	shown := map[string]bool{}
	for _, f := range l.columns() {
		shown[f.Pointer] = true
	}
	return shown
}

func (l UserList) headings(ctx context.Context) []Column {
	var headings []Column
	if Can(ctx, models.RoleAgent) {
		headings = append(headings, Column{Class: "user-tick", Content: selectAll()})
	}
	for _, f := range append([]*fields.Field{fields.Name}, l.columns()...) {
		heading := Column{Label: f.Label, Class: l.cellClass(f)}
		if f.Is(fields.Sortable) && directory.Usable(ViewerOf(ctx).Caller, f) {
			q := l.Query
			q.Sort = directory.Sort{Field: f.Pointer, Descending: f.Type == fields.TypeTime || f.Type == fields.TypeCount}
			if l.Query.Sort.Field == f.Pointer {
				q.Sort.Descending = !l.Query.Sort.Descending
				heading.Sorted = map[bool]string{false: "ascending", true: "descending"}[l.Query.Sort.Descending]
			}
			heading.SortURL = l.url(ctx, q)
		}
		headings = append(headings, heading)
	}
	return headings
}

// cellClass leaves the default columns out at phone width. Those that someone chose stay.
func (l UserList) cellClass(f *fields.Field) string {
	switch {
	case f.Type == fields.TypeCount:
		return "numeric"
	case len(l.Chosen) == 0 && f != fields.Name:
		return "wide-only"
	default:
		return ""
	}
}

// unseenMatch returns the field in which the search matched, if the row would not show why the user is listed.
func (l UserList) unseenMatch(ctx context.Context, u *models.User) *fields.Field {
	matches := func(text string) bool {
		return slices.ContainsFunc(directory.Highlight(text, l.Query.Text), func(span directory.Span) bool { return span.Matched })
	}
	if l.Query.Text == "" || matches(u.DisplayName()) {
		return nil
	}
	for _, pointer := range directory.Searched {
		f := fields.Lookup(pointer)
		if cell, _ := f.Cell(u, ViewerOf(ctx).Now); matches(shortened(cell)) {
			if l.shownPointers()[pointer] {
				return nil
			}
			return f
		}
	}
	return nil
}

func (l UserList) filterGroups(ctx context.Context) []fieldGroup {
	groups := groupFields(l.Custom, func(f *fields.Field) bool { return directory.Usable(ViewerOf(ctx).Caller, f) })
	grants := &groups[slices.IndexFunc(groups, func(g fieldGroup) bool { return g.Name == fields.GroupGrants })]
	for _, part := range fields.GrantFields {
		grants.Fields = append(grants.Fields, Option{Value: part.Pointer(), Label: part.Label})
	}
	return groups
}

func (l UserList) columnGroups() []fieldGroup {
	return groupFields(l.Custom, func(f *fields.Field) bool {
		return f != fields.Name && (f.Type != fields.TypeJSON || f.Custom())
	})
}

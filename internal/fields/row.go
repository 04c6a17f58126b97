package fields

import (
	"time"

	"userdesk/models"
)

// Row reads many pointers of one user after another. It goes through the custom
// attributes once for each user, where a Selector for each would go through them for each column.
type Row struct {
	// Needs is the fields that must be loaded for it.
	Needs Set

	columns []rowColumn
	holders []rowHolder
	user    *models.User
	now     time.Time
}

type rowColumn struct {
	*Selector
	// member is where Load puts the custom field that the pointer starts with. It is nil for other pointers.
	member *models.JSON
	// text is set if the pointer names a text field, as most do. That spares them the Selector's many cases.
	text func(*models.User) *string
}

type rowHolder struct {
	field   *Field
	members map[string]*models.JSON
	// filled lists the members that the last user had.
	filled []*models.JSON
}

// NewRow returns a reader of those pointers, whose grants get their state at now.
func NewRow(pointers []string, now time.Time) (*Row, error) {
	r := &Row{now: now}
	members := map[*Field]map[string]*models.JSON{Attributes: {}, Profiles: {}}
	for _, pointer := range pointers {
		selector, err := Select(pointer)
		if err != nil {
			return nil, err
		}
		column := rowColumn{Selector: selector}
		if selector.field != nil && len(selector.path) == 0 {
			column.text = selector.field.Text
		}
		if named := members[selector.field]; named != nil && len(selector.path) > 0 {
			if named[selector.path[0]] == nil {
				named[selector.path[0]] = new(models.JSON)
			}
			column.member = named[selector.path[0]]
		}
		r.columns, r.Needs = append(r.columns, column), r.Needs.Union(selector.Needs)
	}
	for field, named := range members {
		if len(named) > 0 {
			r.holders = append(r.holders, rowHolder{field: field, members: named})
		}
	}
	return r, nil
}

// Load makes u the user that Append reads.
func (r *Row) Load(u *models.User) {
	r.user = u
	for i := range r.holders {
		holder := &r.holders[i]
		for _, member := range holder.filled {
			*member = ""
		}
		holder.filled = holder.filled[:0]
		for name, value := range Members(*holder.field.JSON(u)) {
			if member := holder.members[name]; member != nil {
				*member, holder.filled = value, append(holder.filled, member)
			}
		}
	}
}

// Append is Selector.Append for the pointer at that position.
func (r *Row) Append(buf []byte, position int) ([]byte, ValueKind) {
	column := &r.columns[position]
	if column.text != nil {
		if text := *column.text(r.user); text != "" {
			return append(buf, text...), ValueText
		}
		return buf, ValueNone
	}
	if column.member != nil {
		return appendValue(buf, descend(*column.member, column.path[1:]))
	}
	return column.Append(buf, r.user, r.now)
}

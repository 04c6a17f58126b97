package handlers

import (
	"slices"
	"strings"

	"userdesk/internal/directory"
	"userdesk/models"
	"userdesk/views"
)

// UserQuery reads what views.QueryValues wrote. The directory checks what it says.
func UserQuery(form *views.Form) (directory.Query, error) {
	q := directory.Query{Text: form.Text("q"), Subs: form.Values["sub"], Sort: views.NewestFirst}
	if form.Get("sort") != "" || form.Get("dir") != "" {
		q.Sort = directory.Sort{Field: form.Get("sort"), Descending: form.Get("dir") == "desc"}
	}
	for _, text := range form.Values["f"] {
		filter, ok := parseFilter(text)
		if !ok {
			return q, models.Invalid("f", "A filter in this link is not complete.")
		}
		q.Filters = append(q.Filters, filter)
	}
	return q, nil
}

// parseFilter looks for the operator, because an attribute's name and a value can both have a "|".
func parseFilter(text string) (directory.Filter, bool) {
	parts := strings.Split(text, "|")
	for i := 1; i < len(parts); i++ {
		if operator := directory.Operator(parts[i]); slices.Contains(directory.Operators, operator) {
			filter := directory.Filter{Field: strings.Join(parts[:i], "|"), Operator: operator}
			if values := strings.Join(parts[i+1:], "|"); values != "" {
				filter.Values = strings.Split(strings.ReplaceAll(values, "\r\n", "\n"), "\n")
			}
			return filter, true
		}
	}
	return directory.Filter{}, false
}

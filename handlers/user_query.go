package handlers

import (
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

func parseFilter(text string) (directory.Filter, bool) {
	parts := strings.SplitN(text, "|", 3)
	if len(parts) < 3 {
		return directory.Filter{}, false
	}
	filter := directory.Filter{Field: strings.ReplaceAll(parts[0], views.BarInPointer, "|"), Operator: directory.Operator(parts[1])}
	if parts[2] != "" {
		filter.Values = strings.Split(strings.ReplaceAll(parts[2], "\r\n", "\n"), "\n")
	}
	return filter, true
}

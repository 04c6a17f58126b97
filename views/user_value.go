package views

import (
	"bytes"
	"encoding/json"
	"slices"
	"time"

	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// shortJSON is the longest JSON that is shown on one line.
const shortJSON = 60

func yesNo(flag string) string {
	if flag == "true" {
		return "Yes"
	}
	return "No"
}

// searchIn returns the search text to highlight in a field, which is none where search does not look.
func searchIn(f *fields.Field, search string) string {
	if slices.Contains(directory.Searched, f.Pointer) {
		return search
	}
	return ""
}

func indentJSON(compact string) string {
	var indented bytes.Buffer
	if json.Indent(&indented, []byte(compact), "", "  ") != nil {
		return compact
	}
	return indented.String()
}

func grantSummary(grants []models.Grant, now time.Time) string {
	active := 0
	for i := range grants {
		if grants[i].State(now) == models.GrantActive {
			active++
		}
	}
	return Number(active) + " active of " + Number(len(grants))
}

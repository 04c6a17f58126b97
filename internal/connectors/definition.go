package connectors

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

// The values of what a definition leaves out.
const (
	DefaultMaxRows        = 1000
	DefaultOverlapMinutes = 15
	DefaultCallbackHours  = 72
)

const (
	maxNameLength = 80
	maxStatements = 100
	maxSQLLength  = 20_000
	weekMinutes   = 7 * 24 * 60
)

// keysOf lists the keys that each kind has besides its name and kind.
var keysOf = map[models.SystemKind][]string{
	models.SystemSource:        {"url", "query", "mapping", "changed_at", "overlap_minutes", "every_minutes"},
	models.SystemTarget:        {"url", "statements", "max_rows", "check", "access_queries"},
	models.SystemWebhook:       {"url", "secret", "callback_hours"},
	models.SystemManual:        {"instructions"},
	models.SystemNotifications: {"url", "secret", "events"},
}

var errKind = models.Invalid("kind", "The kind must be postgres-source, postgres-target, webhook, manual or notifications.")

// ParseDefinition reads a system from JSON. It refuses a key that the kind does not have, as a misspelt "check" would check nothing.
func ParseDefinition(data []byte) (d models.SystemDefinition, err error) {
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	var given map[string]jsontext.Value
	if err := json.Unmarshal(data, &given); err != nil {
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			line := 1 + bytes.Count(data[:min(int(syntax.ByteOffset), len(data))], []byte("\n"))
			return d, models.Errorf(models.KindInvalid, "This is not valid JSON: %v on line %d.", syntax.Err, line)
		}
		return d, models.Errorf(models.KindInvalid, "The JSON must be one object, with a name and a kind.")
	}
	if err := json.Unmarshal(data, &d); err != nil {
		var key string
		if mismatch, ok := errors.AsType[*json.SemanticError](err); ok {
			key, _, _ = strings.Cut(strings.TrimPrefix(string(mismatch.JSONPointer), "/"), "/")
		}
		wanted := map[string]string{
			"statements": "a list of strings", "access_queries": "a list of strings", "events": "a list of strings",
			"mapping": "an object of strings", "max_rows": "a whole number", "overlap_minutes": "a whole number",
			"every_minutes": "a whole number", "callback_hours": "a whole number",
		}
		return d, models.Invalid(key, "%q must be %s.", key, cmp.Or(wanted[key], "a string"))
	}
	keys, known := keysOf[d.Kind]
	if !known {
		return d, errKind
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if key != "name" && key != "kind" && !slices.Contains(keys, key) {
			return d, models.Invalid(key, "A %s system has no key %.40q. Its keys are name, kind, %s.", d.Kind, key, strings.Join(keys, ", "))
		}
	}
	return d, nil
}

// normalise checks all of a definition but its URL and secret. It returns it without them, with its defaults, and with only its kind's keys.
func normalise(d models.SystemDefinition) (models.SystemDefinition, error) {
	clean := models.SystemDefinition{Name: strings.TrimSpace(d.Name), Kind: d.Kind}
	problems := []error{models.CheckText("name", clean.Name, maxNameLength)}
	if clean.Name == "" || strings.ContainsFunc(clean.Name, unicode.IsControl) {
		problems = append(problems, models.Invalid("name", "Give the system a name of one line."))
	}
	number := func(field string, value, fallback, most int) int {
		if value < 0 || value > most {
			problems = append(problems, models.Invalid(field, "%s must be from 1 to %d.", field, most))
		}
		return cmp.Or(value, fallback)
	}
	sql := func(rule sqlRule, texts ...string) []string {
		statements, err := rule.split(texts)
		problems = append(problems, err)
		return statements
	}
	switch d.Kind {
	case models.SystemSource:
		clean.Query = strings.Join(sql(queryRule, d.Query), "")
		clean.ChangedAt = strings.TrimSpace(d.ChangedAt)
		clean.OverlapMinutes = number("overlap_minutes", d.OverlapMinutes, DefaultOverlapMinutes, weekMinutes)
		clean.EveryMinutes = number("every_minutes", d.EveryMinutes, 0, weekMinutes)
		if len(d.Mapping) > 0 {
			clean.Mapping = d.Mapping
		}
		problems = append(problems, models.CheckText("changed_at", clean.ChangedAt, 63), checkMapping(d.Mapping))
	case models.SystemTarget:
		clean.Statements = sql(statementsRule, d.Statements...)
		clean.MaxRows = number("max_rows", d.MaxRows, DefaultMaxRows, 100_000_000)
		clean.Check = strings.Join(sql(checkRule, d.Check), "")
		clean.AccessQueries = sql(accessRule, d.AccessQueries...)
	case models.SystemWebhook:
		clean.CallbackHours = number("callback_hours", d.CallbackHours, DefaultCallbackHours, 30*24)
	case models.SystemManual:
		if clean.Instructions = strings.TrimSpace(d.Instructions); clean.Instructions == "" {
			problems = append(problems, models.Invalid("instructions", "Say what the operator must do."))
		}
		problems = append(problems, models.CheckText("instructions", clean.Instructions, 5000))
	case models.SystemNotifications:
		var err error
		clean.Events, err = chosenEvents(d.Events)
		problems = append(problems, err)
	default:
		return clean, errKind
	}
	return clean, cmp.Or(problems...)
}

// chosenEvents checks a choice of events. With no list at all, every event is chosen.
func chosenEvents(events []models.Event) ([]models.Event, error) {
	if events == nil {
		return models.Events, nil
	}
	if len(events) == 0 {
		return nil, models.Invalid("events", "Choose at least one event.")
	}
	for _, event := range events {
		if !slices.Contains(models.Events, event) {
			return nil, models.Invalid("events", "There is no event %.40q. The events are %s.", event, strings.Trim(fmt.Sprint(models.Events), "[]"))
		}
	}
	return slices.DeleteFunc(slices.Clone(models.Events), func(event models.Event) bool { return !slices.Contains(events, event) }), nil
}

func checkMapping(pointers map[string]string) error {
	for column, pointer := range pointers {
		if err := models.CheckText(mapping.FieldMapping, column+pointer, 500); err != nil {
			return err
		}
		if read, err := mapping.ParseOverrides([]string{"column=" + pointer}); err != nil || read["column"] != pointer {
			return models.Invalid(mapping.FieldMapping, "The column “%s” is mapped to “%s”, which is not a field. "+
				"Use a pointer such as /email or /custom_attributes/plan, or empty text to leave it out.", column, pointer)
		}
	}
	return nil
}

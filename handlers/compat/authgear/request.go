package authgear

import (
	"fmt"
	"slices"
	"strings"

	"userdesk/internal/fields"
	"userdesk/models"
)

// defaultPointers are the columns of a CSV that names none, in the order of the vendor's page.
var defaultPointers = strings.Fields(`
	/sub /preferred_username /email /phone_number /email_verified /phone_number_verified
	/name /given_name /middle_name /nickname /profile /picture /website /gender /birthdate /zoneinfo /locale
	/address/street_address /address/locality /address/region /address/postal_code /address/country
	/roles /groups /disabled /identities /mfa/emails /mfa/phone_numbers /mfa/totps /biometric_count /passkey_count`)

var (
	formats   = []string{string(models.FormatCSV), string(models.FormatNDJSON)}
	jsonTypes = map[byte]string{'{': "object", '[': "array", '"': "string", 't': "boolean", 'f': "boolean", 'n': "null"}
)

// cause is one finding, worded as a JSON Schema validator would.
type cause struct {
	Location string  `json:"location"`
	Kind     string  `json:"kind"`
	Details  details `json:"details"`
}

type details struct {
	Expected []string `json:"expected,omitempty"`
	Missing  []string `json:"missing,omitempty"`
	Format   string   `json:"format,omitempty"`
	Error    string   `json:"error"`
}

// causeOf words what the export engine refuses and the schema does not, such as too many columns.
func causeOf(failure *models.Error) cause {
	location := strings.Replace(failure.Field, "/name", "/field_name", 1)
	if strings.HasPrefix(location, "/fields") {
		location = "/csv" + location
	}
	return cause{location, "general", details{Error: failure.Message}}
}

// reading walks a request's body, which is known to be JSON, and gathers all that is wrong with it.
type reading struct {
	layout models.ExportLayout
	causes []cause
}

func readRequest(body models.JSON) (models.ExportLayout, []cause) {
	r := &reading{}
	if !r.is("", body, "object") {
		return r.layout, r.causes
	}
	r.require("", body, "format")
	for name, value := range fields.Members(body) {
		switch name {
		case "format":
			r.readFormat(value)
		case "csv":
			r.readCSV(value)
		default:
			r.refuse(strings.TrimPrefix(fields.Attributes.Member(name), fields.Attributes.Pointer), "additionalProperties", details{Error: "unknown key"})
		}
	}
	if r.layout.Format != models.FormatCSV {
		return models.ExportLayout{Format: r.layout.Format}, r.causes
	}
	return r.layout, r.causes
}

func (r *reading) readFormat(value models.JSON) {
	r.layout.Format = models.ExportFormat(fields.TextOf(value))
	if !slices.Contains(formats, fields.TextOf(value)) {
		r.refuse("/format", "enum", details{Expected: formats, Error: "must be csv or ndjson"})
	}
}

func (r *reading) readCSV(csv models.JSON) {
	if !r.is("/csv", csv, "object") {
		return
	}
	if escape := fields.MemberOf(csv, "escape_formulas"); escape != "" && r.is("/csv/escape_formulas", escape, "boolean") {
		r.layout.RawFormulas = escape == "false"
	}
	list := fields.MemberOf(csv, "fields")
	if list == "" || !r.is("/csv/fields", list, "array") {
		return
	}
	if list == "[]" {
		r.refuse("/csv/fields", "minItems", details{Error: "must have at least one item"})
	}
	for field := range fields.Elements(list) {
		r.layout.Columns = append(r.layout.Columns, r.readField(fmt.Sprintf("/csv/fields/%d", len(r.layout.Columns)), field))
	}
}

func (r *reading) readField(at string, field models.JSON) (column models.ExportColumn) {
	if !r.is(at, field, "object") {
		return column
	}
	if pointer := r.require(at, field, "pointer"); pointer != "" && r.is(at+"/pointer", pointer, "string") {
		column.Pointer = fields.TextOf(pointer)
		if _, err := fields.Tokens(column.Pointer); err != nil {
			r.refuse(at+"/pointer", "format", details{Format: "json-pointer", Error: "must be a JSON pointer such as /email"})
		}
	}
	if name := fields.MemberOf(field, "field_name"); name != "" && r.is(at+"/field_name", name, "string") {
		if column.Name = fields.TextOf(name); column.Name == "" {
			r.refuse(at+"/field_name", "minLength", details{Error: "must not be empty"})
		}
	}
	return column
}

func (r *reading) is(at string, value models.JSON, jsonType string) bool {
	if jsonTypes[value[0]] != jsonType {
		r.refuse(at, "type", details{Expected: []string{jsonType}, Error: "must be of type " + jsonType})
	}
	return jsonTypes[value[0]] == jsonType
}

func (r *reading) require(at string, object models.JSON, name string) models.JSON {
	value := fields.MemberOf(object, name)
	if value == "" {
		r.refuse(at, "required", details{Expected: []string{name}, Missing: []string{name}, Error: name + " is required"})
	}
	return value
}

// maxCauses keeps the answer to a large, wholly wrong body small.
const maxCauses = 100

func (r *reading) refuse(at, kind string, what details) {
	if len(r.causes) < maxCauses {
		r.causes = append(r.causes, cause{at, kind, what})
	}
}

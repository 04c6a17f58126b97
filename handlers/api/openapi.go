package api

import (
	"embed"
	"io/fs"
	"maps"
	"strings"
	"sync"

	"github.com/gofiber/fiber/v2"
	"go.yaml.in/yaml/v3"

	"userdesk/handlers/wire"
	"userdesk/internal/fields"
)

//go:embed openapi/*.yaml
var documentParts embed.FS

// object is part of the OpenAPI document, which is free-form to us.
type object = map[string]any

// OpenAPI answers GET openapi.json.
func (a API) OpenAPI(c *fiber.Ctx) error {
	shared, err := document()
	if err != nil {
		return err
	}
	own := maps.Clone(shared)
	own["servers"] = []object{{"url": a.Config.BaseURL}}
	return wire.Send(c, own)
}

// document joins the parts, and takes the user's fields from the catalogue so that they cannot fall behind it.
var document = sync.OnceValues(func() (object, error) {
	whole := object{"components": object{"schemas": object{"User": userSchema()}}}
	names, err := fs.Glob(documentParts, "openapi/*.yaml")
	for _, name := range names {
		var part object
		text, _ := documentParts.ReadFile(name) // Glob has just found it.
		if err := yaml.Unmarshal(text, &part); err != nil {
			return nil, err
		}
		merge(whole, part)
	}
	return whole, err
})

func merge(into, from object) {
	for name, value := range from {
		present, isObject := into[name].(object)
		if more, alsoObject := value.(object); isObject && alsoObject {
			merge(present, more)
		} else {
			into[name] = value
		}
	}
}

func userSchema() object {
	properties := object{}
	for _, f := range fields.Standard {
		member := object{f.Pointer[strings.LastIndexByte(f.Pointer, '/')+1:]: fieldSchema(f)}
		if parent, _, nested := strings.Cut(f.Pointer[1:], "/"); nested {
			member = object{parent: object{"type": "object", "nullable": true, "additionalProperties": false, "properties": member}}
		}
		merge(properties, member)
	}
	return object{"properties": properties}
}

func fieldSchema(f *fields.Field) object {
	schema := object{"title": f.Label, "nullable": true}
	maps.Copy(schema, map[fields.Type]object{
		fields.TypeText:   {"type": "string"},
		fields.TypeDate:   {"type": "string", "format": "date"},
		fields.TypeTime:   {"type": "string", "format": "date-time"},
		fields.TypeBool:   {"type": "boolean"},
		fields.TypeCount:  {"type": "integer", "format": "int64", "minimum": 0},
		fields.TypeList:   {"type": "array", "items": object{"type": "string"}},
		fields.TypeJSON:   {"type": "array", "items": object{"type": "object"}},
		fields.TypeGrants: {"type": "array", "items": object{"$ref": "#/components/schemas/Grant"}},
	}[f.Type])
	if f == fields.Attributes || f == fields.Profiles {
		schema["type"] = "object"
		delete(schema, "items")
	}
	if f.Is(fields.ReadOnly) {
		schema["readOnly"] = true
	}
	return schema
}

package openreplay

import (
	"maps"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// columns maps each of OpenReplay's user columns to the pointer that the directory knows it by.
var columns = withAttributeColumns(map[string]string{
	"$user_id":        directory.PublicID,
	"$email":          "/email",
	"$name":           "/name",
	"$first_name":     "/given_name",
	"$last_name":      "/family_name",
	"$created_at":     "/created_at",
	"$last_seen":      "/last_seen_at",
	"$phone":          "/phone_number",
	"$avatar":         "/picture",
	"$country":        "/address/country",
	"$state":          "/address/region",
	"$city":           "/address/locality",
	"$timezone":       "/zoneinfo",
	"$first_event_at": "/first_event_at",
	"properties":      "/custom_attributes",
},
	"$sdk_edition", "$sdk_version", "$current_url", "$initial_referrer", "$referring_domain", "$or_api_endpoint",
	"initial_utm_source", "initial_utm_medium", "initial_utm_campaign",
	"group_id1", "group_id2", "group_id3", "group_id4", "group_id5", "group_id6",
)

var (
	baseColumns = []string{"$user_id", "$email", "$name", "$first_name", "$last_name", "$created_at", "$last_seen"}
	allColumns  = slices.Collect(maps.Keys(columns))
)

func withAttributeColumns(pointers map[string]string, names ...string) map[string]string {
	for _, name := range names {
		pointers[name] = fields.Attributes.Member(name)
	}
	return pointers
}

func rowOf(u *models.User, names []string) wire.Flat {
	row := make(wire.Flat, len(names))
	for _, name := range names {
		row[name] = valueOf(u, columns[name])
	}
	return row
}

func valueOf(u *models.User, pointer string) jsontext.Value {
	if pointer == directory.PublicID {
		return wire.Quoted(u.PublicID())
	}
	f := fields.Find(pointer)
	switch {
	case f == fields.Attributes:
		return wire.Object(u.CustomAttributes)
	case f.Type == fields.TypeTime:
		return strconv.AppendInt(nil, millis(*f.Time(u)), 10)
	}
	cell, kind := f.Cell(u, u.UpdatedAt)
	if kind == fields.ValueNone || kind == fields.ValueText {
		return wire.Quoted(cell)
	}
	return jsontext.Value(cell)
}

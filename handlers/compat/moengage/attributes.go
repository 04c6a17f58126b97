package moengage

import (
	"userdesk/handlers/wire"
	"userdesk/internal/fields"
	"userdesk/models"
)

var standard = map[string]*fields.Field{
	"id":           fields.Sub,
	"customer_id":  fields.ExternalID,
	"email":        fields.Email,
	"mobile":       fields.Lookup("/phone_number"),
	"name":         fields.Name,
	"first_name":   fields.Lookup("/given_name"),
	"last_name":    fields.Lookup("/family_name"),
	"birthday":     fields.Lookup("/birthdate"),
	"gender":       fields.Lookup("/gender"),
	"city":         fields.Lookup("/address/locality"),
	"country":      fields.Lookup("/address/country"),
	"created_time": fields.CreatedAt,
	"last_seen":    fields.Lookup("/last_seen_at"),
}

var aliases = map[string]string{
	"uid": "customer_id", "u_em": "email", "u_mb": "mobile", "u_n": "name", "u_fn": "first_name", "u_ln": "last_name",
	"u_bd": "birthday", "u_gd": "gender", "cr_t": "created_time", "u_l_a": "last_seen",
}

// attributesOf returns the id and those asked for that the user has, each under the name that was asked for. None means all.
func attributesOf(u *models.User, asked []string) wire.Flat {
	all := wire.Flatten(u, standard)
	if len(asked) == 0 {
		return all
	}
	picked := wire.Flat{"id": all["id"]}
	for _, name := range asked {
		if full, isAlias := aliases[name]; isAlias && all[full] != nil {
			picked[name] = all[full]
		} else if all[name] != nil {
			picked[name] = all[name]
		}
	}
	return picked
}

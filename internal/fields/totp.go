package fields

import (
	"maps"
	"slices"
	"strings"

	"userdesk/models"
)

const redacted models.JSON = `"REDACTED"`

var totpSecrets = []string{"secret", "uri"}

// RedactTOTPs returns the list with each secret and URI reading REDACTED.
func RedactTOTPs(totps models.JSON) models.JSON {
	return editTOTPSecrets(totps, func(int, string, models.JSON) models.JSON { return redacted })
}

// KeepTOTPs returns the written list with each REDACTED replaced by what is stored in its place.
func KeepTOTPs(written, stored models.JSON) models.JSON {
	kept := slices.Collect(Elements(stored))
	return editTOTPSecrets(written, func(position int, name string, value models.JSON) models.JSON {
		if value == redacted && position < len(kept) && MemberOf(kept[position], name) != "" {
			return MemberOf(kept[position], name)
		}
		return value
	})
}

func editTOTPSecrets(totps models.JSON, edit func(position int, name string, value models.JSON) models.JSON) models.JSON {
	var edited []string
	for totp := range Elements(totps) {
		members := maps.Collect(Members(totp))
		for _, name := range totpSecrets {
			if value, ok := members[name]; ok {
				members[name] = edit(len(edited), name, value)
			}
		}
		if totp = objectOf(members); totp == "" {
			totp = "{}"
		}
		edited = append(edited, string(totp))
	}
	if edited == nil {
		return ""
	}
	return models.JSON("[" + strings.Join(edited, ",") + "]")
}

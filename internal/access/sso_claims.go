package access

import (
	"encoding/json"

	"github.com/coreos/go-oidc/v3/oidc"

	"userdesk/models"
)

// identity is who the provider says has come.
type identity struct {
	key, email, name string
	groups           []string
}

type claims map[string]json.RawMessage

func (c claims) fillFrom(info *oidc.UserInfo) error {
	var more claims
	if err := info.Claims(&more); err != nil {
		return err
	}
	// An email and its being verified must come from one source.
	if c["email_verified"] == nil {
		delete(c, "email")
	}
	for name, value := range more {
		if c[name] == nil {
			c[name] = value
		}
	}
	return nil
}

// text is "" for a claim that is missing or no string.
func (c claims) text(name string) (value string) {
	_ = json.Unmarshal(c[name], &value)
	return value
}

func (c claims) identity(key, groupsClaim string) (identity, error) {
	email, err := checkEmail(c.text("email"))
	if verified := string(c["email_verified"]) == "true" || c.text("email_verified") == "true"; err != nil || !verified {
		return identity{}, models.Errorf(models.KindForbidden, "The identity provider gave no verified email for you.")
	}
	who := identity{key: key, email: email}
	if name, err := checkName("name", c.text("name")); err == nil {
		who.name = name
	}
	// One group may come as a plain string.
	if json.Unmarshal(c[groupsClaim], &who.groups) != nil {
		who.groups = []string{c.text(groupsClaim)}
	}
	return who, nil
}

package privacy

import (
	"slices"
	"strings"

	"userdesk/models"
)

// Choice is one of the fixed answers to a question. Unlike free text it names nobody, so it outlives an erasure.
type Choice struct {
	// Value is stored, so it never changes.
	Value string
	Label string
}

// Choices are all the answers to one question.
type Choices []Choice

// The questions.
var (
	Types       = Choices{{string(models.RequestErasure), "Erasure"}, {string(models.RequestAccess), "Access"}}
	Regulations = Choices{{string(models.GDPR), "GDPR"}, {string(models.CCPA), "CCPA"}}
	Channels    = Choices{
		{"email", "Email"}, {"form", "Web form"}, {"chat", "Chat"}, {"phone", "Phone"}, {"post", "Post"},
		{"in_app", "In the application"}, {channelAPI, "API"}, {"other", "Other"},
	}
	IdentityChecks = Choices{
		{"signed_in", "Asked while signed in"}, {"account_email", "Wrote from the account’s email"},
		{"confirmation", "Confirmed a link or code"}, {"account_details", "Gave matching account details"},
		{"document", "Showed an identity document"}, {"representative", "Authorised representative"}, {"other", "Another way"},
	}
	RefusalGrounds = slices.Concat(Choices{
		{"identity_unconfirmed", "Identity could not be confirmed (Article 12(6))"},
		{"unfounded", "Manifestly unfounded (Article 12(5))"},
		{"excessive", "Excessive or repetitive (Article 12(5))"},
		{"still_needed", "No ground for erasure applies (Article 17(1))"},
		{"rights_of_others", "The rights and freedoms of others (Article 15(4))"},
	}, HoldGrounds, Choices{{"ccpa_exception", "An exception under the CCPA (section 1798.105(d))"}})
	HoldGrounds = Choices{
		{"expression", "Freedom of expression and information (Article 17(3)(a))"},
		{"legal_obligation", "A legal obligation or public task (Article 17(3)(b))"},
		{"public_health", "Public health (Article 17(3)(c))"},
		{"archiving", "Archiving, research or statistics (Article 17(3)(d))"},
		{"legal_claims", "Legal claims (Article 17(3)(e))"},
	}
	RestrictionGrounds = Choices{
		{"accuracy", "Accuracy is contested (Article 18(1)(a))"},
		{"unlawful", "Unlawful processing, and erasure is opposed (Article 18(1)(b))"},
		{"claims", "The person needs the data for legal claims (Article 18(1)(c))"},
		{"objection", "An objection is being weighed (Article 18(1)(d))"},
	}
)

const channelAPI = "api"

// Label returns what to call a stored value, and "" for one that is not among the choices.
func (c Choices) Label(value string) string {
	for _, choice := range c {
		if choice.Value == value {
			return choice.Label
		}
	}
	return ""
}

func (c Choices) check(field, value string) error {
	if c.Label(value) != "" {
		return nil
	}
	values := pluck(c, func(choice Choice) string { return choice.Value })
	return models.Invalid(field, "Choose the %s: one of %s.", strings.ReplaceAll(field, "_", " "), strings.Join(values, ", "))
}

func (c Choices) checkOptional(field, value string) error {
	if value == "" {
		return nil
	}
	return c.check(field, value)
}

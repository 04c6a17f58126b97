package connectors

import (
	"strings"
	"unicode"

	"gorm.io/gorm"
)

const subjectPurpose = "step subject"

// Subject is the person whom a request is about.
type Subject struct {
	RequestID  int64
	Sub        string
	ExternalID string
	Email      string
	// Unmatched is the identifier of a request that matched no user.
	Unmatched string
}

// Identifiers are what another system is told of a person. An empty one is absent.
type Identifiers struct {
	Sub        string `json:"sub,omitempty"`
	ExternalID string `json:"external_id,omitempty"`
	Email      string `json:"email,omitempty"`
}

func (s Subject) identifiers() Identifiers {
	if s.Unmatched == "" {
		return Identifiers{Sub: s.Sub, ExternalID: s.ExternalID, Email: s.Email}
	}
	ids := Identifiers{ExternalID: s.Unmatched}
	local, domain, _ := strings.Cut(s.Unmatched, "@")
	if local != "" && domain != "" && !strings.Contains(domain, "@") && !strings.ContainsFunc(s.Unmatched, unicode.IsSpace) {
		ids.Email = s.Unmatched
	}
	return ids
}

// parameters gives each identifier under the name by which a statement asks for it.
func (ids Identifiers) parameters() map[string]string {
	return map[string]string{"sub": ids.Sub, "external_id": ids.ExternalID, "email": ids.Email}
}

// identifiersOf opens the identifiers of a request that still has an open step.
func (s *Service) identifiersOf(db *gorm.DB, requestID int64) (ids Identifiers, err error) {
	var row struct{ Sealed []byte }
	if err := db.Table("step_subjects").Select("sealed").Take(&row, "request_id = ?", requestID).Error; err != nil {
		return ids, err
	}
	err = s.Keyring.OpenJSON(subjectPurpose, row.Sealed, &ids)
	return ids, err
}

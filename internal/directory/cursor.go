package directory

import (
	"encoding/json"

	"userdesk/models"
)

const cursorPurpose = "directory cursor"

// position is one user's place in an order. It stays valid when that user is changed or gone.
type position struct {
	Rank int    `json:"r"`
	Key  string `json:"k,omitempty"`
	Tie  string `json:"t"`

	userID int64
}

// cursor is sealed, because the key is a user's value. Clients keep cursors for days, so its JSON must stay readable.
type cursor struct {
	Workspace int64    `json:"w"`
	Sort      Sort     `json:"s"`
	At        position `json:"p"`
	Backward  bool     `json:"b,omitempty"`
}

func (s *Service) sealCursor(c cursor) string {
	plain, _ := json.Marshal(c) // Text and numbers cannot fail.
	return s.Keyring.SealToken(cursorPurpose, plain)
}

// openCursor returns nil for an empty token, which means the start.
func (s *Service) openCursor(token string, workspaceID int64, sort Sort) (*cursor, error) {
	if token == "" {
		return nil, nil
	}
	var c cursor
	plain, err := s.Keyring.OpenToken(cursorPurpose, token)
	if err != nil || json.Unmarshal(plain, &c) != nil || c.Workspace != workspaceID || c.Sort != sort {
		return nil, models.BadCursor()
	}
	return &c, nil
}

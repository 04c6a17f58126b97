package importer

import (
	"userdesk/internal/database"
	"userdesk/internal/fields"
)

const mappingPurpose = "import mapping"

func (s *Service) headerHash(imp *Import) []byte {
	names := make([]string, len(imp.Profiles))
	for i, profile := range imp.Profiles {
		names[i] = profile.Name
	}
	return s.Keyring.Hash("import header", names...)
}

// remember keeps the corrections of a real run for the next file with this header. A run with none forgets them.
func (s *Service) remember(tx *database.Tx, imp *Import) error {
	corrections, custom := map[int]string{}, false
	for i, column := range imp.Plan.Columns {
		if column.Chosen && column.Target != column.Automatic {
			f := fields.Find(column.Target)
			corrections[i], custom = column.Target, custom || (f != nil && f.Custom())
		}
	}
	if len(corrections) == 0 {
		return tx.Exec("DELETE FROM import_mappings WHERE workspace_id = ? AND header_hash = ?", imp.WorkspaceID, s.headerHash(imp)).Error
	}
	sealed, err := s.Keyring.SealJSON(mappingPurpose, corrections)
	if err != nil {
		return err
	}
	return tx.Exec(`INSERT INTO import_mappings VALUES (?, ?, ?, ?) ON CONFLICT (workspace_id, header_hash)
		DO UPDATE SET sealed = excluded.sealed, has_custom_names = excluded.has_custom_names`,
		imp.WorkspaceID, s.headerHash(imp), sealed, custom).Error
}

// recall gives an import that brings no mapping of its own the one remembered for its header.
func (s *Service) recall(tx *database.Tx, imp *Import) error {
	var stored struct{ Sealed []byte }
	err := tx.Raw("SELECT sealed FROM import_mappings WHERE workspace_id = ? AND header_hash = ?", imp.WorkspaceID, s.headerHash(imp)).Scan(&stored).Error
	if err != nil || stored.Sealed == nil || len(imp.Options.Mapping) > 0 {
		return err
	}
	var corrections map[int]string
	if err := s.Keyring.OpenJSON(mappingPurpose, stored.Sealed, &corrections); err != nil {
		return err
	}
	recalled := imp.Options
	recalled.Mapping = map[string]string{}
	for i, pointer := range corrections {
		recalled.Mapping[imp.Profiles[i].Name] = pointer
	}
	// The same header over other values may have a column that now holds secrets.
	if _, unfit := recalled.plan(imp.Profiles, imp.CreatedAt); unfit == nil {
		imp.Options, imp.Remembered = recalled, true
	}
	return nil
}

package directory

import (
	"slices"

	"userdesk/internal/database"
	"userdesk/models"
)

// hashesPerQuery stays well under PostgreSQL's limit on parameters.
const hashesPerQuery = 10_000

// AreSuppressed reports for each person whether any of their identifiers is on the suppression list.
// It is for records that cannot go through WriteIn, which checks the list itself.
func (s *Service) AreSuppressed(tx *database.Tx, workspace *models.Workspace, people []Identifiers) ([]bool, error) {
	var hashes [][]byte
	owners := map[string][]int{}
	for i, ids := range people {
		for _, hash := range s.SuppressionHashes(workspace, ids) {
			if owners[string(hash)] == nil {
				hashes = append(hashes, hash)
			}
			owners[string(hash)] = append(owners[string(hash)], i)
		}
	}
	suppressed := make([]bool, len(people))
	for chunk := range slices.Chunk(hashes, hashesPerQuery) {
		var listed []models.Suppression
		if err := tx.Find(&listed, "workspace_id = ? AND hash IN ?", workspace.ID, chunk).Error; err != nil {
			return nil, err
		}
		for _, row := range listed {
			for _, i := range owners[string(row.Hash)] {
				suppressed[i] = true
			}
		}
	}
	return suppressed, nil
}

package privacy

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/models"
)

const (
	ledgerPrefix  = "ledger/"
	ledgerVersion = 1
)

// ledgerFile is one batch of erasures, or one lifting. Files are kept for ever, so members are only ever added.
type ledgerFile struct {
	Version   int           `json:"version"`
	Workspace string        `json:"workspace"`
	At        time.Time     `json:"at"`
	Erased    []ledgerEntry `json:"erased,omitempty"`
	// Lifted holds the references of requests whose suppression ended.
	Lifted []string `json:"lifted,omitempty"`
	// Freed holds the hashes of emails that were taken off the list without the rest of their erasures.
	Freed [][]byte `json:"freed,omitempty"`
}

// ledgerEntry is enough to erase one person again, and to put their request back in the log.
type ledgerEntry struct {
	ID         int64             `json:"id"`
	Reference  string            `json:"reference"`
	Regulation models.Regulation `json:"regulation"`
	ReceivedOn time.Time         `json:"received_on"`
	DueOn      time.Time         `json:"due_on"`
	SubHash    []byte            `json:"sub_hash,omitempty"`
	Hashes     [][]byte          `json:"hashes"`
}

func (e *erasure) ledgerEntry() ledgerEntry {
	r := e.request
	return ledgerEntry{r.ID, r.Reference, r.Regulation, r.ReceivedOn, r.DueOn, e.subHash, e.hashes}
}

// appendToLedger keeps a file in the database for storeLedger. So storage never tells of
// a transaction that was rolled back, and no crash loses one that was committed.
func (s *Service) appendToLedger(tx *database.Tx, workspace *models.Workspace, file ledgerFile) error {
	// Keys sort in the order of their commits, even if clocks differ between nodes or a restore took the write clock back.
	var after time.Time
	err := eachRow(tx, "SELECT written_at FROM ledger_files ORDER BY key DESC LIMIT 1", nil, []any{&after}, func() {})
	if err != nil {
		return err
	}
	if file.At = s.Now(); !file.At.After(after) {
		file.At = after.Add(time.Microsecond)
	}
	file.Version, file.Workspace = ledgerVersion, workspace.Key
	content, err := json.Marshal(file)
	if err != nil {
		return err
	}
	key := ledgerPrefix + file.At.Format("20060102T150405.000000Z") + "-" + rand.Text()
	return execute(tx, pgx.NamedArgs{"key": key, "workspace": workspace.ID, "at": file.At, "content": content},
		"INSERT INTO ledger_files (key, workspace_id, written_at, unstored) VALUES (@key, @workspace, @at, @content)")
}

// storeLedger moves the ledger's newest files from the database to storage.
func (s *Service) storeLedger(ctx context.Context) error {
	var files []struct {
		Key      string
		Unstored []byte
	}
	if err := s.DB.Gorm(ctx).Raw("SELECT key, unstored FROM ledger_files WHERE unstored IS NOT NULL ORDER BY key").Scan(&files).Error; err != nil {
		return err
	}
	for _, file := range files {
		if err := s.Blobs.Put(ctx, file.Key, file.Unstored); err != nil {
			return err
		}
		if err := s.DB.Gorm(ctx).Exec("UPDATE ledger_files SET unstored = NULL WHERE key = ?", file.Key).Error; err != nil {
			return err
		}
	}
	return nil
}

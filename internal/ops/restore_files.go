package ops

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/app"
	"userdesk/internal/blob"
	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/internal/localdb"
	"userdesk/internal/privacy"
)

// saveUnstoredLedger rescues the ledger entries that a crash or an outage left only in the database about to be dropped.
func saveUnstoredLedger(ctx context.Context, cluster *localdb.Cluster, store *blob.Store) error {
	conn, err := pgx.Connect(ctx, cluster.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	var key string
	var content []byte
	rows, _ := conn.Query(ctx, "SELECT key, unstored FROM ledger_files WHERE unstored IS NOT NULL")
	_, err = pgx.ForEachRow(rows, []any{&key, &content}, func() error { return store.Put(ctx, key, content) })
	if err != nil && !database.HasCode(err, database.UndefinedTable) {
		return fmt.Errorf("keep the newest entries of the erasure ledger: %w", err)
	}
	return nil
}

// restoreFiles makes the storage hold the backup's files, and of the present ones only the ledger.
func restoreFiles(ctx context.Context, store *blob.Store, archive *zip.Reader) (restored int, err error) {
	present, err := storedKeys(ctx, store)
	if err != nil {
		return 0, err
	}
	for _, key := range present {
		if privacy.InLedger(key) {
			continue
		}
		if err := store.Delete(ctx, key); err != nil {
			return 0, err
		}
	}
	for _, entry := range archive.File {
		if key, isFile := strings.CutPrefix(entry.Name, filesFolder); isFile {
			if err := restoreFile(ctx, store, key, entry); err != nil {
				return 0, err
			}
			restored++
		}
	}
	return restored, store.SweepUnfinished(ctx, time.Now())
}

func restoreFile(ctx context.Context, store *blob.Store, key string, entry *zip.File) error {
	content, err := entry.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	file, err := store.Create(ctx, key)
	if err != nil {
		return err
	}
	defer file.Abort()
	if _, err := io.Copy(file, content); err != nil { //nolint:gosec // The backup is authenticated, and its files are not compressed.
		return err
	}
	return file.Commit()
}

// replayLedger erases again whoever the backup brought back, and takes them out of its stored files too.
func replayLedger(ctx context.Context, settings config.Config, log *slog.Logger) (erased int, err error) {
	a, err := app.Open(ctx, settings, log)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, a.Close()) }()
	replayed, err := a.Privacy.Replay(ctx)
	if err != nil {
		return 0, err
	}
	return replayed.Users, a.Privacy.FinishAll(ctx)
}

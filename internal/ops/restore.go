package ops

import (
	"archive/zip"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/blob"
	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/internal/keyring"
	"userdesk/internal/localdb"
)

// draftDatabase takes the backup first, so that a failure leaves the present data as it is.
const draftDatabase = "userdesk_restoring"

// RestoreSummary says what came back, and how many people the ledger then erased again.
type RestoreSummary struct {
	BackupSummary
	ErasedAgain int
}

// restoreMark exists from when a restore begins to replace data until it has replayed the ledger.
func restoreMark(settings config.Config) string { return filepath.Join(settings.DataDir, "restoring") }

// CheckDataDir refuses a data folder that is another account's, or that a restore has not finished with.
func CheckDataDir(settings config.Config) error {
	if _, err := os.Stat(restoreMark(settings)); err == nil {
		return errors.New("a restore of this data folder is running or was interrupted: wait for it, or run \"userdesk restore FILE --replace\" again")
	}
	return settings.CheckOwner()
}

// Restore replaces the private database and the stored files with those of a backup. It keeps
// the newer entries of the erasure ledger and replays them. Unless replace is set, it refuses to drop data.
func Restore(ctx context.Context, settings config.Config, log *slog.Logger, file *os.File, replace bool) (summary RestoreSummary, err error) {
	if err := errors.Join(RequirePrivateCluster(settings), settings.CheckOwner()); err != nil {
		return summary, err
	}
	archive, createdAt, err := unlock(&settings, file)
	if err != nil {
		return summary, err
	}
	summary.CreatedAt = createdAt
	store, err := blob.Open(ctx, settings.StorageURL, settings.DataDir, keyring.New(settings.Secret))
	if err != nil {
		return summary, err
	}
	cluster, err := localdb.Start(ctx, settings.DataDir)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()
	if err := mayRestore(ctx, cluster, store, replace); err != nil {
		return summary, err
	}
	if err := restoreDraft(ctx, cluster, archive); err != nil {
		return summary, errors.Join(err, administer(context.WithoutCancel(ctx), cluster, "DROP DATABASE IF EXISTS "+draftDatabase+" WITH (FORCE)"))
	}

	if err := saveUnstoredLedger(ctx, cluster, store); err != nil {
		return summary, err
	}
	if err := os.WriteFile(restoreMark(settings), nil, 0o600); err != nil {
		return summary, err
	}
	if err := administer(ctx, cluster, "DROP DATABASE "+localdb.Database, "ALTER DATABASE "+draftDatabase+" RENAME TO "+localdb.Database); err != nil {
		return summary, err
	}
	if summary.Files, err = restoreFiles(ctx, store, archive); err != nil {
		return summary, err
	}
	if summary.ErasedAgain, err = replayLedger(ctx, settings, log); err != nil {
		return summary, err
	}
	return summary, os.Remove(restoreMark(settings))
}

// unlock opens a backup with this installation's secret or, if there is none yet, with the one inside.
func unlock(settings *config.Config, file *os.File) (*zip.Reader, time.Time, error) {
	header, encrypted, err := readHeader(file)
	if err != nil {
		return nil, time.Time{}, err
	}
	err = settings.ReadSecret()
	isNew := errors.Is(err, fs.ErrNotExist)
	switch {
	case isNew && header.Secret == "":
		return nil, time.Time{}, fmt.Errorf("this backup leaves the secret out, and cannot be restored without it: "+
			"set USERDESK_SECRET to the original, or copy the original secret file to %s", settings.SecretPath())
	case isNew:
		settings.Secret = header.Secret
	case err != nil:
		return nil, time.Time{}, err
	}
	archive, err := openArchive(encrypted, keyring.New(settings.Secret))
	if err == nil && isNew {
		err = settings.KeepSecret(header.Secret)
	}
	return archive, header.CreatedAt, err
}

func mayRestore(ctx context.Context, cluster *localdb.Cluster, store *blob.Store, replace bool) error {
	if shared, err := cluster.Shared(ctx); err != nil {
		return err
	} else if shared {
		return errors.New("another userdesk is using this data folder: stop it, then restore")
	}
	// Another installation's files must not be deleted, and its ledger could not be read.
	_, err := store.Get(ctx, storageIDKey)
	if errors.Is(err, blob.ErrDamaged) {
		return fmt.Errorf("%s holds files that were made with another secret: restore into an empty data folder and empty storage", store.Location())
	}
	if err != nil && !errors.Is(err, blob.ErrNotFound) {
		return storageError(store, err)
	}
	if replace {
		return nil
	}
	conn, connectErr := pgx.Connect(ctx, cluster.URL())
	if connectErr != nil {
		return connectErr
	}
	defer conn.Close(ctx)
	var hasTables bool
	if err := conn.QueryRow(ctx, "SELECT to_regclass('installation') IS NOT NULL").Scan(&hasTables); err != nil {
		return err
	}
	if hasTables || err == nil {
		return errors.New("there is data here already, and all that changed since the backup would be lost, but for erasures: add --replace to go on")
	}
	return nil
}

func restoreDraft(ctx context.Context, cluster *localdb.Cluster, archive *zip.Reader) error {
	if err := administer(ctx, cluster, "DROP DATABASE IF EXISTS "+draftDatabase+" WITH (FORCE)", "CREATE DATABASE "+draftDatabase); err != nil {
		return err
	}
	dump, err := archive.Open(databaseEntry)
	if err != nil {
		return err
	}
	defer dump.Close()
	url := cluster.DatabaseURL(draftDatabase)
	err = runProgram(ctx, cluster, bufio.NewReaderSize(dump, copyBuffer), nil, "pg_restore", "--single-transaction", "--no-owner", "--no-privileges", "--dbname="+url)
	if err != nil {
		return err
	}
	db, err := database.Open(ctx, url, time.Now)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.Migrate(ctx); err != nil {
		return err
	}
	return db.Transact(ctx, func(tx *database.Tx) error {
		// Whoever held a lease is gone, and a dump has no statistics for the planner.
		return errors.Join(tx.AllowSlowStatements(), tx.Exec("DELETE FROM leases").Error, tx.Exec("ANALYZE").Error)
	})
}

func administer(ctx context.Context, cluster *localdb.Cluster, statements ...string) error {
	conn, err := pgx.Connect(ctx, cluster.DatabaseURL("postgres"))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

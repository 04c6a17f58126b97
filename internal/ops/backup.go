package ops

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"

	"userdesk/internal/app"
	"userdesk/internal/blob"
	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/internal/localdb"
)

// BackupSummary says what a backup holds.
type BackupSummary struct {
	CreatedAt time.Time
	Files     int
}

// RequirePrivateCluster refuses to back up or restore a database that someone else runs.
func RequirePrivateCluster(settings config.Config) error {
	if settings.DatabaseURL != "" {
		return errors.New("backup and restore are for the private PostgreSQL. With DATABASE_URL, use your server's own tools " +
			"(pg_dump, pg_restore) and copy the file storage; after a restore, keep the storage's ledger folder and run \"userdesk erasures replay\"")
	}
	return nil
}

// Backup writes the private database and every stored file to out, encrypted. A server may run meanwhile.
func Backup(ctx context.Context, a *app.App, out io.Writer, withSecret bool) (summary BackupSummary, err error) {
	cluster, err := localdb.Start(ctx, a.Config.DataDir)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()

	header := backupHeader{Format: backupFormat, Version: backupVersion, CreatedAt: a.Now()}
	if withSecret {
		header.Secret = a.Config.Secret
	}
	summary.CreatedAt = header.CreatedAt
	err = writeArchive(out, header, a.Keyring, func(archive *zip.Writer) error {
		return a.DB.Snapshot(ctx, func(tx *database.Tx) error {
			var snapshot string
			if err := tx.Raw("SELECT pg_export_snapshot()").Scan(&snapshot).Error; err != nil {
				return err
			}
			// The files come straight after the snapshot, while they still match it best.
			if summary.Files, err = addFiles(ctx, archive, a.Blobs); err != nil {
				return err
			}
			entry, err := addEntry(archive, databaseEntry)
			if err != nil {
				return err
			}
			return runProgram(ctx, cluster, nil, entry, "pg_dump", "--format=custom", "--compress=1", "--snapshot="+snapshot, "--dbname="+cluster.URL())
		})
	})
	return summary, err
}

func addEntry(archive *zip.Writer, name string) (io.Writer, error) {
	return archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
}

func addFiles(ctx context.Context, archive *zip.Writer, store *blob.Store) (added int, err error) {
	keys, err := storedKeys(ctx, store)
	if err != nil {
		return 0, err
	}
	for _, key := range keys {
		switch err := addFile(ctx, archive, store, key); {
		case err == nil:
			added++
		case !errors.Is(err, blob.ErrNotFound): // It may have expired, or been erased, since the listing.
			return 0, fmt.Errorf("back up %s in %s: %w", key, store.Location(), err)
		}
	}
	return added, nil
}

func addFile(ctx context.Context, archive *zip.Writer, store *blob.Store, key string) error {
	file, err := store.Open(ctx, key)
	if err != nil {
		return err
	}
	defer file.Close()
	entry, err := addEntry(archive, filesFolder+key)
	if err != nil {
		return err
	}
	if _, err = io.Copy(entry, file); errors.Is(err, blob.ErrNotFound) {
		return errors.New("it was deleted halfway through being read; run the backup again")
	}
	return errors.Join(err, ctx.Err())
}

func storedKeys(ctx context.Context, store *blob.Store) (keys []string, err error) {
	for entry, err := range store.List(ctx, "") {
		if err != nil {
			return nil, err
		}
		keys = append(keys, entry.Key)
	}
	return keys, nil
}

func runProgram(ctx context.Context, cluster *localdb.Cluster, in io.Reader, out io.Writer, name string, args ...string) error {
	var complaints strings.Builder
	program := exec.CommandContext(ctx, cluster.Program(name), args...)
	program.Stdin, program.Stdout, program.Stderr = in, out, &complaints
	// PG* variables are meant for some other server.
	program.Env = slices.DeleteFunc(program.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "PG") })
	if err := program.Run(); err != nil {
		return errors.Join(fmt.Errorf("%s: %w: %s", name, err, strings.TrimSpace(complaints.String())), ctx.Err())
	}
	return nil
}

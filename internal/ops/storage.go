// Package ops is what keeps an installation running: start-up checks, health, metrics, upkeep, doctor, backup and restore.
package ops

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"userdesk/internal/blob"
	"userdesk/internal/core"
	"userdesk/internal/database"
)

// storageIDKey is the file that holds the same id as installation.storage_id.
const storageIDKey = "storage-id"

// BindStorage marks the file storage as this database's on first use, and from then on refuses any other.
// A node on other storage would lose the files it writes, and keep the files it should erase.
func BindStorage(ctx context.Context, env *core.Env) error {
	bound, err := boundStorageID(ctx, env.DB)
	if err != nil {
		return err
	}
	if bound == "" {
		if bound, err = bindFirstStorage(ctx, env); err != nil {
			return err
		}
	}
	return matchStorage(ctx, env.Blobs, bound)
}

// AdoptStorage marks the configured storage as this database's, for when the original is lost.
func AdoptStorage(ctx context.Context, env *core.Env) error {
	// A new id, so that a node still on the old storage is refused.
	id := rand.Text()
	if err := env.Blobs.Put(ctx, storageIDKey, []byte(id)); err != nil {
		return err
	}
	return env.DB.Gorm(ctx).Exec("UPDATE installation SET storage_id = ?", id).Error
}

func boundStorageID(ctx context.Context, db *database.DB) (id string, err error) {
	err = db.Gorm(ctx).Raw("SELECT coalesce(storage_id, '') FROM installation").Scan(&id).Error
	return id, err
}

func bindFirstStorage(ctx context.Context, env *core.Env) (id string, err error) {
	err = env.DB.Transact(ctx, func(tx *database.Tx) error {
		if err := tx.Raw("SELECT coalesce(storage_id, '') FROM installation FOR UPDATE").Scan(&id).Error; err != nil || id != "" {
			return err
		}
		// The storage has an id already if the database was made anew, or an earlier try died here.
		found, err := env.Blobs.Get(ctx, storageIDKey)
		if errors.Is(err, blob.ErrNotFound) {
			found = []byte(rand.Text())
			err = env.Blobs.Put(ctx, storageIDKey, found)
		}
		if err != nil {
			return storageError(env.Blobs, err)
		}
		id = string(found)
		return tx.Exec("UPDATE installation SET storage_id = ?", id).Error
	})
	return id, err
}

func matchStorage(ctx context.Context, store *blob.Store, bound string) error {
	found, err := store.Get(ctx, storageIDKey)
	if err != nil && !errors.Is(err, blob.ErrNotFound) {
		return storageError(store, err)
	}
	if string(found) != bound {
		return fmt.Errorf("%s is not the file storage that this database and its other nodes use. "+
			"Give every node the same USERDESK_STORAGE_URL (S3, or a shared folder), or copy the files over whole. "+
			"If the original is lost for good, run \"userdesk doctor --adopt-storage\"", store.Location())
	}
	return nil
}

func storageError(store *blob.Store, err error) error {
	if errors.Is(err, blob.ErrDamaged) {
		return fmt.Errorf("%s holds files that were made with another USERDESK_SECRET, or its %s file is damaged. "+
			"Use the original secret or other storage; or, to go on regardless, run \"userdesk doctor --adopt-storage\"", store.Location(), storageIDKey)
	}
	return fmt.Errorf("use the file storage at %s: %w", store.Location(), err)
}

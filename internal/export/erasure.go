package export

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/jackc/pgx/v5"

	"userdesk/internal/database"
	"userdesk/internal/jobs"
	"userdesk/internal/pause"
	"userdesk/models"
)

// Holding is an export whose file held an erased person.
type Holding struct {
	ExportID  int64
	Format    models.ExportFormat
	Author    models.Actor
	CreatedAt time.Time
	// ByCommand means that the command wrote the file to its caller, out of our reach.
	ByCommand bool
	// Downloads are those made before the erasure, oldest first.
	Downloads []models.ExportDownload
}

// Yield lets an export that erasures keep overtaking be published. Call it before an erasure's transaction.
func (s *Service) Yield(ctx context.Context, workspace *models.Workspace) error {
	for {
		var waiting bool
		err := s.DB.Gorm(ctx).Raw(`SELECT EXISTS (SELECT FROM exports WHERE workspace_id = ? AND erasures_wait_until > now()
			AND (status = 'rewriting' AND failure = '' OR status = 'completed' AND stored))`, workspace.ID).Scan(&waiting).Error
		if err != nil || !waiting {
			return err
		}
		// There may be no worker. A failure is the export's to report, and must not stop the erasure.
		_ = s.Purge(ctx, workspace)
		if err := pause.For(ctx, watchEvery); err != nil {
			return err
		}
	}
}

// Forget takes people out of the workspace's exports, templates and saved searches, and returns by user ID the exports that ever held them.
// Call it in the erasure's transaction, after LockWrites and before Remove. It does no file work: it withdraws
// the files that hold them and queues the rewrites. Someone who is not in the directory has the ID 0.
func (s *Service) Forget(tx *database.Tx, workspace *models.Workspace, users []*models.User) (map[int64][]*Holding, error) {
	ids := roaring64.New()
	for _, u := range users {
		ids.Add(uint64(u.ID))
	}
	// With these locked nothing is published or downloaded until the erasure commits.
	var live []*models.Export
	err := tx.Clauses(forUpdate).Where("workspace_id = ?", workspace.ID).
		Where(isPending + " OR id IN (SELECT export_id FROM export_files)").Order("id").Find(&live).Error
	if err != nil {
		return nil, err
	}
	held, others, err := heldIn(tx, workspace, ids)
	if err != nil {
		return nil, err
	}
	renamed, err := s.scrub(tx, workspace, users, others)
	if err != nil {
		return nil, err
	}
	for _, e := range live {
		if err := s.markFiles(tx, e, ids, held[e.ID], renamed[e.ID]); err != nil {
			return nil, err
		}
		if !e.Stored && e.Status == models.ExportRunning {
			held[e.ID] = ids // Their rows may have gone down a pipe already, and it is too early to know.
		}
	}
	return holdings(tx, held)
}

// heldIn returns, for each export that held any of the users, which ones, and how many other people.
func heldIn(tx *database.Tx, workspace *models.Workspace, ids *roaring64.Bitmap) (map[int64]*roaring64.Bitmap, map[int64]uint64, error) {
	held, others := map[int64]*roaring64.Bitmap{}, map[int64]uint64{}
	return held, others, tx.Pgx(func(conn *pgx.Conn) error {
		rows, _ := conn.Query(tx.Context(), "SELECT e.id, m.user_ids FROM exports e JOIN export_members m ON m.export_id = e.id WHERE e.workspace_id = $1", workspace.ID)
		var exportID int64
		var stored []byte
		_, err := pgx.ForEachRow(rows, []any{&exportID, &stored}, func() error {
			members, err := decodeIDs(stored)
			if err == nil && members.Intersects(ids) {
				held[exportID] = roaring64.And(members, ids)
				others[exportID] = members.GetCardinality() - held[exportID].GetCardinality()
			}
			return err
		})
		return err
	})
}

// markFiles notes the erased users on each file of a locked export that may show them.
// Only of the current file is it known whom it holds, and only if no column named them.
func (s *Service) markFiles(tx *database.Tx, e *models.Export, ids, held *roaring64.Bitmap, renamed bool) error {
	var files []*exportFile
	if err := tx.Find(&files, "export_id = ?", e.ID).Error; err != nil {
		return err
	}
	for _, file := range files {
		shown := ids
		if file.State == fileCurrent && !renamed {
			shown = held
		}
		if shown == nil {
			continue
		}
		erased, err := decodeIDs(file.ErasedIDs)
		if err == nil {
			err = file.storeErased(tx, roaring64.Or(erased, shown))
		}
		if err == nil && file.State == fileCurrent {
			err = s.withdraw(tx, e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func holdings(tx *database.Tx, held map[int64]*roaring64.Bitmap) (map[int64][]*Holding, error) {
	byUser := map[int64][]*Holding{}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(held)), 1000) {
		var exports []*models.Export
		var downloads []models.ExportDownload
		err := errors.Join(
			tx.Select("id", "format", "author_kind", "author_ref", "created_at", "stored").Order("id").Find(&exports, ids).Error,
			tx.Order("at").Find(&downloads, "export_id IN ?", ids).Error)
		if err != nil {
			return nil, err
		}
		byExport := map[int64][]models.ExportDownload{}
		for _, download := range downloads {
			byExport[download.ExportID] = append(byExport[download.ExportID], download)
		}
		for _, e := range exports {
			holding := &Holding{ExportID: e.ID, Format: e.Format, Author: e.Author, CreatedAt: e.CreatedAt, ByCommand: !e.Stored, Downloads: byExport[e.ID]}
			for _, userID := range held[e.ID].ToArray() {
				byUser[int64(userID)] = append(byUser[int64(userID)], holding)
			}
		}
	}
	delete(byUser, 0)
	return byUser, nil
}

// StillHeld returns those of the erased users whom a file in storage may still hold.
func (s *Service) StillHeld(ctx context.Context, workspace *models.Workspace, ids []int64) ([]int64, error) {
	var marks [][]byte
	err := s.DB.Gorm(ctx).Raw(`SELECT f.erased_ids FROM export_files f JOIN exports e ON e.id = f.export_id
		WHERE f.workspace_id = ? AND e.stored AND f.erased_ids IS NOT NULL`, workspace.ID).Scan(&marks).Error
	if err != nil {
		return nil, err
	}
	held := roaring64.New()
	for _, mark := range marks {
		erased, err := decodeIDs(mark)
		if err != nil {
			return nil, err
		}
		held.Or(erased)
	}
	return slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return !held.Contains(uint64(id)) }), nil
}

// Purge does here what erasures have left to do in storage, but for what a live worker is doing.
func (s *Service) Purge(ctx context.Context, workspace *models.Workspace) error {
	var pending []*models.Export
	err := s.DB.Gorm(ctx).Select("id", "status", "stored").Find(&pending, "workspace_id = ? AND "+isPending, workspace.ID).Error
	for _, e := range pending {
		var failure error
		if e.Status == models.ExportRewriting && e.Stored {
			failure = s.rewrite(ctx, rewriteArgs{WorkspaceID: workspace.ID, ExportID: e.ID})
		} else if e.Status != models.ExportQueued {
			failure = s.Jobs.WithLease(ctx, queueArgs{WorkspaceID: workspace.ID}.lease(), func(ctx context.Context, lease *jobs.Lease) error {
				return s.endAbandoned(ctx, lease, workspace.ID)
			})
		}
		if !errors.Is(failure, jobs.ErrLeaseHeld) {
			err = errors.Join(err, failure)
		}
	}
	return errors.Join(err, s.expire(ctx))
}

package privacy

import (
	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"

	"userdesk/internal/database"
	"userdesk/models"
)

// Conditions on a row of requests.
const (
	isOpenErasure      = "type = 'erasure' AND closed_at IS NULL"
	isScheduledErasure = isOpenErasure + " AND status = 'scheduled'"
	// Both are read as they stand now, so that a policy or a hold also binds what was scheduled before it.
	awaitsApproval = "(" + isScheduledErasure + " AND NOT approved AND (SELECT require_approval FROM workspaces WHERE id = requests.workspace_id))"
	isHeld         = "(" + isOpenErasure + " AND EXISTS (SELECT FROM holds WHERE user_id = requests.user_id))"
	// openedWith is true of the request @with, and of those that the same call opened.
	openedWith = "(created_at, author_kind, author_ref) = (SELECT created_at, author_kind, author_ref FROM requests WHERE id = @with )"
	mayStart   = "status = 'scheduled' AND closed_at IS NULL AND NOT " + awaitsApproval + " AND NOT " + isHeld
)

// keyMakerID is models.Request.KeyMakerID.
const keyMakerID = `coalesce((SELECT k.author_ref FROM api_keys k
	WHERE requests.author_kind = 'key' AND k.id = requests.author_ref AND k.author_kind = 'operator'), 0)`

const requestColumns = "requests.*, " + awaitsApproval + " AS awaits_approval, " + isHeld + " AS held, " + keyMakerID + " AS key_maker_id," +
	" coalesce((SELECT sub::text FROM users WHERE id = requests.user_id), '') AS sub"

// requestsOf narrows a query to a workspace's requests.
func requestsOf(db *gorm.DB, workspace *models.Workspace) *gorm.DB {
	return db.Model(&models.Request{}).Where("requests.workspace_id = ?", workspace.ID)
}

func loadRequest(db *gorm.DB, workspace *models.Workspace, id int64) (*models.Request, error) {
	var request models.Request
	if err := requestsOf(db, workspace).Select(requestColumns).Take(&request, "id = ?", id).Error; err != nil {
		return nil, database.OrNotFound(err, "request")
	}
	return &request, nil
}

// execute runs statements that take whole lists as parameters. They are planned each time, as a list may hold one value or thousands.
func execute(tx *database.Tx, args pgx.NamedArgs, statements ...string) error {
	return tx.Pgx(func(conn *pgx.Conn) error {
		for _, statement := range statements {
			if _, err := conn.Exec(tx.Context(), statement, pgx.QueryExecModeCacheDescribe, args); err != nil {
				return err
			}
		}
		return nil
	})
}

// eachRow is execute for a query. It scans each row into targets, then calls visit.
func eachRow(tx *database.Tx, query string, args pgx.NamedArgs, targets []any, visit func()) error {
	return tx.Pgx(func(conn *pgx.Conn) error {
		rows, _ := conn.Query(tx.Context(), query, pgx.QueryExecModeCacheDescribe, args)
		_, err := pgx.ForEachRow(rows, targets, func() error {
			visit()
			return nil
		})
		return err
	})
}

// selectIDs is eachRow for a query that gives ids.
func selectIDs(tx *database.Tx, query string, args pgx.NamedArgs) (ids []int64, err error) {
	var id int64
	err = eachRow(tx, query, args, []any{&id}, func() { ids = append(ids, id) })
	return ids, err
}

// pluck returns one value of each item.
func pluck[T, V any](items []T, value func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

func idsOf(requests []*models.Request) []int64 {
	return pluck(requests, func(r *models.Request) int64 { return r.ID })
}

package audit

import (
	"context"
	"fmt"

	"userdesk/models"
)

// Names says what to call each actor on a page.
type Names map[models.Actor]string

// Of returns the actor's name, or a description if it has none or is gone.
func (n Names) Of(actor models.Actor) string {
	if name := n[actor]; name != "" {
		return name
	}
	switch actor.Kind {
	case models.ActorCommand:
		return "Command line"
	case models.ActorKey:
		return fmt.Sprintf("API key %d", actor.Ref)
	case models.ActorOperator:
		return fmt.Sprintf("Former operator %d", actor.Ref)
	default:
		return "Userdesk"
	}
}

var nameQueries = map[models.ActorKind]string{
	models.ActorOperator: "SELECT id, coalesce(nullif(name, ''), email) AS name FROM operators WHERE id IN ?",
	models.ActorKey:      "SELECT id, 'API key “' || name || '”' AS name FROM api_keys WHERE id IN ? AND name <> ''",
}

// Names looks up the actors' present names. Stored rows hold only their ids.
func (l *Log) Names(ctx context.Context, actors ...models.Actor) (Names, error) {
	ids := map[models.ActorKind][]int64{}
	for _, actor := range actors {
		ids[actor.Kind] = append(ids[actor.Kind], actor.Ref)
	}
	names := Names{}
	for kind, query := range nameQueries {
		if len(ids[kind]) == 0 {
			continue
		}
		var rows []struct {
			ID   int64
			Name string
		}
		if err := l.db.Gorm(ctx).Raw(query, ids[kind]).Scan(&rows).Error; err != nil {
			return nil, err
		}
		for _, row := range rows {
			names[models.Actor{Kind: kind, Ref: row.ID}] = row.Name
		}
	}
	return names, nil
}

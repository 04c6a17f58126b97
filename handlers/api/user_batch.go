package api

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// BatchLimit is the largest body of a batch write.
const BatchLimit = 16 << 20

type batchResult struct {
	Items []rowResult `json:"items"`
	counts
}

type counts struct {
	Rows int64 `json:"rows"`
	models.ImportCounts
}

func countsOf(tally models.ImportCounts) counts { return counts{tally.Rows(), tally} }

type rowResult struct {
	Index   int               `json:"index"`
	Outcome directory.Outcome `json:"outcome"`
	Sub     string            `json:"sub,omitempty"`
	Error   fault             `json:"error,omitzero"`
}

// UserBatch answers POST users/batch. A bad row is rejected by itself.
func (a API) UserBatch(c *fiber.Ctx) error {
	rows, isList, err := unwrap(c.Body(), "users", "items")
	if err != nil {
		return err
	}
	if !isList {
		return models.Invalid("/users", `The body must be a list of users, or {"users": [...]}.`)
	}
	results := make([]directory.Result, len(rows))
	var patches []*fields.Patch
	var places []int
	for i, row := range rows {
		if patch, err := fields.ParseRecord(row); err != nil {
			results[i] = directory.Result{Outcome: directory.Rejected, Err: models.AsError(err)}
		} else {
			patches, places = append(patches, patch), append(places, i)
		}
	}
	if err := a.liftIfAsked(c, patches...); err != nil {
		return err
	}
	written, err := a.Users.Write(c.UserContext(), handlers.Caller(c), patches...)
	if err != nil {
		return err
	}
	for i, result := range written {
		results[places[i]] = result
	}
	return wire.Send(c, batchResultOf(results))
}

func batchResultOf(results []directory.Result) batchResult {
	items := make([]rowResult, len(results))
	tally := map[directory.Outcome]int64{}
	for i, result := range results {
		tally[result.Outcome]++
		if items[i] = (rowResult{Index: i, Outcome: result.Outcome}); result.Err != nil {
			items[i].Error = faultOf(result.Err)
		} else {
			items[i].Sub = result.User.Sub
		}
	}
	return batchResult{items, countsOf(models.ImportCounts{
		Created: tally[directory.Created], Updated: tally[directory.Updated], Unchanged: tally[directory.Unchanged],
		Suppressed: tally[directory.Suppressed], Rejected: tally[directory.Rejected],
	})}
}

package privacy

import (
	"context"
	"time"

	"userdesk/models"
)

const receiptVersion = 1

// Receipt is the proof of one erasure. It holds dates, counts and ids, and nothing about the person.
// People keep receipts for years, so members are only ever added.
type Receipt struct {
	Version     int               `json:"version"`
	Reference   string            `json:"reference"`
	Workspace   string            `json:"workspace"`
	Regulation  models.Regulation `json:"regulation"`
	ReceivedOn  string            `json:"received_on"`
	DueOn       string            `json:"due_on"`
	Extended    bool              `json:"extended"`
	Approved    bool              `json:"approved"`
	OpenedAt    time.Time         `json:"opened_at"`
	ErasedAt    time.Time         `json:"erased_at"`
	CompletedAt time.Time         `json:"completed_at"`
	Findings
	FilesAwaitingPurge PendingFiles    `json:"files_awaiting_purge"`
	Systems            []ReceiptSystem `json:"systems"`
	Kept               []Kept          `json:"kept"`
}

// Findings is what the erasing transaction found.
type Findings struct {
	// FirstErasedAt is set when a restored backup brought the person back, and the ledger had them erased again.
	FirstErasedAt time.Time       `json:"first_erased_at,omitzero"`
	Erased        Counts          `json:"erased"`
	Exports       []ReceiptExport `json:"exports"`
}

// Counts says how much was erased. Records is 0 if the identifier matched nobody.
type Counts struct {
	Records        int64 `json:"records"`
	Grants         int64 `json:"grants"`
	Profiles       int64 `json:"profiles"`
	Visits         int64 `json:"visits"`
	Notes          int64 `json:"notes"`
	Files          int64 `json:"files"`
	AccessPackages int64 `json:"access_packages"`
	// OtherRequests lost their identifier and free text.
	OtherRequests int64 `json:"other_requests"`
}

// PendingFiles are the user's files that are out of reach but still in storage.
type PendingFiles struct {
	Count   int64     `json:"count"`
	PurgeBy time.Time `json:"purge_by,omitzero"`
}

// ReceiptExport is an export that held the person. Whoever downloaded it is a recipient under Article 19.
type ReceiptExport struct {
	ID        int64        `json:"id"`
	Format    string       `json:"format"`
	Created   ReceiptAct   `json:"created"`
	Downloads []ReceiptAct `json:"downloads"`
	// OutOfReach means that the export command wrote the file to its caller. Any other was rewritten or deleted.
	OutOfReach bool `json:"out_of_reach"`
}

// ReceiptAct is who did something and when. An operator or key is given by id, as a name would be personal data.
type ReceiptAct struct {
	By models.ActorKind `json:"by"`
	ID int64            `json:"id,omitzero"`
	At time.Time        `json:"at"`
}

// Actor returns who it was.
func (a ReceiptAct) Actor() models.Actor { return models.Actor{Kind: a.By, Ref: a.ID} }

// ReceiptSystem is what became of the erasure in one connected system.
type ReceiptSystem struct {
	Name  string            `json:"name"`
	Kind  models.SystemKind `json:"kind"`
	State models.StepState  `json:"state"`
	// InFull is false if the step was skipped, or a statement was not run because the person lacked its value.
	InFull  bool       `json:"in_full"`
	Summary string     `json:"summary"`
	Ended   ReceiptAct `json:"ended"`
}

// Kept is something that outlives an erasure.
type Kept struct {
	What string `json:"what"`
	Why  string `json:"why"`
}

var kept = []Kept{
	{"Keyed hashes of the person's ids and emails", "So that no import or restored backup brings them back"},
	{"This request's dates and steps, and a keyed hash of its ticket reference", "To show that it was answered in time (Article 5(2))"},
	{"Audit entries, with internal numbers only", "To show who acted on the record (Article 5(2))"},
	{"Earlier backups, and the database's log and dead rows", "They go as they are rotated; a restore repeats this erasure"},
}

// SignedReceipt returns the receipt of a completed erasure, as the JSON that Verify checks.
func (s *Service) SignedReceipt(ctx context.Context, workspace *models.Workspace, id int64) ([]byte, error) {
	r, err := s.Get(ctx, workspace, id)
	switch {
	case err != nil:
		return nil, err
	case r.Type != models.RequestErasure:
		return nil, models.Errorf(models.KindNotFound, "Only an erasure has a receipt.")
	case !r.HasReceipt():
		return nil, conflict("The request is %s. It gets its receipt once it is completed.", r.Status)
	}
	var document string
	err = s.DB.Gorm(ctx).Raw("SELECT document FROM receipts WHERE request_id = ?", id).Scan(&document).Error
	return []byte(document), err
}

// Receipt is SignedReceipt, checked and read.
func (s *Service) Receipt(ctx context.Context, workspace *models.Workspace, id int64) (*Receipt, error) {
	document, err := s.SignedReceipt(ctx, workspace, id)
	if err != nil {
		return nil, err
	}
	return Verify(document, PublicKey(s.Keyring))
}

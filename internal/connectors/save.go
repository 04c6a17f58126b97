package connectors

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"reflect"
	"strings"
	"time"

	"userdesk/internal/database"
	"userdesk/models"
)

// Saved is the outcome of saving a system.
type Saved struct {
	System  *models.System
	Created bool
	Changed bool
	// NewSecret is the signing secret, if one was made. It cannot be read again.
	NewSecret string
	// Warning says why the database could not be reached. The system is saved all the same.
	Warning string
}

// Save adds a system, or changes the one that has its name.
func (s *Service) Save(ctx context.Context, author Author, definition models.SystemDefinition) (*Saved, error) {
	if err := models.CheckText("name", definition.Name, maxNameLength); err != nil {
		return nil, err
	}
	var namesake int64
	err := s.DB.Gorm(ctx).Raw("SELECT id FROM systems WHERE workspace_id = ? AND lower(name) = lower(?)",
		author.Workspace.ID, strings.TrimSpace(definition.Name)).Scan(&namesake).Error
	if err != nil {
		return nil, err
	}
	return s.SaveAs(ctx, author, namesake, definition)
}

// SaveAs changes the system with that id, or adds one if the id is 0. Open steps use the change from their next attempt on.
func (s *Service) SaveAs(ctx context.Context, author Author, id int64, definition models.SystemDefinition) (*Saved, error) {
	d, err := s.draft(ctx, author, id, definition)
	if err != nil {
		return nil, err
	}
	saved := &Saved{System: &d.system, Created: id == 0}
	if d.system.Kind.IsSigned() && d.credentials.Secret == "" {
		d.credentials.Secret = newSecret()
		saved.NewSecret = d.credentials.Secret
	}
	if d.system.Kind.IsDatabase() {
		if saved.Warning, err = probe(ctx, d.credentials); err != nil {
			return nil, err
		}
	}
	if saved.Changed = d.credentials != d.storedCredentials || !reflect.DeepEqual(d.system.Definition, d.stored); !saved.Changed {
		return saved, nil
	}
	if d.system.Kind != models.SystemManual {
		if d.system.SealedCredentials, err = s.Keyring.SealJSON(credentialsPurpose, d.credentials); err != nil {
			return nil, err
		}
	}
	err = s.DB.Transact(ctx, func(tx *database.Tx) error { return s.store(tx, author, d) })
	if database.HasCode(err, database.UniqueViolation) {
		return nil, models.Invalid("name", "Another connected system has this name.")
	} else if err != nil {
		return nil, err
	}
	return saved, nil
}

// draft is a checked system that is not yet saved, beside what it would replace.
type draft struct {
	system            models.System
	credentials       credentials
	stored            models.SystemDefinition
	storedCredentials credentials
}

func (s *Service) draft(ctx context.Context, author Author, id int64, given models.SystemDefinition) (*draft, error) {
	d := &draft{system: models.System{WorkspaceID: author.Workspace.ID, Kind: given.Kind}}
	if id != 0 {
		stored, err := s.Get(ctx, author.Workspace, id)
		if err != nil {
			return nil, err
		}
		if d.storedCredentials, err = s.credentialsOf(stored); err != nil {
			return nil, err
		}
		d.system, d.stored, d.credentials = *stored, stored.Definition, d.storedCredentials
	}
	if err := author.Check(d.system.Kind); err != nil {
		return nil, err
	}
	definition, err := normalise(given)
	if err != nil {
		return nil, err
	}
	if definition.Kind != d.system.Kind {
		return nil, models.Invalid("name", "“%s” is a %s system, and cannot change its kind. Use another name.", d.system.Name, d.system.Kind)
	}
	d.system.Name, d.system.Definition = definition.Name, definition
	if definition.Kind == models.SystemManual {
		return d, nil
	}
	return d, d.takeCredentials(author, strings.TrimSpace(given.URL), strings.TrimSpace(given.Secret))
}

func (d *draft) takeCredentials(author Author, url, secret string) (err error) {
	if url != "" {
		d.credentials.URL, d.credentials.FromCommand = url, author.Actor.Kind == models.ActorCommand
	}
	if d.credentials.URL == "" {
		return models.Invalid("url", "Give the system's URL.")
	}
	if err := models.CheckText("url", url, 2000); err != nil {
		return err
	}
	if d.system.Kind.IsDatabase() {
		d.system.Address, err = databaseAddress(d.credentials)
		return err
	}
	if d.system.Address, err = webhookAddress(d.credentials.URL); err != nil {
		return err
	}
	if d.credentials.Secret = cmp.Or(secret, d.credentials.Secret); secret != "" {
		return checkSecret(secret)
	}
	return nil
}

// probe refuses a database that must never be connected. One that is merely down earns a warning, so that
// set-up can be applied in any order: each later connection is checked in the same way.
func probe(ctx context.Context, to credentials) (warning string, err error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	c, failure := connect(ctx, to)
	switch {
	case failure == nil:
		c.close(ctx)
		return "", nil
	case errors.Is(failure, errOwnDatabase) || errors.Is(failure, errNoPassword):
		return "", models.Invalid("url", "%s", failure)
	default:
		return failure.Error(), nil
	}
}

func (s *Service) store(tx *database.Tx, author Author, d *draft) error {
	system, next := &d.system, d.system.Definition
	columns := []string{"name", "definition", "address", "sealed_credentials", "updated_at"}
	if next.EveryMinutes != d.stored.EveryMinutes {
		if columns, system.NextRunAt = append(columns, "next_run_at"), nil; next.EveryMinutes > 0 {
			system.NextRunAt = new(s.Now())
		}
	}
	// Rows that have not changed may now read differently, so the next run reads them all.
	if d.credentials.URL != d.storedCredentials.URL || next.Query != d.stored.Query || next.ChangedAt != d.stored.ChangedAt ||
		!maps.Equal(next.Mapping, d.stored.Mapping) {
		columns, system.Mark = append(columns, markColumns...), models.SourceMark{}
	}
	if system.ID == 0 {
		if err := tx.Create(system).Error; err != nil {
			return err
		}
		return s.Audit.Record(tx.DB, author.Caller, systemEvent("system.added", system))
	}
	if stored := tx.Select(columns).Updates(system); stored.Error != nil || stored.RowsAffected == 0 {
		return cmp.Or[error](stored.Error, models.NotFound("connected system"))
	}
	return s.Audit.Record(tx.DB, author.Caller, systemEvent("system.changed", system))
}

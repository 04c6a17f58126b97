// Package app opens Userdesk's resources and wires its services, for the commands and the tests alike.
package app

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"userdesk/internal/access"
	"userdesk/internal/audit"
	"userdesk/internal/blob"
	"userdesk/internal/config"
	"userdesk/internal/connectors"
	"userdesk/internal/core"
	"userdesk/internal/database"
	"userdesk/internal/directory"
	"userdesk/internal/export"
	"userdesk/internal/importer"
	"userdesk/internal/jobs"
	"userdesk/internal/keyring"
	"userdesk/internal/localdb"
	"userdesk/internal/privacy"
)

// stopTimeout is how long interrupted jobs get to let go of their work.
const stopTimeout = 15 * time.Second

// App is one process's services.
type App struct {
	*core.Env
	Access  *access.Service
	Keys    *access.Keys
	Users   *directory.Service
	Imports *importer.Service
	Exports *export.Service
	Privacy *privacy.Service
	Systems *connectors.Service

	cluster *localdb.Cluster
}

// Open opens the app on the system's clock. Its workers start with Jobs.Start.
func Open(ctx context.Context, settings config.Config, log *slog.Logger) (*App, error) {
	return OpenWith(ctx, settings, log, time.Now)
}

// OpenWith is Open with another clock.
func OpenWith(ctx context.Context, settings config.Config, log *slog.Logger, clock func() time.Time) (*App, error) {
	a := &App{Env: &core.Env{
		Config: settings,
		Log:    log,
		Now:    func() time.Time { return clock().UTC().Truncate(time.Microsecond) },
	}}
	if err := a.openResources(ctx); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	a.Access = access.New(a.Env)
	a.Keys = access.NewKeys(a.Env)
	a.Users = directory.New(a.Env)
	a.Imports = importer.New(a.Env, a.Users)
	a.Systems = connectors.New(a.Env, a.Imports)
	a.Exports = export.New(a.Env, a.Users, a.Systems)
	a.Privacy = privacy.New(a.Env, a.Users, a.Imports, a.Exports, a.Systems)
	return a, nil
}

func (a *App) openResources(ctx context.Context) (err error) {
	if err := a.Config.CheckOwner(); err != nil {
		return err
	}
	if err := a.Config.EnsureSecret(); err != nil {
		return err
	}
	a.Keyring = keyring.New(a.Config.Secret)
	url := a.Config.DatabaseURL
	if url == "" {
		if a.cluster, err = localdb.Start(ctx, a.Config.DataDir); err != nil {
			return err
		}
		url = a.cluster.URL()
	}
	if a.DB, err = database.Open(ctx, url, a.Now); err != nil {
		return err
	}
	if err := a.DB.Migrate(ctx); err != nil {
		return err
	}
	if err := a.DB.BindSecret(ctx, a.Keyring.Fingerprint()); err != nil {
		return err
	}
	if a.Blobs, err = blob.Open(ctx, a.Config.StorageURL, a.Config.DataDir, a.Keyring); err != nil {
		return err
	}
	a.Audit = audit.New(a.DB, a.Now)
	a.Jobs, err = jobs.New(a.DB, a.Log)
	return err
}

// Close stops the workers, then the pools, then the private database.
func (a *App) Close() error {
	var failures []error
	if a.Jobs != nil {
		ctx, cancel := context.WithTimeout(context.Background(), stopTimeout)
		defer cancel()
		failures = append(failures, a.Jobs.Stop(ctx))
	}
	if a.DB != nil {
		failures = append(failures, a.DB.Close())
	}
	if a.cluster != nil {
		failures = append(failures, a.cluster.Close())
	}
	return errors.Join(failures...)
}

package testenv

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/models"
)

// App is the real app on a database and a data folder of its own, with one workspace.
type App struct {
	*app.App
	// Acme is the workspace "acme", and Caller is the command line at work in it.
	Acme   *models.Workspace
	Caller models.Caller

	t     testing.TB
	shift atomic.Int64
	logs  logBuffer
}

// New opens an app that closes with the test. Its workers run only after StartWorkers.
func New(t testing.TB, adjust ...func(*config.Config)) *App {
	t.Helper()
	settings := config.Config{
		DatabaseURL:    newDatabase(t, migrate),
		DataDir:        t.TempDir(),
		Listen:         "127.0.0.1:0",
		BaseURL:        "http://127.0.0.1",
		Secret:         "a made-up secret that only tests use",
		FilePurgeDays:  30,
		PasswordSignIn: true,
	}
	for _, change := range adjust {
		change(&settings)
	}
	a := open(t, settings)
	a.Acme = a.AddWorkspace("acme")
	a.Caller = models.CommandCaller(a.Acme)
	return a
}

// Node opens a second app on the same database and storage, as another process would.
func (a *App) Node() *App {
	node := open(a.t, a.Config)
	node.Acme, node.Caller = a.Acme, a.Caller
	node.shift.Store(a.shift.Load())
	return node
}

func open(t testing.TB, settings config.Config) *App {
	t.Helper()
	a := &App{t: t}
	clock := func() time.Time { return time.Now().Add(time.Duration(a.shift.Load())) }
	opened, err := app.OpenWith(t.Context(), settings, slog.New(slog.NewTextHandler(&a.logs, nil)), clock)
	OK(t, err)
	a.App = opened
	t.Cleanup(func() {
		if err := opened.Close(); err != nil {
			t.Errorf("close the app: %v", err)
		}
		if logs := a.Logs(); t.Failed() && logs != "" {
			t.Logf("the app's log:\n%s", logs)
		}
	})
	return a
}

func migrate(url string) error {
	ctx := context.Background()
	db, err := database.Open(ctx, url, time.Now)
	if err != nil {
		return err
	}
	return errors.Join(db.Migrate(ctx), db.Close())
}

// AddWorkspace makes another workspace, with the default policy.
func (a *App) AddWorkspace(key string) *models.Workspace {
	a.t.Helper()
	workspace := models.NewWorkspace(key, key)
	OK(a.t, a.DB.Gorm(a.t.Context()).Create(workspace).Error)
	return workspace
}

// SetPolicy changes and stores the settings of Acme.
func (a *App) SetPolicy(change func(*models.Workspace)) {
	a.t.Helper()
	change(a.Acme)
	OK(a.t, a.DB.Gorm(a.t.Context()).Select("*").Updates(a.Acme).Error)
}

// StartWorkers starts River and the sweeps.
func (a *App) StartWorkers() {
	a.t.Helper()
	OK(a.t, a.Jobs.Start(a.t.Context()))
}

// Advance moves the app's clock on. River and leases keep the real one, so follow it with Jobs.SweepNow.
func (a *App) Advance(by time.Duration) { a.shift.Add(int64(by)) }

// Logs returns all that the app has logged.
func (a *App) Logs() string {
	a.logs.Lock()
	defer a.logs.Unlock()
	return a.logs.text.String()
}

type logBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

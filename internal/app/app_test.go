package app_test

import (
	"errors"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestNodesThatStartTogetherMigrateOnce(t *testing.T) {
	t.Parallel()
	settings := config.Config{DatabaseURL: testenv.EmptyDatabase(t), DataDir: t.TempDir()}
	var starting sync.WaitGroup
	for range 3 {
		starting.Go(func() {
			node, err := app.Open(t.Context(), settings, slog.Default())
			if err == nil {
				err = node.Close()
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	starting.Wait()
}

func TestAnotherSecretIsRefused(t *testing.T) {
	t.Parallel()
	settings := testenv.New(t).Config
	settings.Secret = "another made-up secret that only tests use"
	_, err := app.Open(t.Context(), settings, slog.Default())
	testenv.Equal(t, errors.Is(err, database.ErrWrongSecret), true)
}

func TestNewerSchemaIsRefused(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	testenv.OK(t, a.DB.Gorm(t.Context()).Exec("INSERT INTO goose_db_version (version_id, is_applied) VALUES (99999, true)").Error)
	_, err := app.Open(t.Context(), a.Config, slog.Default())
	testenv.Equal(t, err != nil && strings.Contains(err.Error(), "run the newer release"), true)
}

package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func (s *shell) addSystem(format string, args ...any) (added addedSystem) {
	s.t.Helper()
	path := filepath.Join(s.t.TempDir(), "system.json")
	testenv.OK(s.t, os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o600))
	testenv.OK(s.t, json.Unmarshal([]byte(s.ok("system", "add", path, "--workspace", "acme")), &added))
	return added
}

const shopTarget = `{"name":"shop","kind":"postgres-target","url":%q,"statements":["DELETE FROM customers WHERE id = @external_id"]}`

func TestSystemAdd(t *testing.T) {
	t.Parallel()
	a, shop := testenv.New(t), remote.NewShop(t)
	sh := shellOn(t, a)
	testenv.Equal(t, sh.addSystem(shopTarget, remote.DownDatabase(t)), addedSystem{1, "shop", models.SystemTarget, "acme", "created", ""})
	testenv.Equal(t, sh.addSystem(shopTarget, shop.URL).Outcome, "updated")
	testenv.Equal(t, sh.addSystem(shopTarget, shop.URL).Outcome, "unchanged")
	if added := sh.addSystem(`{"name":"chat","kind":"notifications","url":"https://chat.example.com/x"}`); !strings.HasPrefix(added.Secret, "whsec_") {
		t.Errorf("got %+v, want a new secret", added)
	}
	for input, reason := range map[string]string{
		fmt.Sprintf(shopTarget, a.Config.DatabaseURL): "Userdesk's own database",
		`{"name":"a","kind":"manual","steps":[]}`:     `no key "steps"`,
		strings.Repeat(" ", maxDefinitionBytes+1):     "1 MiB",
	} {
		if got := sh.pipe(input, "system", "add", "-", "--workspace", "acme"); got.Code != 1 || got.Stdout != "" || !strings.Contains(got.Stderr, reason) {
			t.Errorf("got %+v, want %q", got, reason)
		}
	}
}

func TestAWorkerKilledBetweenStepsIsFollowedByAnother(t *testing.T) {
	t.Parallel()
	a, shop, killed := testenv.New(t, remote.AllowLoopback), remote.NewShop(t), make(chan struct{})
	mailer := remote.NewReceiver(t, func(http.ResponseWriter, remote.Message) {
		select {
		case <-killed:
		case <-t.Context().Done():
		}
	})
	sh := shellOn(t, a)
	sh.env = append(sh.env, "USERDESK_WEBHOOK_ALLOWED_RANGES=127.0.0.1", "USERDESK_BASE_URL="+a.Config.BaseURL)
	sh.addSystem(shopTarget, shop.URL)
	sh.addSystem(`{"name":"mailer","kind":"webhook","url":%q,"secret":%q}`, mailer.URL, remote.Secret)
	a.AddUser(`{"external_id":"7"}`)
	request, err := a.Privacy.Open(t.Context(), a.Caller, "7", privacy.Opening{Type: models.RequestErasure, RunNow: true})
	testenv.OK(t, err)
	steps := func() models.Steps {
		all, err := a.Systems.Steps(a.DB.Gorm(t.Context()), a.Acme.ID, request.ID)
		testenv.OK(t, err)
		return all[request.ID]
	}

	worker := sh.command("worker")
	testenv.OK(t, worker.Start())
	testenv.Eventually(t, "one step is done and the other under way", func() bool { return len(mailer.Messages()) == 1 && steps()[0].Ended() })
	testenv.OK(t, worker.Process.Kill())
	_ = worker.Wait() // It reports the kill.
	close(killed)

	testenv.OK(t, a.DB.Gorm(t.Context()).Exec("UPDATE leases SET expires_at = now()").Error)
	a.StartWorkers()
	testenv.Eventually(t, "the request completes", func() bool {
		request, err = a.Privacy.Get(t.Context(), a.Acme, request.ID)
		return err == nil && request.Status == models.RequestCompleted
	})
	testenv.Equal(t, []int{steps()[0].Attempts, steps()[1].Attempts}, []int{1, 2})
	testenv.Equal(t, mailer.Messages()[1], mailer.Messages()[0])
	testenv.Equal(t, shop.IDs("customers"), []int{1, 2})
}

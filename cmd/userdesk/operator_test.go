package main

import (
	"strings"
	"testing"

	"userdesk/internal/access"
	"userdesk/internal/testenv"
	"userdesk/models"
)

func TestWorkspaceAndOperatorCommands(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	sh := shellOn(t, a)
	sh.ok("workspace", "create", "Shop_2", "--name", "The Shop")
	sh.fails(1, "already exists", "workspace", "create", "Shop_2")
	sh.fails(2, "1 to 64 letters", "workspace", "create", "a/b")
	testenv.Equal(t, sh.ok("workspace", "list"), "acme\t"+a.Acme.Name+"\nShop_2\tThe Shop\n")

	const password = " a made-up password "
	create := func(typed, workspace, role string, code int, says string) {
		t.Helper()
		got := sh.pipe(typed+"\r\n", "operator", "create", "Ada@example.com", "--workspace", workspace, "--role", role, "--password-stdin")
		if got.Code != code || !strings.Contains(got.Stderr, says) {
			t.Errorf("got %+v, want exit %d and %q", got, code, says)
		}
	}
	create("short", "acme", "viewer", 2, "10 to 256 characters")
	create(password, "acme", "boss", 2, "viewer, agent, manager or admin")
	create(password, "acme", "viewer", 0, "is an owner")
	create("another password", "Shop_2", "admin", 1, "with another password")
	create(password, "Shop_2", "admin", 0, "")

	pass, err := a.Access.SignIn(t.Context(), "ada@example.com", password, access.Client{})
	testenv.OK(t, err)
	in, err := a.Access.Authenticate(t.Context(), pass.Token)
	testenv.OK(t, err)
	testenv.Equal(t, []models.Role{in.Memberships[0].Role, in.Memberships[1].Role}, []models.Role{models.RoleViewer, models.RoleAdmin})

	sh.fails(1, "no such operator", "operator", "recover", "bob@example.com")
	_, token, _ := strings.Cut(strings.TrimSpace(sh.ok("operator", "recover", "ada@example.com")), "/reset?token=")
	_, err = a.Access.Authenticate(t.Context(), pass.Token)
	_ = testenv.Refused(t, err, models.KindUnauthorized)
	_, err = a.Access.UseReset(t.Context(), token, "a new made-up password", access.Client{})
	testenv.OK(t, err)
}

package web_test

import (
	"net/http"
	"net/url"
	"regexp"
	"testing"
	"time"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
	"userdesk/views"
)

var linkToken = regexp.MustCompile(`\?token=(\w+)`)

func tokenIn(t *testing.T, text string) string {
	t.Helper()
	match := linkToken.FindStringSubmatch(text)
	if match == nil {
		t.Fatalf("no link in %s", text)
	}
	return match[1]
}

func invite(t *testing.T, admin *console.Client, workspace, email string, role models.Role) string {
	t.Helper()
	reply := admin.Post("/w/"+workspace+"/settings/members", url.Values{"email": {email}, "role": {string(role)}})
	return tokenIn(t, reply.Expect(http.StatusOK).Body)
}

func withToken(token string) url.Values {
	return url.Values{"token": {token}, "password": {console.Password}}
}

func TestSetUpWorksOnceAndOnlyByItsLink(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	link, err := site.Access.SetupLink(t.Context())
	testenv.OK(t, err)
	otherNodes, err := site.Access.SetupLink(t.Context())
	testenv.OK(t, err)
	setUp := func(client *console.Client, token string) *console.Reply {
		form := withToken(token)
		form.Set("email", "ada@example.com")
		return client.Post("/setup", form)
	}
	client := site.Visitor()
	client.Get("/login").Expect(http.StatusOK, "not set up yet")
	client.Get("/setup").Expect(http.StatusForbidden).Without("password")
	setUp(client, "guess").Expect(http.StatusGone)

	client.Get(link).Expect(http.StatusOK, "Set up Userdesk")
	setUp(client, tokenIn(t, link)).Expect(http.StatusSeeOther)
	client.Get("/operators").Expect(http.StatusOK, "Owner", "Admin in acme")
	setUp(site.Visitor(), tokenIn(t, link)).Expect(http.StatusGone)
	setUp(site.Visitor(), tokenIn(t, otherNodes)).Expect(http.StatusGone)
	link, err = site.Access.SetupLink(t.Context())
	testenv.OK(t, err)
	testenv.Equal(t, link, "")
}

func TestInvitationsWorkOnce(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	admin, guest := site.As(models.RoleAdmin), site.Visitor()
	replaced := invite(t, admin, "acme", "ada@example.com", models.RoleAdmin)
	token := invite(t, admin, "acme", "Ada@Example.com", models.RoleManager)
	guest.Get("/join?token=" + replaced).Expect(http.StatusGone)
	guest.Post("/reset", withToken(token)).Expect(http.StatusGone)
	guest.Post("/join", url.Values{"token": {token}, "password": {"short"}}).Expect(http.StatusUnprocessableEntity, "10 to 256")
	testenv.Equal(t, guest.Post("/join", withToken(token)).Location(), "/w/acme/")
	guest.Get("/w/acme/audit").Expect(http.StatusOK, "ada@example.com Added a member · manager")
	guest.Get("/w/acme/settings/members").Expect(http.StatusForbidden)
	site.Visitor().Post("/join", withToken(token)).Expect(http.StatusGone)
	admin.Post("/w/acme/settings/members", url.Values{"email": {"ada@example.com"}, "role": {"agent"}}).Expect(http.StatusUnprocessableEntity, "already a member")

	withdrawn := invite(t, admin, "acme", "bob@example.com", models.RoleAgent)
	admin.Post("/w/acme/settings/invitations/3/withdraw", nil).Expect(http.StatusSeeOther)
	guest.Get("/join?token=" + withdrawn).Expect(http.StatusGone)
	expired := invite(t, admin, "acme", "bob@example.com", models.RoleAgent)
	site.Advance(7 * 24 * time.Hour)
	guest.Get("/join?token=" + expired).Expect(http.StatusGone)
}

func TestAnAdminHasNoWayIntoAnotherWorkspace(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	acmeAdmin := site.As(models.RoleAdmin)
	otherAdmin := site.SignIn(site.AddOperator(site.AddWorkspace("other"), models.RoleAdmin))

	// Inviting someone gives no hold on their account.
	token := invite(t, otherAdmin, "other", acmeAdmin.Operator.Email, models.RoleViewer)
	stranger := site.Visitor()
	stranger.Post("/join", withToken(token))
	expectSignedOut(t, stranger)
	otherAdmin.Post("/join", withToken(token)).Expect(http.StatusForbidden, "for another email")
	acmeAdmin.Post("/join", withToken(token)).Expect(http.StatusSeeOther)

	// Nor does taking an email first bring what is later meant for its holder.
	squatter := site.Visitor()
	squatter.Post("/join", withToken(invite(t, otherAdmin, "other", "new@example.com", models.RoleAdmin))).Expect(http.StatusSeeOther)
	meant := invite(t, acmeAdmin, "acme", "new@example.com", models.RoleAdmin)
	squatter.Get("/w/acme/audit").Expect(http.StatusNotFound)

	// Ids from one workspace mean nothing in another.
	agent := views.ID(site.AddOperator(site.Acme, models.RoleAgent).ID)
	otherAdmin.Post("/w/other/settings/members/"+agent+"/role", url.Values{"role": {"admin"}}).Expect(http.StatusNotFound)
	otherAdmin.Post("/w/other/settings/members/"+agent+"/remove", nil).Expect(http.StatusNotFound)
	otherAdmin.Post("/w/other/settings/invitations/3/withdraw", nil).Expect(http.StatusNotFound)
	squatter.Get("/join?token="+meant).Expect(http.StatusOK, "Join acme")
}

func TestALowerRoleHoldsFromTheNextRequest(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	admin, other := site.As(models.RoleAdmin), site.As(models.RoleAdmin)
	wayBack := invite(t, other, "acme", "second-self@example.com", models.RoleAdmin)
	member := "/w/acme/settings/members/" + views.ID(other.Operator.ID)
	admin.Post(member+"/role", url.Values{"role": {"agent"}}).Follow().Expect(http.StatusOK, "Their role is now agent.")
	other.Get("/w/acme/audit").Expect(http.StatusForbidden)
	site.Visitor().Post("/join", withToken(wayBack)).Expect(http.StatusGone)
	admin.Post(member+"/remove", nil).Expect(http.StatusSeeOther)
	other.Get("/w/acme/audit").Expect(http.StatusNotFound)
	other.Get("/").Follow().Expect(http.StatusOK, "You are in no workspace")
	admin.Post("/w/acme/settings/members/"+views.ID(admin.Operator.ID)+"/remove", nil).Expect(http.StatusConflict, "last admin")
}

func TestOwnersManageTheInstallation(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	owner, agent := site.SignIn(site.AddOwner()), site.As(models.RoleAgent)
	self, them := "/operators/"+views.ID(owner.Operator.ID), "/operators/"+views.ID(agent.Operator.ID)

	owner.Post("/workspaces", url.Values{"key": {"no spaces"}}).Expect(http.StatusUnprocessableEntity, "1 to 64 letters", `value="no spaces"`)
	owner.Post("/workspaces", url.Values{"key": {"acme"}}).Expect(http.StatusConflict, "already exists")
	testenv.Equal(t, owner.Post("/workspaces", url.Values{"key": {"Acme"}}).Location(), "/w/Acme/")
	site.AddWorkspace("other")
	owner.Post("/workspaces/other/join", nil)
	owner.Get("/w/other/audit").Expect(http.StatusOK, "Added a member · admin")

	token := tokenIn(t, owner.Post(them+"/reset", nil).Expect(http.StatusOK).Body)
	expectSignedOut(t, agent)
	agent.Post("/login", credentials(agent.Operator.Email, console.Password)).Expect(http.StatusUnprocessableEntity)
	agent.Post("/reset", withToken(token)).Expect(http.StatusSeeOther)
	agent.Get("/account").Expect(http.StatusOK, agent.Operator.Email)
	site.Visitor().Post("/reset", withToken(token)).Expect(http.StatusGone)

	owner.Post(self+"/owner", nil).Expect(http.StatusConflict, "last owner")
	owner.Post(self+"/remove", nil).Expect(http.StatusConflict, "last owner")
	owner.Post(them+"/owner", url.Values{"owner": {"on"}})
	agent.Post(self+"/remove", nil).Expect(http.StatusSeeOther)
	expectSignedOut(t, owner)
	agent.Get("/audit").Expect(http.StatusOK, "Former operator 1 Reset an operator's sign-in", "Removed an operator", "Refused a sign-in")
}

package web_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"userdesk/internal/config"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

type ssoSite struct {
	*console.Site
	t        *testing.T
	provider *mockoidc.MockOIDC
}

func startSSO(t *testing.T, passwords bool) ssoSite {
	t.Parallel()
	provider, err := mockoidc.Run()
	testenv.OK(t, err)
	t.Cleanup(func() { testenv.OK(t, provider.Shutdown()) })
	return ssoSite{t: t, provider: provider, Site: console.Start(t, func(settings *config.Config) {
		settings.PasswordSignIn = passwords
		settings.OIDC = config.OIDC{
			Issuer: provider.Issuer(), ClientID: provider.ClientID, ClientSecret: provider.ClientSecret,
			GroupsClaim: "groups", GroupRoles: "cn=leads,dc=example=acme:manager; support=acme:agent; support=gone:admin",
		}
	})}
}

func person(email string, groups ...string) *mockoidc.MockUser {
	return &mockoidc.MockUser{Subject: "id-" + email, Email: email, EmailVerified: true, Groups: groups}
}

// authorize goes to the provider, and returns the address that it sends the browser back to.
func (s ssoSite) authorize(client *console.Client, who *mockoidc.MockUser, tamper ...func(url.Values)) string {
	s.t.Helper()
	s.provider.QueueUser(who)
	target, err := url.Parse(client.Get("/login/sso?next=/workspaces").Expect(http.StatusSeeOther).Location())
	testenv.OK(s.t, err)
	query := target.Query()
	testenv.Equal(s.t, query.Get("code_challenge_method"), "S256")
	for _, change := range tamper {
		change(query)
	}
	target.RawQuery = query.Encode()
	return client.Get(target.String()).Expect(http.StatusFound).Location()
}

func (s ssoSite) signIn(who *mockoidc.MockUser) (*console.Client, *console.Reply) {
	s.t.Helper()
	client := s.Visitor()
	return client, client.Get(s.authorize(client, who))
}

func TestRolesFollowGroups(t *testing.T) {
	site := startSSO(t, true)
	_, reply := site.signIn(person("early@example.com", "support"))
	reply.Expect(http.StatusForbidden, "not set up yet")
	owner := site.AddOwner()

	client, reply := site.signIn(person("ada@example.com", "support", "cn=leads,dc=example"))
	reply.Follow().Expect(http.StatusOK, "acme Manager")
	client.Get("/operators").Expect(http.StatusForbidden)
	client.Get("/account").Without("Change password")
	site.signIn(person("ada@example.com", "support"))
	client.Get("/workspaces").Expect(http.StatusOK, "acme Agent")
	site.signIn(person("ada@example.com"))
	client.Get("/workspaces").Expect(http.StatusOK, "You are in no workspace")

	_, reply = site.signIn(person(owner.Email, "support"))
	reply.Follow().Expect(http.StatusOK, "acme Admin")
	site.SignIn(owner)
}

func TestSingleSignOnRefuses(t *testing.T) {
	site := startSSO(t, true)
	owner := site.AddOwner()
	refused := func(client *console.Client, callback string, status int, reason string) {
		t.Helper()
		client.Get(callback).Expect(status, reason)
		expectSignedOut(t, client)
	}
	client, unverified, successor := site.Visitor(), person(owner.Email), person(owner.Email)
	unverified.EmailVerified, successor.Subject = false, "someone else"

	refused(client, site.authorize(client, unverified), http.StatusForbidden, "no verified email")
	refused(client, site.authorize(client, person("nobody@example.com", "sales")), http.StatusForbidden, "Ask an admin for an invitation")
	for parameter, reason := range map[string]string{"state": "another browser", "nonce": "did not work", "code_challenge": "did not work"} {
		callback := site.authorize(client, person(owner.Email), func(query url.Values) { query.Set(parameter, "altered") })
		refused(client, callback, http.StatusUnprocessableEntity, reason)
	}
	callback := site.authorize(client, person(owner.Email))
	refused(site.Visitor(), callback, http.StatusUnprocessableEntity, "another browser")
	client.Get(callback).Expect(http.StatusSeeOther)

	client = site.Visitor()
	refused(client, site.authorize(client, successor), http.StatusForbidden, "belongs to another person")
	if logs := site.Logs(); strings.Contains(logs, site.provider.ClientSecret) || strings.Contains(logs, owner.Email) {
		t.Errorf("the log has a secret or an email:\n%s", logs)
	}
}

func TestSingleSignOnShutsOutWhoeverTookTheEmailFirst(t *testing.T) {
	site := startSSO(t, true)
	otherAdmin := site.SignIn(site.AddOperator(site.AddWorkspace("other"), models.RoleAdmin))
	squatter := site.Visitor()
	squatter.Post("/join", withToken(invite(t, otherAdmin, "other", "ada@example.com", models.RoleViewer))).Expect(http.StatusSeeOther)

	_, reply := site.signIn(person("ada@example.com", "support"))
	reply.Follow().Expect(http.StatusOK, "acme Agent")
	expectSignedOut(t, squatter)
	squatter.Post("/login", credentials("ada@example.com", console.Password)).Expect(http.StatusUnprocessableEntity)
}

func TestWithPasswordsOff(t *testing.T) {
	site := startSSO(t, false)
	operator, guest := site.AddOwner(), site.Visitor()
	guest.Get("/login").Expect(http.StatusOK, "Continue with single sign-on").Without(`type="password"`)
	guest.Post("/login", credentials(operator.Email, console.Password)).Expect(http.StatusForbidden, "Passwords are turned off")

	owner, _ := site.signIn(person(operator.Email))
	token := invite(t, owner, "acme", "ada@example.com", models.RoleViewer)
	guest.Post("/join", withToken(token))
	expectSignedOut(t, guest)
	ada, reply := site.signIn(person("Ada@example.com"))
	reply.Follow().Expect(http.StatusOK, "acme Viewer")
	guest.Get("/join?token=" + token).Expect(http.StatusGone)

	phone := enrol(t, site.Site, ada)
	ada, reply = site.signIn(person("Ada@example.com"))
	testenv.Equal(t, reply.Location(), "/login/code?next=%2Fworkspaces")
	expectSignedOut(t, ada)
	ada.Post("/login/code", phone.next())
	ada.Get("/account").Expect(http.StatusOK)

	// The way in while the provider is down.
	link, err := site.Access.Recover(t.Context(), operator.Email)
	testenv.OK(t, err)
	guest.Post("/reset", url.Values{"token": {tokenIn(t, link)}})
	guest.Get("/operators").Expect(http.StatusOK)
}

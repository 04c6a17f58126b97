package web_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"userdesk/internal/config"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func credentials(email, password string) url.Values {
	return url.Values{"email": {email}, "password": {password}}
}

func expectSignedOut(t *testing.T, client *console.Client) {
	t.Helper()
	testenv.Equal(t, client.Get("/account").Location(), "/login?next=%2Faccount")
}

func TestSigningOutRevokesTheCookie(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	operator, client := site.AddOperator(site.Acme, models.RoleAgent), site.Visitor()
	before := client.CSRFToken()
	reply := client.Post("/login", credentials(" "+strings.ToUpper(operator.Email), console.Password))
	cookie, err := http.ParseSetCookie(reply.Header.Get("Set-Cookie"))
	testenv.OK(t, err)
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.MaxAge != 86400 || client.CSRFToken() == before {
		t.Errorf("want a new token in a guarded cookie, got %v", cookie)
	}
	testenv.Equal(t, reply.Follow().Location(), "/w/acme/")

	copied := site.Peer().Visitor().With("Cookie", cookie.Name+"="+cookie.Value)
	copied.Get("/account").Expect(http.StatusOK, operator.Email)
	client.Post("/logout", nil).Follow().Expect(http.StatusOK, "You are signed out.")
	client.Get("/login").Without("You are signed out.")
	expectSignedOut(t, copied)
	expectSignedOut(t, site.Visitor().With("Cookie", cookie.Name+"=nonsense"))
}

func TestCookieIsSecureBehindHTTPS(t *testing.T) {
	t.Parallel()
	site := console.Start(t, func(settings *config.Config) { settings.BaseURL = "https://userdesk.example.com" })
	header := site.Visitor().Get("/login").Header
	cookie, err := http.ParseSetCookie(header.Get("Set-Cookie"))
	testenv.OK(t, err)
	if !cookie.Secure || cookie.Name != "__Host-userdesk_session" || header.Get("Strict-Transport-Security") == "" {
		t.Errorf("got %v", header)
	}
}

func TestSignInsExpire(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	idle, busy := site.As(models.RoleViewer), site.As(models.RoleViewer)
	for hour := 1; hour < 24; hour++ {
		site.Advance(time.Hour)
		busy.Get("/account").Expect(http.StatusOK)
		if hour == 2 {
			expectSignedOut(t, idle)
		}
	}
	site.Advance(time.Hour)
	expectSignedOut(t, busy)
	reply := busy.HTMX().With("HX-Current-URL", site.URL+"/w/acme/users?q=ada").Get("/account").Expect(http.StatusUnauthorized)
	testenv.Equal(t, reply.Header.Get("HX-Redirect"), "/login?next=%2Fw%2Facme%2Fusers%3Fq%3Dada")
}

func TestSigningInNeverLeadsToAnotherSite(t *testing.T) {
	t.Parallel()
	client := console.Start(t).As(models.RoleViewer)
	for next, want := range map[string]string{
		"/w/acme/users?q=a%20b": "/w/acme/users?q=a%20b",
		"//example.com":         "/", `/\example.com`: "/", "/\t/example.com": "/", "https://example.com": "/", "/a\r\nX: y": "/",
	} {
		testenv.Equal(t, client.Get("/login?next="+url.QueryEscape(next)).Location(), want)
	}
}

func TestWrongSignInsLookAlike(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	for _, email := range []string{site.AddOperator(site.Acme, models.RoleAgent).Email, "nobody@example.com"} {
		site.Visitor().Post("/login", credentials(email, "a wrong guess")).
			Expect(http.StatusUnprocessableEntity, "That email and password do not match.", `value="`+email+`"`).Without("a wrong guess")
	}
	if logs := site.Logs(); strings.Contains(logs, "example.com") || strings.Contains(logs, "guess") {
		t.Errorf("the log has what was typed:\n%s", logs)
	}
}

func TestOwnAccount(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	laptop := site.As(models.RoleViewer)
	phone, colleague := site.SignIn(laptop.Operator), site.As(models.RoleViewer)
	laptop.Post("/account/name", url.Values{"name": {"  Ada   Lovelace "}}).Follow().Expect(http.StatusOK, `value="Ada Lovelace"`, "This one", "End all others")

	laptop.Post("/account/sessions/3/end", nil)
	colleague.Get("/account").Expect(http.StatusOK)
	laptop.Post("/account/sessions/2/end", nil)
	expectSignedOut(t, phone)
	phone = site.SignIn(laptop.Operator)
	laptop.Post("/account/sessions/end-others", nil)
	expectSignedOut(t, phone)

	phone = site.SignIn(laptop.Operator)
	change := func(current, password string) *console.Reply {
		return laptop.Post("/account/password", url.Values{"current_password": {current}, "password": {password}})
	}
	change("a wrong guess", "another made-up one").Expect(http.StatusUnprocessableEntity, "That is not your present password.")
	change(console.Password, "short").Expect(http.StatusUnprocessableEntity, "10 to 256 characters")
	change(console.Password, "caf\u00e9 made-up one").Follow().Expect(http.StatusOK, "Your password is changed")
	expectSignedOut(t, phone)
	phone.Post("/login", credentials(laptop.Operator.Email, console.Password)).Expect(http.StatusUnprocessableEntity)
	phone.Post("/login", credentials(laptop.Operator.Email, "cafe\u0301 made-up one")).Expect(http.StatusSeeOther)
}

package web_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

// authenticator is an operator's phone, and the recovery codes in their drawer.
type authenticator struct {
	t        *testing.T
	site     *console.Site
	secret   string
	recovery []string
}

var recoveryCode = regexp.MustCompile(`\b[a-z2-7]{4}-[a-z2-7]{4}-[a-z2-7]{4}\b`)

func enrol(t *testing.T, site *console.Site, client *console.Client) *authenticator {
	t.Helper()
	shown := regexp.MustCompile(`([A-Z2-7]{4} ){8}`).FindString(client.Get("/account/second-factor").Text())
	phone := &authenticator{t: t, site: site, secret: strings.ReplaceAll(shown, " ", "")}
	client.Post("/account/second-factor", code("12345")).Expect(http.StatusUnprocessableEntity, shown)
	phone.recovery = recoveryCode.FindAllString(client.Post("/account/second-factor", phone.next()).Expect(http.StatusOK).Text(), -1)
	testenv.Equal(t, len(phone.recovery), 10)
	return phone
}

// next waits for a new code, by the app's clock.
func (a *authenticator) next() url.Values {
	a.site.Advance(30 * time.Second)
	digits, err := totp.GenerateCode(a.secret, a.site.Now())
	testenv.OK(a.t, err)
	return code(digits[:3] + " " + digits[3:])
}

func code(text string) url.Values { return url.Values{"code": {text}} }

func TestSecondFactorGuardsTheSignIn(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	first := site.As(models.RoleAgent)
	phone := enrol(t, site, first)

	second := site.SignIn(first.Operator)
	expectSignedOut(t, second)
	used := phone.next()
	second.Post("/login/code", used).Expect(http.StatusSeeOther)
	second.Get("/account").Expect(http.StatusOK, "10 unused recovery codes")

	third := site.SignIn(first.Operator)
	third.Post("/login/code", used).Expect(http.StatusUnprocessableEntity, "wrong or has been used")
	third.Post("/login/code", code(strings.ToUpper(phone.recovery[0])))
	third.Get("/account").Expect(http.StatusOK, "9 unused recovery codes")
	third.Post("/account/second-factor/disable", code(phone.recovery[0])).Expect(http.StatusUnprocessableEntity)
	third.Post("/account/recovery-codes", phone.next()).Expect(http.StatusOK).Without(phone.recovery[1])
	third.Post("/account/second-factor/disable", code(phone.recovery[1])).Expect(http.StatusUnprocessableEntity)

	late := site.SignIn(first.Operator)
	site.Advance(10 * time.Minute)
	testenv.Equal(t, late.Post("/login/code", phone.next()).Location(), "/login")

	third.Post("/account/second-factor/disable", phone.next()).Follow().Expect(http.StatusOK, "Your second factor is off.")
	site.SignIn(first.Operator).Get("/account").Expect(http.StatusOK)
}

func TestGuessingCodesIsThrottledAndRecoveryClearsTheFactor(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	client := site.As(models.RoleAgent)
	phone := enrol(t, site, client)
	guesser := site.SignIn(client.Operator)
	for range 5 {
		guesser.Post("/login/code", code("1234567")).Expect(http.StatusUnprocessableEntity)
	}
	site.SignIn(client.Operator).Post("/login/code", phone.next()).Expect(http.StatusTooManyRequests, "Too many failed attempts")

	link, err := site.Access.Recover(t.Context(), client.Operator.Email)
	testenv.OK(t, err)
	client.Post("/reset", withToken(tokenIn(t, link)))
	client.Get("/account").Expect(http.StatusOK, "Set up an authenticator app")
}

func TestAWorkspaceCanRequireASecondFactor(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	manager := site.As(models.RoleManager)
	elsewhere := site.SignIn(manager.Operator)
	site.SetPolicy(func(w *models.Workspace) { w.RequireSecondFactor = true })
	manager.Get("/w/acme/audit").Follow().Expect(http.StatusOK, "That workspace requires a second factor.")
	enrol(t, site, manager)
	manager.Get("/w/acme/audit").Expect(http.StatusOK)
	// That sign-in never gave a code.
	expectSignedOut(t, elsewhere)
}

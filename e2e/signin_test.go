package e2e_test

import (
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
	"github.com/pquerna/otp/totp"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/browser"
	"userdesk/internal/testenv/console"
	"userdesk/models"
)

func TestFirstRunThroughToASecondFactor(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	testenv.OK(t, site.DB.Gorm(t.Context()).Delete(site.Acme).Error)
	link, err := site.Access.SetupLink(t.Context())
	testenv.OK(t, err)
	tab := browser.Open(t, site.URL)
	tab.Visit(link)
	for name, text := range map[string]string{"name": "Ada Lovelace", "email": "ada@example.com", "password": console.Password, "key": "my shop"} {
		tab.Fill("[name="+name+"]", text)
	}
	tab.Follow("text=Finish set-up")
	tab.WaitFor("[name=key][aria-invalid]:focus")
	tab.CheckAccessible()
	tab.Fill("[name=password]", console.Password)
	tab.Fill("[name=key]", "shop")
	tab.Follow("text=Finish set-up")
	testenv.Equal(t, tab.Path(), "/w/shop/")

	tab.Visit("/w/shop/settings")
	tab.Click("text=Require a second factor")
	tab.Follow("text=Save settings")
	tab.WaitText("That workspace requires a second factor.")
	secret := strings.ReplaceAll(tab.Text(".copy-box code"), " ", "")
	code, err := totp.GenerateCode(secret, site.Now())
	testenv.OK(t, err)
	tab.Fill("[name=code]", code)
	tab.Follow("text=Turn on")
	tab.CheckAccessible()
	recoveryCodes := strings.Fields(tab.Text(".copy-box code"))
	tab.Follow("text=I have saved them")
	tab.Follow("text=Privacy notice")

	tab.Click("[popovertarget=account-menu]")
	tab.Follow("text=Sign out")
	tab.SignIn("ada@example.com", "not the password")
	tab.WaitText("do not match")
	tab.SignIn("ada@example.com", console.Password)
	tab.Fill("[name=code]", recoveryCodes[0])
	tab.Follow("text=Continue")

	tab.Visit("/account")
	tab.WaitText("9 unused recovery codes")
	tab.Click("text=Turn off")
	tab.WaitFor(":popover-open [name=code]:focus")
	tab.Loading(func() { tab.Press("1" + kb.Enter) })
	tab.WaitFor(":popover-open .field-error")
	tab.CheckAccessible()
}

func TestAnOwnersPages(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.AddOperator(site.Acme, models.RoleAgent)
	awkward := site.AddOperator(site.Acme, models.RoleViewer)
	const markup = `<img src=x onerror=alert(1)> محمد عبد الله `
	testenv.OK(t, site.DB.Gorm(t.Context()).Model(awkward).Update("name", markup+strings.Repeat("W", 50)).Error)
	tab := browser.Open(t, site.URL)
	tab.SetTimeZone("Asia/Tokyo")
	tab.SignIn(site.AddOwner().Email, console.Password)

	tab.Visit("/w/acme/settings/members")
	tab.Fill("[name=email]", "grace@example.com")
	tab.Follow("text=Create invitation")
	tab.WaitText(strings.TrimSpace(markup))
	tab.Click("[data-copy]")
	tab.WaitFor("[data-copied]")
	tab.CheckAccessible()
	guest := browser.Open(t, site.URL)
	guest.Visit(tab.Text(".copy-box code"))
	guest.WaitText("grace@example.com is invited")

	tab.Follow("text=Audit log")
	instant, err := time.Parse(time.RFC3339, browser.Eval[string](tab, `document.querySelector("time").dateTime`))
	testenv.OK(t, err)
	testenv.Equal(t, tab.Text("time"), instant.Add(9*time.Hour).Format("2 Jan 2006, 15:04"))
	if _, content := tab.Download(func() { tab.Click("text=Download CSV") }); !strings.Contains(string(content), "invitation.created") {
		t.Errorf("the download reads %s", content)
	}

	tab.Visit("/operators")
	tab.Click("[popovertarget=operator-1]")
	tab.CheckAccessible()
	tab.Click("text=Reset sign-in…")
	tab.Follow("text=Reset sign-in")
	guest.Visit(tab.Text(".copy-box code"))
	guest.WaitText("Get back in")
	tab.Visit("/w/acme/settings/members/x")
	tab.CheckAccessible()
}

func TestMenusWorkOnAPhoneWithoutJavaScript(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.AddOperator(site.Acme, models.RoleViewer)
	tab := browser.Open(t, site.URL)
	tab.DisableJavaScript()
	tab.UsePhone()
	tab.SignIn(site.AddOwner().Email, console.Password)
	tab.Visit("/w/acme/audit")
	testenv.Equal(t, tab.Text("text=Settings"), "")
	tab.Click("text=Menu")
	tab.Follow("text=Settings")
	tab.Follow("text=Members")
	tab.Click("[popovertarget=member-1]")
	tab.Click("text=Change role…")
	tab.Click("[value=manager]")
	tab.Follow("text=Change role")
	tab.WaitText("Their role is now manager.")
}

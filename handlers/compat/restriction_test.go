package compat_test

import (
	"strings"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestVendorsSeeNoRestrictedUser(t *testing.T) {
	site := start(t)
	site.StartWorkers()
	testenv.OK(t, site.Privacy.Restrict(t.Context(), site.Caller, site.User(miraSub), "accuracy"))
	token, zephr := script.New(t, site, models.KeyToken), script.New(t, site, models.KeyHMAC)

	token.Get("/export/user").Has("items.#", "2")
	token.Get("/export/user/" + miraSub).Expect(404)
	token.Post(customers, `{"identifiers":[{"identifier_type":"id","identifier":"`+miraSub+`"}]}`).Has("[data.users.#,data.users_not_found.#]", "[0,1]")
	token.Post(users, `{}`).Has("[data.total,data.users.#]", "[2,2]")
	token.Get(users + "/" + miraSub).Expect(404)
	zephr.Get(userExport).Has("[meta.count,results.#]", "[2,2]")
	zephr.Get(miraGrants).Expect(404)
	zephr.Delete(miraGrants+"/g-now").Expect(409, "restricted")
	testenv.Equal(t, strings.Count(exportedFile(site, script.New(t, site, models.KeyJWT), `{"format":"ndjson"}`), "\n"), 2)
	token.Delete(users + "/" + miraSub).Expect(200)
}

package privacy_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"userdesk/internal/privacy"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/remote"
	"userdesk/models"
)

func unzip(t testing.TB, content []byte) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, file := range must(zip.NewReader(bytes.NewReader(content), int64(len(content))))(t).File {
		files[file.Name] = string(must(io.ReadAll(must(file.Open())(t)))(t))
	}
	return files
}

func (d desk) unpack(id int64) map[string]string {
	d.t.Helper()
	r, file, err := d.Privacy.OpenPackage(d.t.Context(), d.Caller, id)
	testenv.OK(d.t, err)
	defer file.Close()
	content := must(io.ReadAll(file))(d.t)
	checksum := sha256.Sum256(content)
	testenv.Equal(d.t, hex.EncodeToString(checksum[:]), r.PackageSHA256)
	testenv.Equal(d.t, int64(len(content)), r.PackageSize)
	return unzip(d.t, content)
}

func TestAccessPackage(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.SetPolicy(func(w *models.Workspace) { w.Notice.Purposes = "To run the shop" })
	shop := remote.NewShop(t)
	shop.Exec("CREATE TABLE wishes AS SELECT 'ada-1' AS customer, 'Difference engine' AS item")
	d.addSystem(models.SystemDefinition{
		Name: "Shop", Kind: models.SystemTarget, URL: shop.URL, Statements: []string{"DELETE FROM wishes WHERE customer = @external_id"},
		AccessQueries: []string{"SELECT item FROM wishes WHERE customer = @external_id"},
	})
	d.Write(grace, `{"external_id":"ada-1","name":"<script>Ada</script>","custom_attributes":{"big":12345678901234567890},
		"mfa":{"totps":[{"secret":"TOPSECRET","uri":"otpauth://totp/a?secret=TOPSECRET"}]},"grants":[{"entitlement_type":"bundle","entitlement_id":"gold"}]}`)
	d.addFile("ada-1", "../../etc/passwd", "her file")
	testenv.OK(t, d.Users.AddNote(t.Context(), d.operator(918273645, models.RoleAgent), "ada-1", "Called on Monday"))
	testenv.OK(t, d.Users.AddVisits(t.Context(), d.Caller, "ada-1", []models.Visit{{ID: "visit-9", StartedAt: d.Now(), EndedAt: d.Now()}}))

	r := d.complete("ada-1", access)
	files := d.unpack(r.ID)
	testenv.Equal(t, slices.Sorted(maps.Keys(files)), []string{"data.json", "files/1-____etc_passwd", "index.html"})
	testenv.Equal(t, files["files/1-____etc_passwd"], "her file")
	testenv.Equal(t, json.Valid([]byte(files["data.json"])), true)
	testenv.Equal(t, strings.Contains(files["index.html"], "<script>"), false)
	for _, name := range []string{"data.json", "index.html"} {
		for text, wanted := range map[string]bool{
			"To run the shop": true, "12345678901234567890": true, "gold": true, "Called on Monday": true, "visit-9": true, "Difference engine": true,
			"TOPSECRET": false, "918273645": false, "Hopper": false,
		} {
			if strings.Contains(files[name], text) != wanted {
				t.Errorf("%s has %q: %t", name, text, !wanted)
			}
		}
	}

	d.Advance((privacy.PackageDays + 1) * day)
	_, _, err := d.Privacy.OpenPackage(t.Context(), d.Caller, r.ID)
	testenv.Refused(t, err, models.KindGone)
	testenv.OK(t, d.Jobs.SweepNow(t.Context()))
	testenv.Equal(t, len(d.stored("access/")), 0)
}

func TestAccessPackageThatWasPutOffOrNamesNobody(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	user := d.AddUser(ada)
	d.StartWorkers()
	putOff, nobody := d.open("ada-1", privacy.Opening{Type: models.RequestAccess, PutOff: true}), d.open("nobody", access)
	d.await(nobody.ID, models.RequestCompleted)
	testenv.Equal(t, strings.Contains(d.unpack(nobody.ID)["index.html"], "has no record"), true)
	_, _, err := d.Privacy.OpenPackage(t.Context(), d.Caller, putOff.ID)
	testenv.Refused(t, err, models.KindConflict)

	testenv.Equal(t, must(d.Privacy.AskForPackage(t.Context(), d.operator(1, models.RoleAgent), user))(t).ID, putOff.ID)
	d.await(putOff.ID, models.RequestCompleted)
}

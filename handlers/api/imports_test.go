package api_test

import (
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

const counts = "[rows,created,updated,unchanged,suppressed,rejected]"

func TestImportStepByStep(t *testing.T) {
	site, s := start(t)
	site.StartWorkers()
	const file = "Member,Birthday,password\nnew,01/02/1990,hunter2\nnoor,03/04/1985,x\nbad,31/31/31,x\n"
	path := s.Post(imports+"?name=members.csv&mode=inspect", file).Expect(201).Header.Get("Location")
	s.Await(path, "status", "ready").Expect(200, "No column identifies a user").
		Has("[name,dropped,columns.1]", `["members.csv",["password"],{"name":"Birthday","pointer":"/birthdate","samples":["01/02/1990","03/04/1985","31/31/31"]}]`)
	s.Post(path+"/run", `{"mapping":{"Member":"/external_id"}}`).Expect(400).Has("field", `"/date_order"`)
	s.Post(path+"/run", `{"mapping":{"Member":"/external_id"},"date_order":"dmy","dry_run":true}`).Expect(200)
	s.Await(path, "status", "ready").Has("mode", `"dry_run"`).Has(counts, "[3,1,1,0,0,1]")
	s.Get(users + "/new").Expect(404)

	s.Post(path+"/run", ``).Expect(200)
	s.Await(path, "status", "completed").Has(counts, "[3,1,1,0,0,1]")
	s.Get(users+"/new").Expect(200).Has("birthdate", `"1990-02-01"`)
	s.Get(path+"/rejected").Expect(200, "bad,31/31/31")
	s.Post(path+"/run", ``).Expect(409)
	s.Post(path+"/cancel", ``).Expect(409)

	writer := script.New(t, site, models.KeyToken, models.ScopeWrite)
	writer.Get(path).Expect(200).Has("[rejected,name,columns]", "[1]")
	writer.Get(path + "/rejected").Expect(403)
}

func TestImportInOneCall(t *testing.T) {
	site, s := start(t)
	cancelled := s.Post(imports, `{"external_id":"never"}`).Expect(201).Header.Get("Location")
	s.Post(cancelled+"/cancel", ``).Expect(200).Has("status", `"cancelled"`)
	site.StartWorkers()
	run := func(s *script.Script, query, body, status string) *script.Reply {
		return s.Await(s.Post(imports+query, body).Expect(201).Header.Get("Location"), "status", status)
	}
	run(s, "?map=Who%3D/external_id&dry_run=true", "Who\ndry\n", "completed").Has(counts, "[1,1,0,0,0,0]")
	run(s, "", "Colour\nred\n", "failed").Expect(200, "No column identifies a user")

	form := s.With("Content-Type", "multipart/form-data; boundary=b")
	const part = "--b\r\nContent-Disposition: form-data; name=file; filename=a.csv\r\n\r\nemail\nwet@example.com\n\r\n"
	const option = "--b\r\nContent-Disposition: form-data; name=dry_run\r\n\r\ntrue\r\n"
	for _, body := range []string{part + option + "--b--\r\n", option + part + "--b--\r\n", part, "junk"} {
		form.Post(imports, body).Expect(400).Has("field", `"file"`)
	}
	run(form, "", part+"--b--\r\n", "completed").Has("[name,created]", `["a.csv",1]`)
	s.Get(users).Has("[items.#,items.3.email]", `[4,"wet@example.com"]`)
	testenv.Equal(t, walk(s, imports+"?limit=3", "status"), []string{"completed", "failed", "completed", "cancelled"})
	for _, query := range []string{"?mode=fast", "?dry_run=yes", "?date_order=ymd", "?map=x", "?dryrun=true"} {
		s.Post(imports+query, "email\na@example.com\n").Expect(400)
	}
}

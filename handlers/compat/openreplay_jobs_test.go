package compat_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
	"userdesk/models"
)

func TestOpenreplayJobErasesAtMidnight(t *testing.T) {
	site := start(t)
	site.Advance(models.DayOf(site.Now()).Add(36 * time.Hour).Sub(site.Now()))
	s := script.New(t, site, models.KeyToken)
	scheduled := s.Delete(users + "/mira+1@example.com").Expect(200)
	scheduled.Has("data.[description,status,projectId,action,referenceId,updatedAt,startAt,errors]", fmt.Sprintf(
		`["Delete user sessions of userId = mira+1@example.com","scheduled",%d,"delete_user_data","mira+1@example.com",null,%d,null]`,
		site.Acme.ID, models.DayOf(site.Now()).AddDate(0, 0, 1).UnixMilli()))
	s.Delete(users + "/" + miraSub).Expect(409)
	job := jobs + "/" + scheduled.Text("data.jobId")
	s.Get(job).Expect(200).Has("@this", scheduled.Body)
	s.Get(users + "/mira+1@example.com").Expect(200)
	site.As(models.RoleAgent).Get("/w/acme/requests/"+scheduled.Text("data.jobId")).Expect(200, "Scheduled", "API key 1")

	site.Advance(12 * time.Hour)
	site.StartWorkers()
	done := s.Await(job, "data.status", "completed").Expect(200, `"referenceId":"REQ-`)
	testenv.Equal(t, strings.Contains(done.Body, "mira"), false)
	s.Get(users + "/mira+1@example.com").Expect(404)
	s.Delete(job).Expect(400)
}

func TestOpenreplayJobs(t *testing.T) {
	site := start(t)
	s := script.New(t, site, models.KeyToken)
	nodes := []*script.Script{s, s.At(site.Peer())}
	for _, id := range []string{"auth0%7Ca%2Fb", "known-only-elsewhere"} {
		testenv.Equal(t, script.AtOnce(20, func(i int) *script.Reply { return nodes[i%2].Delete(users + "/" + id) }), map[int]int{200: 1, 409: 19})
	}
	access := s.Post("/api/v1/requests", `{"type":"access","user":"`+miraSub+`"}`).Expect(201).Text("id")
	s.Get(jobs).Expect(200).Has("data.#.referenceId", `["known-only-elsewhere","auth0|a/b"]`)
	job := jobs + "/" + s.Get(jobs+"?limit=1&page=2").Has("data.#.referenceId", `["auth0|a/b"]`).Text("data.0.jobId")
	s.Get(jobs+"?page=9").Has("data", "[]")
	s.Get(jobs + "?limit=0").Expect(400)

	stranger := script.In(t, site, site.AddWorkspace("other"), models.KeyToken)
	stranger.Delete(strings.Replace(job, "acme", "other", 1)).Expect(404)
	for _, id := range []string{access, "999", "x", "99999999999999999999"} {
		s.Get(jobs + "/" + id).Expect(404)
		s.Delete(jobs + "/" + id).Expect(404)
	}
	if s.Delete(job).Expect(200).Has("data.status", `"cancelled"`).Text("data.updatedAt") == "" {
		t.Error("a cancelled job has no updatedAt")
	}
	s.Delete(job).Expect(400)

	site.SetPolicy(func(w *models.Workspace) { w.RequireApproval = true })
	site.Write(`{"external_id":"twin","email":"tomas@example.org"}`, `{"external_id":"mira@example.org"}`)
	s.Delete(users+"/TOMAS@example.org").Expect(409).Has("candidates.#", "2")
	s.Delete(users+"/mira@example.org").Expect(200).Has("data.status", `"scheduled"`)
	testenv.Equal(t, []bool{site.User("mira@example.org").DeleteAt.IsZero(), site.User(miraSub).DeleteAt.IsZero()}, []bool{false, true})
}

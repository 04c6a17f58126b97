//go:build faults

package faults

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"userdesk/internal/config"
	"userdesk/internal/localdb"
	"userdesk/internal/testenv"
	"userdesk/internal/testenv/fakes3"
	"userdesk/models"
)

// visitor asks for one URL over and over. Its answer is the status of the latest try.
type visitor struct {
	ask    func() (status int, body string)
	answer atomic.Int64
}

func (v *visitor) repeat(ctx context.Context, t *testing.T) {
	for ctx.Err() == nil {
		status, body := v.ask()
		if status != http.StatusOK && (status != http.StatusServiceUnavailable || !strings.Contains(body, "database")) {
			t.Errorf("got neither 200 nor a 503 that names the database: %d %.500s", status, body)
			return
		}
		v.answer.Store(int64(status))
	}
}

func TestPagesGive503WhilePostgreSQLRestartsAndThenRecover(t *testing.T) {
	t.Parallel()
	dataDir := testenv.DataDir(t)
	startCluster := func() *localdb.Cluster {
		cluster, err := localdb.Start(t.Context(), dataDir)
		testenv.OK(t, err)
		return cluster
	}
	cluster := startCluster()
	t.Cleanup(func() { testenv.OK(t, cluster.Close()) })
	in := install(t, func(c *config.Config) { c.DatabaseURL = cluster.URL() })
	in.Write(records(people)...)
	agent, nodes := in.As(models.RoleAgent), []*node{in.serve(), in.serve()}

	var visitors []*visitor
	for _, n := range nodes {
		for _, path := range []string{"/w/acme/users?q=person00", "/readyz"} {
			visitors = append(visitors, &visitor{ask: func() (int, string) { reply := agent.Get(n.url + path); return reply.Status, reply.Text() }})
		}
		visitors = append(visitors, &visitor{ask: func() (int, string) { reply := n.api.Get("/api/v1/users?limit=1"); return reply.Status, reply.Body }})
	}
	load, endLoad := context.WithCancel(t.Context())
	var visiting sync.WaitGroup
	defer visiting.Wait()
	defer endLoad()
	for _, v := range visitors {
		visiting.Go(func() { v.repeat(load, t) })
	}
	allGet := func(status int64) {
		testenv.Eventually(t, fmt.Sprint("every visitor gets ", status), func() bool {
			return t.Failed() || !slices.ContainsFunc(visitors, func(v *visitor) bool { return v.answer.Load() != status })
		})
	}

	for crash := range 2 {
		allGet(http.StatusOK)
		step := in.trapUpload("partNumber=1")
		export := nodes[0].startExport()
		step.reached()
		if crash == 1 {
			testenv.OK(t, syscall.Kill(postmaster(t, dataDir), syscall.SIGQUIT))
		}
		testenv.OK(t, cluster.Close())
		step.release()
		allGet(http.StatusServiceUnavailable)
		agent.Get(nodes[1].url + "/healthz").Expect(http.StatusOK)

		cluster = startCluster()
		allGet(http.StatusOK)
		nodes[1].awaitResumed(export)
		nodes[1].expectExport(export, everyoneBut(people))
	}
	in.expectTidy(2, 0)
}

func postmaster(t *testing.T, dataDir string) int {
	content, err := os.ReadFile(filepath.Join(localdb.Dir(dataDir), "postmaster.pid"))
	testenv.OK(t, err)
	pid, err := strconv.Atoi(strings.Fields(string(content))[0])
	testenv.OK(t, err)
	return pid
}

func TestJobsRetryThenFailWithTheCauseWhileStorageFails(t *testing.T) {
	t.Parallel()
	for cause, fault := range map[string]fakes3.Fault{"storage is full": fakes3.Full, "storage cannot be reached": fakes3.Down} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			const few = 10
			in := install(t)
			in.Write(records(few)...)
			first, second := in.serve(), in.serve()

			in.s3.Inject(fault)
			first.api.Post("/api/v1/imports", records(1)[0]).Expect(http.StatusServiceUnavailable, cause)
			export, request := first.startExport(), first.startErasure(3)
			second.await(export, "failed").Expect(http.StatusOK, cause).Has("download_url", "")
			failed := second.await(request, "failed").Expect(http.StatusOK, cause)
			second.api.Get(request + "/receipt").Expect(http.StatusConflict)
			testenv.Equal(t, in.count("exports WHERE attempts > 1"), 1)

			in.s3.Inject(nil)
			id, err := strconv.ParseInt(failed.Text("id"), 10, 64)
			testenv.OK(t, err)
			_, err = in.Privacy.Retry(t.Context(), in.Caller, id)
			testenv.OK(t, err)
			second.await(request, "completed")
			second.expectExport(second.startExport(), everyoneBut(few, 3))
			in.expectTidy(1, 1)
		})
	}
}

func TestAnExportOutlastsABriefStorageOutage(t *testing.T) {
	t.Parallel()
	in := install(t)
	in.Write(records(people)...)
	n := in.serve()
	in.s3.Inject(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Query().Get("partNumber") == "2" && fakes3.Down(w, r)
	})
	export := n.startExport()
	testenv.Eventually(t, "an attempt has failed", func() bool { return in.count("exports WHERE failure <> ''") == 1 })

	in.s3.Inject(nil)
	n.expectExport(export, everyoneBut(people))
	in.expectTidy(1, 0)
}

func TestADamagedFileIsNeverServedAsGood(t *testing.T) {
	t.Parallel()
	in := install(t)
	in.Write(records(100)...)
	n := in.serve()
	cutShort := func(stored []byte) []byte { return stored[:len(stored)/2] }
	oneByteOff := func(stored []byte) []byte {
		stored[len(stored)/2]++
		return stored
	}
	damagedExport := func(damage func([]byte) []byte) (export, link string) {
		export = n.startExport()
		status := n.await(export, "completed")
		data := in.stored("exports/" + status.Text("id") + "/")[0]
		in.s3.SetRaw(data, damage(in.s3.Raw(data)))
		return export, status.Text("download_url")
	}
	expectWithdrawn := func(export string) {
		testenv.Eventually(t, "the export is withdrawn", func() bool { return n.api.Get(export).Text("status") == "failed" })
		n.api.Get(export).Expect(http.StatusOK, "damaged").Has("download_url", "")
	}

	for _, damage := range []func([]byte) []byte{cutShort, oneByteOff} {
		export, link := damagedExport(damage)
		if file, err := fetch(link); err == nil {
			t.Errorf("%d bytes came as a whole download", len(file))
		}
		expectWithdrawn(export)
	}

	// A rewrite must not launder the damage into a new file with a good checksum.
	export, _ := damagedExport(oneByteOff)
	n.await(n.startErasure(3), "completed")
	expectWithdrawn(export)
	in.expectTidy(0, 1)
}

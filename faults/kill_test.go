//go:build faults

package faults

import (
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/script"
)

const lastBatch = "INSERT ON users FOR EACH ROW WHEN (NEW.email = 'person2400@example.com')"

// killAt kills the victim at the trap, and returns another node, which was already running.
func (in *installation) killAt(step trap, victim *node) *node {
	step.reached()
	survivor := in.serve()
	victim.kill()
	step.release()
	return survivor
}

func TestAKilledExportResumesOnTheOtherNode(t *testing.T) {
	t.Parallel()
	for name, setTrap := range map[string]func(*installation) trap{
		"halfway": func(in *installation) trap { return in.trapUpload("partNumber=2") },
		"stored but not published": func(in *installation) trap {
			return in.trapStatement("UPDATE ON exports FOR EACH ROW WHEN (NEW.status = 'completed')")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			in := install(t)
			in.Write(records(people)...)
			victim, step := in.serve(), setTrap(in)
			export := victim.startExport()

			survivor := in.killAt(step, victim)
			survivor.awaitResumed(export)
			survivor.expectExport(export, everyoneBut(people))
			in.expectTidy(1, 0)
		})
	}
}

func (in *installation) expectImported(status *script.Reply) {
	status.Has("rows", fmt.Sprint(people)).Has("created", fmt.Sprint(people))
	testenv.Equal(in.t, in.count("users"), people)
	testenv.Equal(in.t, in.count("(SELECT DISTINCT email FROM users) emails"), people)
	testenv.Equal(in.t, in.count("audit_entries WHERE action = 'import.completed'"), 1)
	in.expectTidy(0, 0)
}

func TestAKilledImportResumesWhenItsNodeStartsAgain(t *testing.T) {
	t.Parallel()
	in := install(t)
	victim, step := in.serve(), in.trapStatement(lastBatch)
	imported := victim.create("imports", strings.Join(records(people), "\n"))
	step.reached()
	victim.kill()
	step.release()
	if done := in.count("users"); done == 0 || done == people {
		t.Fatalf("the kill came after %d users, not halfway", done)
	}
	in.expectImported(in.serve().awaitResumed(imported))
}

func TestAnUploadCutOffByAKillLeavesNothing(t *testing.T) {
	t.Parallel()
	in := install(t)
	victim, step := in.serve(), in.trapUpload("partNumber=2")
	file := strings.Join(records(people), "\n")
	conn := victim.dial(in.head(http.MethodPost, "/api/v1/imports", fmt.Sprint("Content-Length: ", len(file))))
	_, err := fmt.Fprint(conn, file)
	testenv.OK(t, err)

	in.killAt(step, victim)
	in.expectTidy(0, 0)
	testenv.Equal(t, in.count("users"), 0)
}

func TestAKilledErasureCompletesOnce(t *testing.T) {
	t.Parallel()
	for name, setTrap := range map[string]func(*installation) trap{
		"deleting the user":    func(in *installation) trap { return in.trapStatement("DELETE ON users FOR EACH ROW") },
		"storing the ledger":   func(in *installation) trap { return in.trapUpload("/ledger/") },
		"rewriting the export": func(in *installation) trap { return in.trapUpload("partNumber=2") },
		"issuing the receipt": func(in *installation) trap {
			return in.trapStatement("UPDATE ON requests FOR EACH ROW WHEN (NEW.status = 'completed')")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			in := install(t)
			in.Write(records(people)...)
			victim := in.serve()
			export := victim.startExport()
			victim.await(export, "completed")
			step := setTrap(in)
			request := victim.startErasure(7)

			survivor := in.killAt(step, victim)
			survivor.awaitResumed(request)
			survivor.api.Get(request + "/receipt").Expect(http.StatusOK)
			survivor.expectExport(export, everyoneBut(people, 7))
			testenv.Equal(t, in.count("users"), people-1)
			testenv.Equal(t, in.count("audit_entries WHERE action = 'request.completed'"), 1)
			in.expectTidy(1, 1)
		})
	}
}

// freezeAt freezes the sleeper at the trap, and returns the node that takes over.
func (in *installation) freezeAt(step trap, sleeper *node) *node {
	step.reached()
	sleeper.signal(syscall.SIGSTOP)
	step.release()
	return in.serve()
}

// wake lets a frozen node go on, and waits until its job has ended.
func (in *installation) wake(sleeper *node) {
	sleeper.signal(syscall.SIGCONT)
	testenv.Eventually(in.t, "the stale job ends", func() bool { return in.count("river_job WHERE state = 'running'") == 0 })
}

func TestAFrozenExportCannotPublishWhenItWakes(t *testing.T) {
	t.Parallel()
	const few = 10
	in := install(t)
	in.Write(records(few)...)
	// At its very last write, so that nothing but the fence stands between it and publishing.
	sleeper, step := in.serve(), in.trapUpload("/data")
	export := sleeper.startExport()
	step.reached()
	in.Write(records(few + 1)...)

	successor := in.freezeAt(step, sleeper)
	successor.awaitResumed(export)
	in.wake(sleeper)
	sleeper.expectExport(export, everyoneBut(few+1))
	testenv.Equal(t, in.count("audit_entries WHERE action = 'export.completed'"), 1)
	in.expectTidy(1, 0)
}

func TestAnImportFrozenInsideItsTransactionIsTakenOver(t *testing.T) {
	t.Parallel()
	in := install(t)
	sleeper, step := in.serve(), in.trapStatement(lastBatch)
	imported := sleeper.create("imports", strings.Join(records(people), "\n"))

	in.freezeAt(step, sleeper).awaitResumed(imported)
	in.wake(sleeper)
	in.expectImported(sleeper.await(imported, "completed"))
}

package script

import (
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/tidwall/gjson"
)

// Reply is a whole answer. Its methods name parts of the JSON by gjson paths, such as "items.#.sub".
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t     testing.TB
	asked string
}

// Expect ends the test unless the reply has that status, and fails it for each text that the body lacks.
func (r *Reply) Expect(status int, texts ...string) *Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s: status %d, want %d\n%.1000s", r.asked, r.Status, status, r.Body)
	}
	for _, text := range texts {
		if !strings.Contains(r.Body, text) {
			r.t.Errorf("%s: no %q in\n%.1000s", r.asked, text, r.Body)
		}
	}
	return r
}

// Text returns the value at a path as text, and "" if there is none.
func (r *Reply) Text(at string) string { return gjson.Get(r.Body, at).String() }

// Texts returns the list at a path.
func (r *Reply) Texts(at string) (texts []string) {
	for _, item := range gjson.Get(r.Body, at).Array() {
		texts = append(texts, item.String())
	}
	return texts
}

// Has fails the test unless the value at a path is that JSON, numbers digit for digit. Empty JSON stands for no value.
func (r *Reply) Has(at, wanted string) *Reply {
	r.t.Helper()
	if diff := cmp.Diff(parse(wanted), parse(gjson.Get(r.Body, at).Raw)); diff != "" {
		r.t.Errorf("%s: at %s (-want +got)\n%s", r.asked, at, diff)
	}
	return r
}

// parse gives back text that is not JSON as it is, in a form that no JSON has.
func parse(text string) (value any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return []string{text}
	}
	return value
}

// AtOnce makes that many calls at the same time, and counts their replies by status.
func AtOnce(calls int, call func(i int) *Reply) map[int]int {
	statuses := make([]int, calls)
	var group sync.WaitGroup
	for i := range calls {
		group.Go(func() { statuses[i] = call(i).Status })
	}
	group.Wait()
	counts := map[int]int{}
	for _, status := range statuses {
		counts[status]++
	}
	return counts
}

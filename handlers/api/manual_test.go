package api_test

import (
	"strings"
	"testing"

	"userdesk/internal/testenv/script"
)

func TestTheManualsCommandsWork(t *testing.T) {
	site, s := start(t)
	site.StartWorkers()
	output := script.RunPage(t, "../../docs/api.md", t.TempDir(), "HOST="+site.URL, "TOKEN="+s.Key.Token)
	for _, text := range []string{"email,Plan\nlea@example.com,pro\n", "line", `"signature"`} {
		if !strings.Contains(output, text) {
			t.Errorf("no %q in\n%s", text, output)
		}
	}
}

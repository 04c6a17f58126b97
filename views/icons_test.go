package views

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"userdesk/static"
)

// A missing icon fails its page, perhaps only in a state that no other test reaches.
func TestEveryNamedIconExists(t *testing.T) {
	t.Parallel()
	templates, err := filepath.Glob("*.templ")
	if err != nil || len(templates) == 0 {
		t.Fatalf("no templates: %v", err)
	}
	named := regexp.MustCompile(`(?:Icon: |@Icon\(|@Empty\()"([a-z0-9-]+)"`)
	for _, template := range templates {
		source, err := os.ReadFile(template)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range named.FindAllStringSubmatch(string(source), -1) {
			if _, err := static.IconShapes(match[1]); err != nil {
				t.Errorf("%s: %v", template, err)
			}
		}
	}
}

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"userdesk/internal/testenv"
)

func TestExport(t *testing.T) {
	t.Parallel()
	a := testenv.New(t)
	a.Write(`{"external_id":"007","email":"ines@example.org","name":"Inés; Díaz"}`, `{"email":"lukasz@example.com"}`)
	sh, dir := shellOn(t, a), t.TempDir()
	in := func(args ...string) []string { return append([]string{"export", "--workspace", "acme"}, args...) }

	testenv.Equal(t, sh.ok(in("--fields", "/external_id=id, name", "--separator", ";", "--query", "diaz", "-o", "-")...), "id;name\n007;\"Inés; Díaz\"\n")

	path := filepath.Join(dir, "users.ndjson")
	testenv.Equal(t, sh.ok(in("-o", path)...), "")
	sh.fails(exitWrongCall, `no field "/emial"`, in("--fields", "/emial", "-o", path)...)
	sh.fails(exitWrongCall, "Two columns", in("--fields", "/email,/email", "-o", path)...)
	sh.fails(exitWrongCall, "format must be", in("--format", "pdf", "-o", path)...)
	sh.fails(1, "no such file or directory", in("-o", filepath.Join(dir, "missing", "users.csv"))...)

	content, err := os.ReadFile(path)
	testenv.OK(t, err)
	testenv.Equal(t, strings.Count(string(content), `{"sub":`), 2)
	left, err := os.ReadDir(dir)
	testenv.OK(t, err)
	testenv.Equal(t, len(left), 1)
}

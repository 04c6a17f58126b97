package main

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"userdesk/internal/config"
	"userdesk/internal/testenv"
)

func readDocs(t *testing.T, page string) string {
	content, err := os.ReadFile("../../docs/" + page)
	testenv.OK(t, err)
	return string(content)
}

func TestTheDocsListEveryCommandWithItsFlags(t *testing.T) {
	t.Parallel()
	page, flags := readDocs(t, "commands.md"), regexp.MustCompile(`--[a-z-]+`)
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		for _, sub := range command.Commands() {
			check(sub)
		}
		if command.HasSubCommands() {
			return
		}
		row := regexp.MustCompile("(?m)^\\| `" + command.CommandPath() + `\b.*`).FindString(page)
		if row == "" {
			t.Errorf("there is no row for %s", command.CommandPath())
		}
		usage := command.Flags().FlagUsages()
		for _, flag := range flags.FindAllString(usage, -1) {
			if !strings.Contains(row, flag) {
				t.Errorf("the row of %s lacks %s", command.CommandPath(), flag)
			}
		}
		for _, flag := range flags.FindAllString(row, -1) {
			if !strings.Contains(usage, flag) {
				t.Errorf("%s has no flag %s", command.CommandPath(), flag)
			}
		}
	}
	check(newRoot())
}

func TestTheDocsListEverySettingWithItsDefault(t *testing.T) {
	t.Parallel()
	page := readDocs(t, "settings.md")
	for _, settings := range []reflect.Type{reflect.TypeFor[config.Config](), reflect.TypeFor[config.OIDC]()} {
		for field := range settings.Fields() {
			row := "| `" + field.Tag.Get("env") + "`"
			if value := field.Tag.Get("envDefault"); value != "" {
				row += " | `" + value + "` |"
			}
			if field.Tag != "" && !strings.Contains(page, row) {
				t.Errorf("there is no row that starts with %s", row)
			}
		}
	}
}

func TestTheDocsHaveNoDeadLink(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob("../../docs/*.md")
	testenv.OK(t, err)
	links := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`)
	for _, page := range append(pages, "../../README.md", "../../CONTRIBUTING.md") {
		content, err := os.ReadFile(page)
		testenv.OK(t, err)
		for _, link := range links.FindAllStringSubmatch(string(content), -1) {
			path, anchor := page, link[2]
			if link[1] != "" {
				path = filepath.Join(filepath.Dir(page), link[1])
			}
			if target, err := os.ReadFile(path); err != nil || anchor != "" && !slices.Contains(anchorsOf(string(target)), anchor) {
				t.Errorf("%s has the dead link %s", filepath.Base(page), link[0][1:])
			}
		}
	}
}

func anchorsOf(page string) (anchors []string) {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return anchors
}

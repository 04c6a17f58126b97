package main

import (
	"os"
	"reflect"
	"regexp"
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

package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version and commit are set by the linker for a release. Otherwise they come from what Go recorded.
var version, commit string

type build struct{ version, commit string }

func currentBuild() build {
	var recorded build
	if info, ok := debug.ReadBuildInfo(); ok {
		if info.Main.Version != "(devel)" {
			recorded.version = info.Main.Version
		}
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				recorded.commit = setting.Value
			}
		}
	}
	return build{cmp.Or(version, recorded.version, "development"), cmp.Or(commit, recorded.commit, "unknown")}
}

func (b build) String() string {
	return fmt.Sprintf("userdesk %s (commit %s, %s, %s/%s)", b.version, b.commit, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version and the commit",
		RunE:  func(cmd *cobra.Command, _ []string) error { return printLine(cmd, "%s", currentBuild()) },
	}
}

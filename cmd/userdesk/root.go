package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"userdesk/models"
)

// The exit codes besides 0.
const (
	exitFailure      = 1
	exitWrongCall    = 2
	exitRejectedRows = 3
)

// exitError ends a command with an exit code of its own.
type exitError struct {
	code int
	err  error
}

func (e exitError) Error() string { return e.err.Error() }
func (e exitError) Unwrap() error { return e.err }

// wrongCall is the error for a flag or argument that could never be right.
func wrongCall(format string, args ...any) error {
	return exitError{exitWrongCall, fmt.Errorf(format, args...)}
}

// invalidAsWrongCall gives a refused argument the exit code of a wrong call.
func invalidAsWrongCall(err error) error {
	if models.IsKind(err, models.KindInvalid) {
		return wrongCall("%s", err)
	}
	return err
}

// run runs one command line and returns its exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	// An error without a code is cobra's own, about flags or arguments.
	code := exitWrongCall
	if exit, ok := errors.AsType[exitError](err); ok {
		code = exit.code
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	root.PrintErrln("userdesk:", err)
	if code == exitWrongCall {
		root.PrintErrf("Run \"%s --help\" for usage.\n", command.CommandPath())
	}
	return code
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "userdesk",
		Short: "Find, export and erase the users of your product",
		Long: "Userdesk is a console and API to find, export and erase the users of your product.\n" +
			"Try it with \"userdesk demo\". Settings come from the environment, and none is required.",
		Version:       currentBuild().String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("{{.Version}}\n")
	addGroup(root, "Run", demoCommand(), serveCommand(), workerCommand())
	addGroup(root, "Set up", workspaceCommand(), operatorCommand(), keyCommand(), systemCommand())
	addGroup(root, "Data", seedCommand(), importCommand(), exportCommand(), eraseCommand(), receiptCommand(), erasuresCommand())
	addGroup(root, "Operate", doctorCommand(), migrateCommand(), backupCommand(), restoreCommand(), versionCommand())
	return root
}

// addGroup adds commands under one heading of the help.
func addGroup(root *cobra.Command, heading string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: heading, Title: heading + ":"})
	for _, command := range commands {
		command.GroupID = heading
		giveExitCodes(command)
		root.AddCommand(command)
	}
}

// giveExitCodes makes a command's own errors failures, and an unknown subcommand a wrong call.
func giveExitCodes(command *cobra.Command) {
	for _, sub := range command.Commands() {
		giveExitCodes(sub)
	}
	if command.Args == nil {
		command.Args = cobra.NoArgs
	}
	work := command.RunE
	command.RunE = func(cmd *cobra.Command, args []string) error {
		if work == nil {
			return wrongCall("%q needs a subcommand", cmd.CommandPath())
		}
		err := work(cmd, args)
		if _, coded := errors.AsType[exitError](err); err == nil || coded {
			return err
		}
		return exitError{exitFailure, err}
	}
}

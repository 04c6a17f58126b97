package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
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

var commands []func() *cobra.Command

// register adds a top-level command. Each command's file calls it from init.
func register(build func() *cobra.Command) { commands = append(commands, build) }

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
	for _, build := range commands {
		command := build()
		giveExitCodes(command)
		root.AddCommand(command)
	}
	return root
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

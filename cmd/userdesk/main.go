// Userdesk is a console and API to find, export and erase the users of a product.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	ctx, restoreSignals := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// The first signal stops the work in order; a second one ends the process at once.
	context.AfterFunc(ctx, restoreSignals)
	// A closed pipe ("| head") must be an error like any other, or the private database would be left running.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// Userdesk is a console and API to find, export and erase the users of a product.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"
)

// echoTime is how long a further signal counts as the same one: make and timeout pass on what our group already got.
const echoTime = time.Second

// heapFloor is allocated and never touched. The live heap is only a few MiB, so that
// without it the collector would run at every second page and at every batch of an import.
const heapFloor = 16 << 20

func main() {
	// A closed pipe ("| head") must be an error like any other, or the private database would be left running and an export's lease held.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	floor := make([]byte, heapFloor)
	code := run(untilSignal(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	runtime.KeepAlive(floor)
	os.Exit(code)
}

// untilSignal returns a context that the first signal ends, to stop the work in order. A second one ends the process at once.
func untilSignal() context.Context {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// Asking for it would undo nohup.
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, restoreSignals := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, func() { time.AfterFunc(echoTime, restoreSignals) })
	return ctx
}

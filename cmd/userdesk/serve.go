package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/ops"
	"userdesk/web"
)

// drainTimeout is how long requests under way get to finish. A download that takes longer can be resumed.
const drainTimeout = 20 * time.Second

func serveCommand() *cobra.Command {
	var options serveOptions
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the console, the APIs and the workers",
		Long:  "Run the console, the APIs and the workers. While there is no operator yet, it prints a one-time set-up link.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := config.Load()
			if err != nil {
				return err
			}
			options.prepare = func(a *app.App) error { return greet(cmd, a) }
			return serve(cmd, settings, options)
		},
	}
	cmd.Flags().BoolVar(&options.noWorker, "no-worker", false, "leave background jobs to other processes")
	return cmd
}

func greet(cmd *cobra.Command, a *app.App) error {
	link, err := a.Access.SetupLink(cmd.Context())
	if err != nil {
		return err
	}
	if link == "" {
		return printLine(cmd, "Userdesk is at %s", a.Config.BaseURL)
	}
	return printLine(cmd, "Userdesk is at %s\nThere is no operator yet. Create the first one with this one-time link:\n\n  %s\n", a.Config.BaseURL, link)
}

type serveOptions struct {
	noWorker bool
	// prepare runs when the port is ours and the app is open, before any job or request.
	prepare func(*app.App) error
}

// serve answers HTTP until a signal comes, and then stops HTTP, the workers, the pools and the private database in turn.
func serve(cmd *cobra.Command, settings config.Config, options serveOptions) error {
	listener, err := listen(cmd.Context(), "USERDESK_LISTEN", settings.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	// Port 0 asks for any free port.
	host, _, _ := net.SplitHostPort(settings.Listen)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	settings.SetListen(net.JoinHostPort(host, port))

	return withNode(cmd, settings, func(a *app.App) error {
		if err := options.prepare(a); err != nil {
			return err
		}
		if !options.noWorker {
			if err := a.Jobs.Start(cmd.Context()); err != nil {
				return err
			}
		}
		return answer(cmd.Context(), a, listener)
	})
}

func answer(ctx context.Context, a *app.App, listener net.Listener) error {
	server := web.New(a)
	server.Observe = func(seen web.Observation) { ops.ObserveRequest(seen.Method, seen.Route, seen.Status, seen.Duration) }
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	a.Log.InfoContext(ctx, "serving", "address", a.Config.Listen, "version", currentBuild().version)
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	a.Log.InfoContext(ctx, "stopping")
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	if err := server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	a.Log.WarnContext(ctx, "requests were still under way, and are cut off")
	return nil
}

func listen(ctx context.Context, setting, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s", err, setting)
	}
	return listener, nil
}

package main

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/ops"
)

// metricsTimeout bounds each step of a scrape.
const metricsTimeout = 30 * time.Second

// withNode is withSettings for the long-running commands. It adds the upkeep, and serves the metrics until work returns.
func withNode(cmd *cobra.Command, settings config.Config, work func(*app.App) error) error {
	return withSettings(cmd, settings, func(a *app.App) error {
		slog.SetDefault(a.Log)
		if err := catchUpWithLedger(cmd, a); err != nil {
			return err
		}
		ops.RegisterUpkeep(a.Env)
		if settings.MetricsListen != "" {
			metrics, err := serveMetrics(cmd, a)
			if err != nil {
				return fmt.Errorf("serve the metrics: %w", err)
			}
			defer metrics.Close()
		}
		return work(a)
	})
}

func serveMetrics(cmd *cobra.Command, a *app.App) (*http.Server, error) {
	listener, err := listen(cmd.Context(), "USERDESK_METRICS_LISTEN", a.Config.MetricsListen)
	if err != nil {
		return nil, err
	}
	server := &http.Server{Handler: ops.Handler(a), ReadTimeout: metricsTimeout, WriteTimeout: metricsTimeout}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			a.Log.Error("the metrics stopped", "error", err)
		}
	}()
	a.Log.Info("serving metrics", "address", listener.Addr().String())
	return server, nil
}

package ops

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"userdesk/internal/app"
)

var requestSeconds = prometheus.NewHistogramVec(prometheus.HistogramOpts{
	Name: "userdesk_http_request_duration_seconds",
	Help: "Time until an HTTP answer begins, by route pattern.",
}, []string{"method", "route", "status"})

// ObserveRequest counts one HTTP request. route is the pattern, never the path, which can hold personal data.
func ObserveRequest(method, route string, status int, took time.Duration) {
	requestSeconds.WithLabelValues(method, route, strconv.Itoa(status)).Observe(took.Seconds())
}

// Handler serves /metrics. It also answers /healthz and /readyz, as a worker has no other listener.
func Handler(a *app.App) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		requestSeconds,
		state{a},
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collectors.NewDBStatsCollector(a.DB.SQL(), "userdesk"),
	)
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { Alive().write(w) })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) { Ready(r.Context(), a.Env).write(w) })
	return mux
}

var (
	databaseUp = prometheus.NewDesc("userdesk_database_up", "1 if this node can query the database.", nil, nil)
	storageUp  = prometheus.NewDesc("userdesk_storage_up", "1 if this node can read the file storage.", nil, nil)
	jobCount   = prometheus.NewDesc("userdesk_jobs", "Jobs by kind and state. Finished ones are kept for a day or more.", []string{"queue", "kind", "state"}, nil)
	queueAge   = prometheus.NewDesc("userdesk_queue_age_seconds", "How long the oldest due job has waited for a worker.", []string{"queue"}, nil)
	overdue    = prometheus.NewDesc("userdesk_requests_overdue", "Open erasure and access requests past their legal due date.", nil, nil)
)

// state reads the installation's figures at each scrape, so every node reports the same ones.
type state struct{ *app.App }

// Describe implements prometheus.Collector.
func (state) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{databaseUp, storageUp, jobCount, queueAge, overdue} {
		out <- desc
	}
}

// Collect implements prometheus.Collector.
func (s state) Collect(out chan<- prometheus.Metric) {
	for desc, probe := range map[*prometheus.Desc]func(context.Context) error{
		databaseUp: func(ctx context.Context) error { return s.collectWork(ctx, out) },
		storageUp: func(ctx context.Context) error {
			_, err := s.Blobs.Get(ctx, storageIDKey)
			return err
		},
	} {
		ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
		up := 0.0
		if probe(ctx) == nil {
			up = 1
		}
		cancel()
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, up)
	}
}

func (s state) collectWork(ctx context.Context, out chan<- prometheus.Metric) error {
	groups, err := jobGroups(ctx, s.DB)
	if err != nil {
		return err
	}
	ages := map[string]float64{}
	for _, group := range groups {
		out <- prometheus.MustNewConstMetric(jobCount, prometheus.GaugeValue, group.Count, group.Queue, group.Kind, group.State)
		ages[group.Queue] = max(ages[group.Queue], group.WaitSeconds)
	}
	for queue, age := range ages {
		out <- prometheus.MustNewConstMetric(queueAge, prometheus.GaugeValue, age, queue)
	}
	late, err := s.Privacy.CountOverdue(ctx)
	if err != nil {
		return err
	}
	out <- prometheus.MustNewConstMetric(overdue, prometheus.GaugeValue, float64(late))
	return nil
}

package notify

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Why a notification is dropped.
const (
	droppedOverflow   = "overflow"
	droppedRejected   = "rejected"
	droppedUnreadable = "unreadable"
)

const scrapeTimeout = time.Second

type metrics struct {
	delivered, failures prometheus.Counter
	dropped             *prometheus.CounterVec
	queued              prometheus.Gauge
}

func newMetrics(registry prometheus.Registerer, store *slicestore.Store, holds func(shard int) bool) (*metrics, error) {
	m := &metrics{
		delivered: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "nsmf_notifications_delivered_total", Help: "Notifications that a recipient accepted.",
		}),
		failures: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "nsmf_notifications_failures_total", Help: "Attempts at delivery that failed and will be repeated.",
		}),
		dropped: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "nsmf_notifications_dropped_total", Help: "Notifications that were given up, by reason.",
		}, []string{"reason"}),
		queued: prometheus.NewGauge(prometheus.GaugeOpts{
			Name: "nsmf_notifications_queued", Help: "Notifications that wait for the subscribers that this replica serves.",
		}),
	}
	for _, reason := range []string{droppedOverflow, droppedRejected, droppedUnreadable} {
		m.dropped.WithLabelValues(reason)
	}
	alarms := alarmCollector{store, holds, prometheus.NewDesc("nsmf_alarms",
		"Open alarms, by kind. One replica reports them all, and the others 0.", []string{"kind"}, nil)}
	for _, collector := range []prometheus.Collector{m.delivered, m.failures, m.dropped, m.queued, alarms} {
		if err := registry.Register(collector); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// alarmCollector counts on the replica that holds shard 0, so that a sum over the replicas is right.
type alarmCollector struct {
	store *slicestore.Store
	holds func(shard int) bool
	desc  *prometheus.Desc
}

func (c alarmCollector) Describe(descs chan<- *prometheus.Desc) { descs <- c.desc }

// Collect reports nothing while the store is away, rather than a false 0 or a failed scrape.
func (c alarmCollector) Collect(out chan<- prometheus.Metric) {
	var counts map[event.AlarmKind]int
	if c.holds(0) {
		ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
		defer cancel()
		var err error
		if counts, err = c.store.OpenAlarmsByKind(ctx); err != nil {
			return
		}
	}
	for _, kind := range event.AlarmKinds() {
		out <- prometheus.MustNewConstMetric(c.desc, prometheus.GaugeValue, float64(counts[kind]), string(kind))
	}
}

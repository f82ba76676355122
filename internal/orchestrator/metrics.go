package orchestrator

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// metrics counts what the loops do. What is true of slices now is the collector's.
type metrics struct {
	byTrigger       map[slice.Trigger]triggerMetrics
	decisionLag     prometheus.Histogram
	missedDecisions prometheus.Counter
	storeErrors     prometheus.Counter

	missedTicks, polls, pollErrors, samples, dropped, pushes, pushErrors *prometheus.CounterVec
	pollDuration, pushDuration                                           *prometheus.HistogramVec
}

type triggerMetrics struct{ decisions, changes prometheus.Counter }

type domainMetrics struct {
	missedPolls, polls, pollErrors, samples, dropped prometheus.Counter
	pollDuration, pushDuration                       prometheus.Observer
	pushes                                           map[driver.Verb]prometheus.Counter
	pushErrors                                       map[driver.Outcome]prometheus.Counter
}

func newMetrics(registerer prometheus.Registerer) *metrics {
	factory := promauto.With(registerer)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	buckets := []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10}
	byDomain := func(name, help string) *prometheus.HistogramVec {
		return factory.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, []string{"domain"})
	}
	m := &metrics{
		byTrigger: map[slice.Trigger]triggerMetrics{},
		decisionLag: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "nsmf_decision_lag_seconds", Help: "Time from a shard's tick until its last slice has decided.", Buckets: buckets,
		}),
		storeErrors:  counter("nsmf_store_write_errors_total", "Failed writes of reports, models and alarms.").WithLabelValues(),
		missedTicks:  counter("nsmf_missed_ticks_total", "Ticks that were skipped: a domain's polls, or a shard's decision epochs.", "loop", "domain"),
		polls:        counter("nsmf_polls_total", "Polls of a domain, each for all of this replica's slices.", "domain"),
		pollErrors:   counter("nsmf_poll_errors_total", "Polls in which a batch failed.", "domain"),
		samples:      counter("nsmf_samples_total", "New samples.", "domain"),
		dropped:      counter("nsmf_samples_dropped_total", "Samples that were malformed, or about other subnets.", "domain"),
		pushes:       counter("nsmf_pushes_total", "Calls that create, update or delete a subnet.", "domain", "operation"),
		pushErrors:   counter("nsmf_push_errors_total", "Pushes that failed.", "domain", "kind"),
		pollDuration: byDomain("nsmf_poll_duration_seconds", "Time that one batch of a poll took."),
		pushDuration: byDomain("nsmf_push_duration_seconds", "Time that a push took."),
	}
	m.missedDecisions = m.missedTicks.WithLabelValues("decide", "")
	decisions := counter("nsmf_decisions_total", "Decisions, those that keep the split too. A scheduled one is a round.", "trigger")
	changes := counter("nsmf_split_changes_total", "Decisions that changed a split.", "trigger")
	for _, trigger := range slice.Triggers() {
		m.byTrigger[trigger] = triggerMetrics{decisions.WithLabelValues(string(trigger)), changes.WithLabelValues(string(trigger))}
	}
	return m
}

func (m *metrics) decided(trigger slice.Trigger, changed bool) {
	counters := m.byTrigger[trigger]
	counters.decisions.Inc()
	if changed {
		counters.changes.Inc()
	}
}

func (m *metrics) forDomain(name string) domainMetrics {
	d := domainMetrics{
		missedPolls:  m.missedTicks.WithLabelValues("poll", name),
		polls:        m.polls.WithLabelValues(name),
		pollErrors:   m.pollErrors.WithLabelValues(name),
		samples:      m.samples.WithLabelValues(name),
		dropped:      m.dropped.WithLabelValues(name),
		pollDuration: m.pollDuration.WithLabelValues(name),
		pushDuration: m.pushDuration.WithLabelValues(name),
		pushes:       map[driver.Verb]prometheus.Counter{},
		pushErrors: map[driver.Outcome]prometheus.Counter{
			driver.Refused:  m.pushErrors.WithLabelValues(name, "refused"),
			driver.Missing:  m.pushErrors.WithLabelValues(name, "missing"),
			driver.Rejected: m.pushErrors.WithLabelValues(name, "rejected"),
			driver.Failed:   m.pushErrors.WithLabelValues(name, "unavailable"),
			driver.Doubtful: m.pushErrors.WithLabelValues(name, "unavailable"),
		},
	}
	for _, verb := range []driver.Verb{driver.Create, driver.Update, driver.Delete} {
		d.pushes[verb] = m.pushes.WithLabelValues(name, verb.String())
	}
	return d
}

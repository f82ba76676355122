package orchestrator

import (
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// collector reads the live slices at each scrape, so that a deleted one leaves no series.
type collector struct {
	o *Orchestrator
	// mu keeps two scrapes from both handing out the last series.
	mu sync.Mutex

	all                                         []*prometheus.Desc
	byState, byStatus, withoutSeries            *prometheus.Desc
	sla, latency, cost, target                  *prometheus.Desc
	domainUp, pushesPending, shardsHeld, frozen *prometheus.Desc
}

func newCollector(o *Orchestrator) *collector {
	c := &collector{o: o}
	gauge := func(name, help string, labels ...string) *prometheus.Desc {
		desc := prometheus.NewDesc(name, help, labels, nil)
		c.all = append(c.all, desc)
		return desc
	}
	c.byState = gauge("nsmf_slices", "Slices that this replica drives, by state.", "state")
	c.byStatus = gauge("nsmf_slices_by_sla_status", "Active slices that this replica drives, by SLA status.", "sla_status")
	c.withoutSeries = gauge("nsmf_slices_without_series", "Slices that have no series of their own, for being past metrics.maxSlices.")
	c.sla = gauge("nsmf_slice_sla_seconds", "A slice's latency SLA.", "slice", "direction")
	c.latency = gauge("nsmf_slice_latency_seconds", "The sum of the domains' recent latencies.", "slice", "direction")
	c.cost = gauge("nsmf_slice_cost", "The sum of the domains' recent weighted costs.", "slice", "direction")
	c.target = gauge("nsmf_slice_target_seconds", "A domain's latency target.", "slice", "direction", "domain")
	c.domainUp = gauge("nsmf_domain_up", "0 while a domain's polls or pushes keep failing, else 1.", "domain")
	c.pushesPending = gauge("nsmf_pushes_pending", "Pushes that are queued or under way.", "domain")
	c.shardsHeld = gauge("nsmf_shards_held", "Shards that this replica drives, of 64.")
	c.frozen = gauge("nsmf_frozen", "1 while an operator has frozen all pushes.")
	return c
}

func (c *collector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range c.all {
		out <- desc
	}
}

type emitter func(desc *prometheus.Desc, value float64, labels ...string)

func (c *collector) Collect(out chan<- prometheus.Metric) {
	emit := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	c.collectSlices(emit)
	for _, d := range c.o.Domains() {
		emit(c.domainUp, oneIf(d.Health != HealthDown), d.Name)
		emit(c.pushesPending, float64(d.PendingPushes), d.Name)
	}
	held := 0.0
	for i := range c.o.shards {
		held += oneIf(c.o.shards[i].Load() != nil)
	}
	emit(c.shardsHeld, held)
	emit(c.frozen, oneIf(c.o.frozen.Load()))
}

func (c *collector) collectSlices(emit emitter) {
	c.mu.Lock()
	defer c.mu.Unlock()
	states, statuses := map[slice.State]int{}, map[slice.SLAStatus]int{}
	var shown, waiting []*driven
	limit, eligible := c.o.cfg.Metrics.MaxSlices, 0
	for entry := range c.o.driven() {
		entry.mu.Lock()
		if d := entry.driver; !d.Removed() {
			states[d.State()]++
			if d.State() == slice.Active {
				statuses[d.Status()]++
			}
		}
		if entry.driver.Leaving() {
			entry.hasSeries = false
		} else if eligible++; entry.hasSeries {
			shown = append(shown, entry)
		} else if len(waiting) < limit {
			waiting = append(waiting, entry)
		}
		entry.mu.Unlock()
	}
	for _, state := range slice.States() {
		emit(c.byState, float64(states[state]), string(state))
	}
	for _, status := range slice.SLAStatuses() {
		emit(c.byStatus, float64(statuses[status]), string(status))
	}

	// A slice keeps its series for as long as it lives, so that none comes and goes.
	shown = append(shown, waiting[:min(len(waiting), limit-len(shown))]...)
	emit(c.withoutSeries, float64(eligible-len(shown)))
	now := time.Now()
	for _, entry := range shown {
		entry.mu.Lock()
		entry.hasSeries = true
		id, report := entry.driver.ID(), entry.driver.Report(now)
		entry.mu.Unlock()
		c.collectSlice(emit, id, report)
	}
}

func (c *collector) collectSlice(emit emitter, id string, report slice.Report) {
	for _, b := range report.Budgets {
		direction := string(b.Direction)
		emit(c.sla, b.SLAMs/1000, id, direction)
		// A measurement that has stopped coming is better absent than flat.
		if b.LatencyMs != nil && b.SLAStatus != slice.Unknown {
			emit(c.latency, *b.LatencyMs/1000, id, direction)
		}
		if b.Cost != nil && b.SLAStatus != slice.Unknown {
			emit(c.cost, *b.Cost, id, direction)
		}
		for _, share := range b.Domains {
			emit(c.target, share.TargetMs/1000, id, direction, share.Domain)
		}
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

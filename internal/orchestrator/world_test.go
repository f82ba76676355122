package orchestrator_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const epoch = 10 * time.Second

// world is the real orchestrator, store and southbound client with simulated domains, on virtual time.
type world struct {
	*testing.T
	*orchestrator.Orchestrator
	ctx      context.Context
	cfg      config.Config
	network  *sim.Network
	store    *slicestore.Store
	registry *prometheus.Registry
	logs     *observer.ObservedLogs
	stop     func()
}

type setup struct {
	sim       sim.Options
	configure func(*config.Config)
}

// simulate runs a test in a world with the default epoch, and query epochs of 1, 2 and 5 s.
func simulate(t *testing.T, s setup, test func(w *world)) {
	synctest.Test(t, func(t *testing.T) {
		if s.sim.ApplyDelay == 0 {
			s.sim.ApplyDelay = 300 * time.Millisecond
		}
		w := &world{T: t, ctx: t.Context(), network: servicetest.NewNetwork(t, servicetest.Scenario, s.sim)}
		w.cfg = servicetest.Config(t, w.network)
		w.cfg.Decomposition.DecisionEpoch = epoch
		for i, seconds := range []time.Duration{1, 2, 5} {
			w.cfg.Domains[i].QueryEpoch = seconds * time.Second
		}
		if s.configure != nil {
			s.configure(&w.cfg)
		}
		w.start()
		defer func() { w.stop() }()
		test(w)
	})
}

func (w *world) start() {
	w.Helper()
	core, logs := observer.New(zap.InfoLevel)
	var err error
	w.registry, w.logs = prometheus.NewPedanticRegistry(), logs
	w.store, err = slicestore.Open(w.ctx, w.cfg.Store, zap.New(core))
	w.must(err)
	w.Orchestrator, err = orchestrator.New(w.ctx, orchestrator.Options{
		Config: w.cfg, Store: w.store, Log: zap.New(core), Metrics: w.registry, Transport: w.network.Transport(),
	})
	w.must(err)
	ctx, cancel := context.WithCancel(w.ctx)
	stopped := make(chan error)
	go func() { stopped <- w.Orchestrator.Run(ctx) }()
	w.stop = func() {
		cancel()
		w.must(<-stopped)
		w.must(w.store.Close())
	}
	w.within(time.Minute, "the orchestrator is ready", func() bool { return w.Ready(w.ctx) == nil })
}

func (w *world) restart() {
	w.stop()
	w.start()
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

// within lets virtual time pass until done reports true, and fails if that takes longer than limit.
func (w *world) within(limit time.Duration, what string, done func() bool) {
	w.Helper()
	deadline := time.Now().Add(limit)
	for synctest.Wait(); !done(); synctest.Wait() {
		if !time.Now().Before(deadline) {
			w.Fatalf("not within %s: %s", limit, what)
		}
		time.Sleep(min(limit/20, time.Second))
	}
}

func (w *world) create(latencyMs float64) string {
	w.Helper()
	entry, _, err := w.Create(w.ctx, orchestrator.Request{Profile: slice.Profile{DLLatencyMs: latencyMs}})
	w.must(err)
	return entry.ID
}

// settled creates a slice, and gives it 60 rounds.
func (w *world) settled(latencyMs float64) string {
	w.Helper()
	id := w.create(latencyMs)
	time.Sleep(60 * epoch)
	w.await(id, slice.Met, epoch)
	return id
}

func (w *world) get(id string) slicestore.Entry {
	w.Helper()
	entry, err := w.Get(w.ctx, id)
	w.must(err)
	return entry
}

func (w *world) edit(id string, edit func(*slice.Slice)) {
	w.Helper()
	_, err := w.Update(w.ctx, id, orchestrator.Change{Force: true, Edit: func(s *slice.Slice) error { edit(s); return nil }})
	w.must(err)
}

func (w *world) await(id string, status slice.SLAStatus, limit time.Duration) {
	w.Helper()
	w.within(limit, "the slice is "+string(status), func() bool { return w.get(id).Report.SLAStatus == status })
}

// truth is the latency and the cost that the targets in force yield.
func (w *world) truth(id string) (latencyMs, cost float64) {
	w.Helper()
	split, whole := w.network.Truth(id, slice.Downlink)
	if !whole {
		w.Fatalf("slice %s does not run in every domain", id)
	}
	return split.LatencyMs, split.Cost
}

func (w *world) alarms(includeCleared bool) []event.Alarm {
	w.Helper()
	alarms, _, err := w.store.Alarms(w.ctx, slicestore.AlarmQuery{IncludeCleared: includeCleared, Limit: 1000})
	w.must(err)
	return alarms
}

func (w *world) subnets() (count int) {
	for _, d := range w.cfg.Domains {
		count += len(w.network.Domain(d.Name).Subnets())
	}
	return count
}

// metric sums, and counts, the series of a family that have all the given label values.
func (w *world) metric(name string, labelValues ...string) (sum float64, series int) {
	w.Helper()
	families, err := w.registry.Gather()
	w.must(err)
	for _, family := range families {
		if family.GetName() != name {
			continue
		}
		for _, metric := range family.GetMetric() {
			matches := 0
			for _, label := range metric.GetLabel() {
				for _, value := range labelValues {
					if label.GetValue() == value {
						matches++
					}
				}
			}
			if matches == len(labelValues) {
				sum, series = sum+metric.GetCounter().GetValue()+metric.GetGauge().GetValue(), series+1
			}
		}
	}
	return sum, series
}

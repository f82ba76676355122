// Package orchestrator is the loop: it commits intents, polls the domains,
// lets each slice's driver decide, pushes what changed, and saves behind.
//
// Locks are taken in this order: a shard's table, a slice, then a push queue
// or the list of unsaved slices. None is held across I/O.
package orchestrator

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/lease"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Options are an orchestrator's dependencies.
type Options struct {
	Config  config.Config
	Store   *slicestore.Store
	Log     *zap.Logger
	Metrics prometheus.Registerer
	// Transport, if set, carries every call to the domains.
	Transport http.RoundTripper
}

// Orchestrator answers for every slice in the store, and drives those of the shards that it holds.
type Orchestrator struct {
	cfg     config.Config
	store   *slicestore.Store
	log     *zap.Logger
	metrics *metrics

	env     *driver.Env
	domains []*domain
	keeper  *lease.Keeper
	shards  [slice.Shards]atomic.Pointer[shard]
	saver   *saver

	frozen atomic.Bool
	// freezes counts this replica's own changes of the freeze, which an older reading must not undo.
	freezes  atomic.Int64
	freezing sync.Mutex
	// followNow and healthChanged wake their loops early.
	followNow     signal
	healthChanged signal
}

// New builds an orchestrator. It calls no domain until it runs.
func New(ctx context.Context, opts Options) (*Orchestrator, error) {
	cfg := opts.Config
	o := &Orchestrator{
		cfg: cfg, store: opts.Store, log: opts.Log, metrics: newMetrics(opts.Metrics),
		followNow: newSignal(), healthChanged: newSignal(),
	}
	o.saver = newSaver(o)
	o.env = &driver.Env{
		DecisionEpoch:       cfg.Decomposition.DecisionEpoch,
		ProvisioningTimeout: cfg.Slices.ProvisioningTimeout,
		History:             cfg.Store.DecisionHistory,
		Frozen:              o.frozen.Load,
		Decided:             o.metrics.decided,
	}
	for i, settings := range cfg.Domains {
		d, err := newDomain(o, i, settings, opts.Transport)
		if err != nil {
			return nil, fmt.Errorf("domain %s: %w", settings.Name, err)
		}
		o.domains = append(o.domains, d)
		o.env.Domains = append(o.env.Domains, driver.Domain{
			Name: settings.Name, QueryEpoch: settings.QueryEpoch, Timeout: settings.Timeout, Answering: d.answering.Load,
			Blind: !d.client.NamesTargets(), SettlingTime: settings.Prometheus.SettlingTime,
		})
	}
	if err := o.loadFleets(ctx); err != nil {
		return nil, err
	}
	o.keeper = lease.NewKeeper(opts.Store, cfg.Store.LeaseDuration, owner{o}, opts.Log)
	if err := opts.Metrics.Register(newCollector(o)); err != nil {
		return nil, fmt.Errorf("register metrics: %w", err)
	}
	return o, nil
}

// Run drives slices until ctx ends, then lets pushes finish and saves.
func (o *Orchestrator) Run(ctx context.Context) error {
	// The loops outlive ctx, because handing the shards back needs them.
	loopCtx, stopLoops := context.WithCancel(context.WithoutCancel(ctx))
	var loops sync.WaitGroup
	for _, d := range o.domains {
		loops.Go(func() { d.pollLoop(loopCtx) })
		loops.Go(func() { d.pushLoop(loopCtx) })
	}
	loops.Go(func() { o.saver.loop(loopCtx) })
	loops.Go(func() { o.fleetLoop(loopCtx) })
	loops.Go(func() { o.ageFleets(loopCtx) })
	loops.Go(func() { o.followLoop(loopCtx) })
	loops.Go(func() { o.domainAlarmLoop(loopCtx) })

	err := o.keeper.Run(ctx)
	stopLoops()
	loops.Wait()
	for _, d := range o.domains {
		d.client.Close()
	}

	saveCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	o.saveFleets(saveCtx)
	return err
}

// Ready reports why this replica should not be sent requests, if there is a reason.
func (o *Orchestrator) Ready(ctx context.Context) error {
	if !o.keeper.Ready() {
		return errors.New("still loading slices")
	}
	return o.store.Ping(ctx)
}

// Holds reports whether this replica holds a shard's lease.
func (o *Orchestrator) Holds(shard int) bool {
	_, held := o.keeper.Deadline(shard)
	return held
}

// DecisionEpoch is the time between two scheduled rounds.
func (o *Orchestrator) DecisionEpoch() time.Duration { return o.env.DecisionEpoch }

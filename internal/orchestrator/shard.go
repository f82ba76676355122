package orchestrator

import (
	"context"
	"iter"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	// reportInterval is how often a shared store gets every slice's latest
	// measurements, for the other replicas to answer from.
	reportInterval = 2 * time.Second
	// timeoutInterval is the longest between two looks at the provisioning timeout.
	timeoutInterval = 10 * time.Second
)

// shard is the slices that this replica drives under one lease.
type shard struct {
	lease slicestore.Lease

	// loopCtx ends when the shard stops deciding; callCtx when its pushes are cut off.
	loopCtx, callCtx     context.Context
	stopLoops, stopCalls context.CancelFunc
	loops, calls         sync.WaitGroup

	mu   sync.RWMutex
	byID map[string]*driven
	// all is only ever appended to or replaced, so a reader may keep it after unlocking.
	all []*driven
}

func newShard(lease slicestore.Lease) *shard {
	s := &shard{lease: lease, byID: map[string]*driven{}}
	s.callCtx, s.stopCalls = context.WithCancel(context.Background())
	s.loopCtx, s.stopLoops = context.WithCancel(s.callCtx)
	return s
}

func (s *shard) list() []*driven {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.all
}

// insert adds a driver. The caller holds the table's lock, or is its only user.
func (s *shard) insert(d *driver.Driver, domains int) *driven {
	entry := &driven{shard: s, driver: d, turns: make([]turn, domains)}
	s.byID[d.ID()] = entry
	s.all = append(s.all, entry)
	return entry
}

// beginCall counts a push as under way, unless the shard is stopping.
func (s *shard) beginCall() bool {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.loopCtx.Err() != nil {
		return false
	}
	s.calls.Add(1)
	return true
}

// stop ends the shard's loops, and lets no further push begin.
func (s *shard) stop() {
	s.mu.Lock()
	s.stopLoops()
	s.mu.Unlock()
	s.loops.Wait()
}

// sweep drops the tombstones that have been watched for long enough.
func (s *shard) sweep() {
	s.mu.Lock()
	defer s.mu.Unlock()
	kept := make([]*driven, 0, len(s.all))
	for _, entry := range s.all {
		entry.mu.Lock()
		if entry.driver.Removed() && !entry.driver.Watched() {
			delete(s.byID, entry.driver.ID())
		} else {
			kept = append(kept, entry)
		}
		entry.mu.Unlock()
	}
	s.all = kept
}

func (o *Orchestrator) find(id string) *driven {
	s := o.shards[slice.Shard(id)].Load()
	if s == nil {
		return nil
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.byID[id]
}

// driven yields every slice of this replica, tombstones too, unlocked.
func (o *Orchestrator) driven() iter.Seq[*driven] {
	return func(yield func(*driven) bool) {
		for i := range o.shards {
			s := o.shards[i].Load()
			if s == nil {
				continue
			}
			for _, entry := range s.list() {
				if !yield(entry) {
					return
				}
			}
		}
	}
}

// drive hands a committed intent to its driver, if this replica holds its shard.
func (o *Orchestrator) drive(intent slice.Slice) {
	s := o.shards[slice.Shard(intent.ID)].Load()
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	var err error
	if entry := s.byID[intent.ID]; entry != nil {
		entry.mu.Lock()
		err = entry.driver.SetIntent(intent, now)
		o.unlock(entry, now)
	} else {
		var fresh *driver.Driver
		fresh, err = driver.New(o.env, intent, now)
		entry = s.insert(fresh, len(o.domains))
		entry.mu.Lock()
		o.unlock(entry, now)
	}
	if err != nil {
		o.log.Error("slice cannot be driven", zap.String("slice", intent.ID), zap.Error(err))
	}
}

// startLoops runs a shard's periodic work. Each shard has its own place in
// every period, which spreads the slices over it by the hash of their id.
func (o *Orchestrator) startLoops(s *shard) {
	run := func(period time.Duration, work func(due time.Time), missed func(int)) {
		place := period / slice.Shards * time.Duration(s.lease.Shard)
		offset := (place + period - time.Duration(time.Now().UnixNano())%period) % period
		s.loops.Go(func() { every(s.loopCtx, offset, period, work, missed) })
	}
	run(o.env.DecisionEpoch, func(due time.Time) { o.tick(s, due) },
		func(ticks int) { o.metrics.missedDecisions.Add(float64(ticks)) })
	run(o.cfg.Store.SaveInterval, func(time.Time) { _ = o.saver.saveModels(s.loopCtx, s) }, nil)
	if o.store.Shared() {
		run(reportInterval, func(time.Time) { o.visit(s, func(d *driver.Driver, _ time.Time) { d.Refresh() }) }, nil)
	}
	if o.env.DecisionEpoch > timeoutInterval {
		run(timeoutInterval, func(time.Time) { o.visit(s, (*driver.Driver).CheckTimeout) }, nil)
	}
}

// tick gives each of a shard's slices its decision epoch.
func (o *Orchestrator) tick(s *shard, due time.Time) {
	entries, expired := s.list(), false
	if len(entries) == 0 {
		return
	}
	for _, entry := range entries {
		entry.mu.Lock()
		now := time.Now()
		entry.driver.Tick(now)
		if !entry.driver.Watched() {
			entry.watched.Store(false)
			expired = expired || entry.driver.Removed()
		}
		o.unlock(entry, now)
	}
	o.metrics.decisionLag.Observe(time.Since(due).Seconds())
	if expired {
		s.sweep()
	}
}

func (o *Orchestrator) visit(s *shard, work func(*driver.Driver, time.Time)) {
	now := time.Now()
	for _, entry := range s.list() {
		entry.mu.Lock()
		work(entry.driver, now)
		o.unlock(entry, now)
	}
}

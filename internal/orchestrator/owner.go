package orchestrator

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// drainTime is how long pushes under way may take to finish when shards are handed back.
const drainTime = 2 * time.Second

// owner takes shards from the lease keeper, and gives them up.
type owner struct{ *Orchestrator }

// Acquire loads a shard's slices and starts to drive them.
func (o owner) Acquire(ctx context.Context, lease slicestore.Lease) error {
	// No push may go out before it is known whether pushes are frozen.
	if err := o.readFreeze(ctx); err != nil {
		return err
	}
	saved, tombstones, err := o.store.LoadShard(ctx, lease.Shard)
	if err != nil {
		return fmt.Errorf("load shard %d: %w", lease.Shard, err)
	}

	s, now := newShard(lease), time.Now()
	for _, one := range saved {
		d, err := driver.Restore(o.env, driver.Stored{
			Intent: one.Slice, Report: one.Report, Applied: one.Applied, LastSequence: one.LastSequence, Models: one.Models,
		}, now)
		if err != nil {
			o.log.Warn("slice was not restored whole", zap.String("slice", one.ID), zap.Error(err))
		}
		s.insert(d, len(o.domains))
	}
	for _, tombstone := range tombstones {
		if s.byID[tombstone.ID] == nil {
			s.insert(driver.Tombstone(o.env, tombstone.ID, tombstone.ForgetAt), len(o.domains))
		}
	}

	o.shards[lease.Shard].Store(s)
	for _, entry := range s.list() {
		entry.mu.Lock()
		o.unlock(entry, now)
	}
	o.startLoops(s)
	o.followNow.send() // for intents committed while the shard was loading
	o.healthChanged.send()
	return nil
}

// Release stops driving shards, and saves them for their next owner.
func (o owner) Release(ctx context.Context, leases []slicestore.Lease) {
	shards := o.detach(leases)
	cutOff := time.AfterFunc(drainTime, func() {
		for _, s := range shards {
			s.stopCalls()
		}
	})
	for _, s := range shards {
		s.calls.Wait()
	}
	cutOff.Stop()

	var failure error
	for _, s := range shards {
		if failure == nil {
			failure = o.saver.saveShard(ctx, s)
		}
		s.stopCalls()
	}
	if failure != nil {
		o.log.Error("recent learning was not saved", zap.Error(failure))
	}
}

// Lose stops driving shards whose leases have lapsed.
func (o owner) Lose(leases []slicestore.Lease) {
	for _, s := range o.detach(leases) {
		s.stopCalls()
	}
}

func (o owner) detach(leases []slicestore.Lease) []*shard {
	var shards []*shard
	for _, lease := range leases {
		if s := o.shards[lease.Shard].Swap(nil); s != nil {
			s.stop()
			shards = append(shards, s)
		}
	}
	return shards
}

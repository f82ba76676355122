// Package lease decides which shards this replica drives. On PostgreSQL the
// replicas share the shards evenly, by leases; on SQLite one process has them all.
package lease

import (
	"context"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/sleep"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	// passInterval is how often a replica looks for shards to take or give up.
	passInterval = 500 * time.Millisecond
	// releaseTimeout bounds saving at a clean stop.
	releaseTimeout = time.Minute
)

// Owner drives shards. Each Acquire that succeeds is followed by exactly one
// Release or Lose of that lease, before the shard is acquired again. Calls for
// one shard never overlap; Lose may overlap an Acquire or Release of others.
type Owner interface {
	// Acquire loads a shard and starts to drive it. After an error the keeper
	// tries again, or gives the shard back.
	Acquire(ctx context.Context, l slicestore.Lease) error
	// Release stops driving and saves. The leases hold until ctx ends.
	Release(ctx context.Context, l []slicestore.Lease)
	// Lose stops driving, and writes nothing.
	Lose(l []slicestore.Lease)
}

// Keeper takes, renews and gives up leases on behalf of an Owner.
type Keeper struct {
	store    *slicestore.Store
	duration time.Duration
	owner    Owner
	log      *zap.Logger

	// terms holds, for each shard, the term under which it is held, or nil.
	terms [slice.Shards]atomic.Pointer[term]
	alone [slice.Shards]atomic.Bool
	ready atomic.Bool
	// failing keeps an outage to one line of log.
	failing atomic.Bool
}

// NewKeeper prepares a keeper whose leases last for duration after each renewal.
func NewKeeper(store *slicestore.Store, duration time.Duration, owner Owner, log *zap.Logger) *Keeper {
	return &Keeper{store: store, duration: duration, owner: owner, log: log}
}

// Run keeps leases until ctx ends, then releases them all and gives them back.
// It outlasts any outage of the database.
func (k *Keeper) Run(ctx context.Context) error {
	if !k.store.Shared() {
		k.runAlone(ctx)
		return nil
	}
	for ctx.Err() == nil {
		newTerm(k).run(ctx)
	}
	return nil
}

// Deadline reports whether a shard is held now, and until when its pushes may
// run, which is safely before the lease ends. A zero time means no end. A
// shard counts as held during its Acquire and its Release. It takes no lock.
func (k *Keeper) Deadline(shard int) (time.Time, bool) {
	if k.alone[shard].Load() {
		return time.Time{}, true
	}
	if t := k.terms[shard].Load(); t != nil {
		if deadline := *t.deadline.Load(); time.Until(deadline) > 0 {
			return deadline, true
		}
	}
	return time.Time{}, false
}

// Ready reports whether the keeper has made its first pass over the shards.
func (k *Keeper) Ready() bool { return k.ready.Load() }

func (k *Keeper) runAlone(ctx context.Context) {
	var held []slicestore.Lease
	for ctx.Err() == nil {
		var failure error
		for shard := 0; shard < slice.Shards && ctx.Err() == nil; shard++ {
			if k.alone[shard].Swap(true) {
				continue
			}
			l := slicestore.Lease{Shard: shard}
			if err := k.owner.Acquire(ctx, l); err != nil {
				k.alone[shard].Store(false)
				failure = err
				continue
			}
			held = append(held, l)
		}
		k.report(ctx, failure)
		if k.ready.Store(true); failure == nil {
			<-ctx.Done()
		}
		sleep.For(ctx, passInterval)
	}
	if len(held) > 0 {
		releaseCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTimeout)
		defer cancel()
		k.owner.Release(releaseCtx, held)
	}
	for _, l := range held {
		k.alone[l.Shard].Store(false)
	}
}

// report logs the start and the end of trouble, unless ctx's end caused it.
func (k *Keeper) report(ctx context.Context, err error) {
	switch {
	case ctx.Err() != nil || k.failing.Swap(err != nil) == (err != nil):
	case err != nil:
		k.log.Warn("cannot take or share out shards; trying again", zap.Error(err))
	default:
		k.log.Info("shards are taken and shared out again")
	}
}

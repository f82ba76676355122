package lease

import (
	"context"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/sleep"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// share is how many shards fall to a replica. Every replica works out its
// own, and together they come to all the shards.
func share(replicas, ahead int) int {
	if replicas == 0 {
		return 0
	}
	if ahead < slice.Shards%replicas {
		return slice.Shards/replicas + 1
	}
	return slice.Shards / replicas
}

// balance keeps the replica at its share until ctx ends, and then releases
// all. If alive ends first, it just returns.
func (t *term) balance(ctx, alive context.Context) {
	working, stop := context.WithCancel(alive)
	defer stop()
	defer context.AfterFunc(ctx, stop)()
	for working.Err() == nil {
		t.report(working, t.pass(working, alive))
		sleep.For(working, min(passInterval, t.duration/4))
	}
	releaseCtx, cancel := context.WithTimeout(alive, releaseTimeout)
	defer cancel()
	t.release(releaseCtx, slice.Shards)
}

func (t *term) pass(working, alive context.Context) error {
	// Shards that are free already need not wait for an eviction that is held up.
	evictErr := t.replica.Evict(working)
	standing, err := t.replica.Standing(working)
	if err != nil {
		return err
	}
	// The database's word counts: a claim that timed out may have succeeded.
	held, unwanted := t.sortOut(standing.Held)
	due := share(standing.Replicas, standing.Ahead)
	if len(held) < due && standing.Free > 0 {
		claimed, err := t.replica.Claim(working, due-len(held))
		if err != nil {
			return err
		}
		held = append(held, claimed...)
	}
	failed, acquireErr := t.acquire(working, held)
	t.ready.Store(true)
	unwanted = append(unwanted, failed...)
	if surplus := len(held) - len(failed) - due; surplus > 0 {
		unwanted = append(unwanted, t.release(alive, surplus)...)
	}
	if len(unwanted) > 0 {
		err = t.replica.GiveBack(working, unwanted)
	}
	return errors.Join(evictErr, acquireErr, err)
}

func (t *term) sortOut(leases []slicestore.Lease) (usable, spent []slicestore.Lease) {
	for _, l := range leases {
		if t.spent[l.Shard] == l {
			spent = append(spent, l)
		} else {
			usable = append(usable, l)
		}
	}
	return usable, spent
}

// acquire has the owner drive those of the leases that it does not yet.
func (t *term) acquire(ctx context.Context, leases []slicestore.Lease) (failed []slicestore.Lease, err error) {
	acquired := 0
	for _, l := range leases {
		t.mu.Lock()
		_, driven := t.driven[l.Shard]
		t.mu.Unlock()
		if driven || ctx.Err() != nil {
			continue
		}
		t.terms[l.Shard].Store(t)
		if cause := t.owner.Acquire(ctx, l); cause != nil {
			t.giveUp(l)
			failed, err = append(failed, l), fmt.Errorf("load shard %d: %w", l.Shard, cause)
			continue
		}
		t.mu.Lock()
		t.driven[l.Shard] = l
		t.mu.Unlock()
		acquired++
	}
	if acquired > 0 {
		t.log.Info("took shards", zap.Int("shards", acquired))
	}
	return failed, err
}

// release has the owner save and let go of up to n shards.
func (t *term) release(ctx context.Context, n int) []slicestore.Lease {
	if ctx.Err() != nil {
		return nil
	}
	leases := t.stopDriving(n)
	if len(leases) == 0 {
		return nil
	}
	t.owner.Release(ctx, leases)
	for _, l := range leases {
		t.giveUp(l)
	}
	t.log.Info("handed shards over", zap.Int("shards", len(leases)))
	return leases
}

func (t *term) giveUp(l slicestore.Lease) {
	t.terms[l.Shard].Store(nil)
	t.spent[l.Shard] = l
}

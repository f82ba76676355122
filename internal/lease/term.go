package lease

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/sleep"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// leaveTimeout bounds giving the shards back, which would happen anyway when the leases run out.
const leaveTimeout = 3 * time.Second

// term is one unbroken membership among the replicas. It ends with a clean
// stop, or lapses when it is not renewed in time; all its leases end with it.
// Renewing, balancing and watching the deadline each have a goroutine, so that
// none waits for another, nor for a database that hangs.
type term struct {
	*Keeper
	id      string
	replica *slicestore.Replica
	// deadline is on the monotonic clock.
	deadline atomic.Pointer[time.Time]

	mu sync.Mutex
	// driven holds the leases that the owner has acquired, by shard.
	driven map[int]slicestore.Lease

	// spent holds the last lease of each shard that was given up. It is never
	// driven again, since a GiveBack that timed out may yet take effect.
	spent map[int]slicestore.Lease
}

func newTerm(k *Keeper) *term {
	id := uuid.NewString()
	return &term{
		Keeper:  k,
		id:      id,
		replica: k.store.NewReplica(id, k.duration),
		driven:  map[int]slicestore.Lease{},
		spent:   map[int]slicestore.Lease{},
	}
}

// run returns once the owner drives none of the term's shards.
func (t *term) run(ctx context.Context) {
	defer t.leave(ctx)
	if !t.join(ctx) {
		return
	}
	// alive outlasts ctx, so that the leases hold while the owner saves.
	alive, end := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() {
		defer end()
		t.renew(alive)
	})
	running.Go(func() {
		defer end()
		t.balance(ctx, alive)
	})
	for alive.Err() == nil && time.Until(*t.deadline.Load()) > 0 {
		sleep.For(alive, time.Until(*t.deadline.Load()))
	}
	end()
	t.loseAll()
	running.Wait()
	// An Acquire may have been under way.
	t.loseAll()
}

func (t *term) join(ctx context.Context) bool {
	for ctx.Err() == nil {
		err := t.extend(ctx, t.replica.Join)
		if err == nil {
			t.log.Info("joined the replicas", zap.String("replica", t.id))
			return true
		}
		t.report(ctx, err)
		sleep.For(ctx, passInterval)
	}
	return false
}

// extend moves the deadline on if call succeeds. The database starts the lease
// later than the call, and a fifth of it is left for pushes in flight.
func (t *term) extend(ctx context.Context, call func(context.Context) error) error {
	deadline := time.Now().Add(t.duration - t.duration/5)
	// Short enough for a second try on another connection.
	ctx, cancel := context.WithTimeout(ctx, t.duration/3)
	defer cancel()
	err := call(ctx)
	if err == nil {
		t.deadline.Store(&deadline)
	}
	return err
}

// renew returns when the term has ended, here or in the database.
func (t *term) renew(alive context.Context) {
	for pause := t.duration / 10; ; {
		if sleep.For(alive, pause); alive.Err() != nil {
			return
		}
		switch err := t.extend(alive, t.replica.Renew); {
		case errors.Is(err, slicestore.ErrFenced):
			return
		case err != nil:
			pause = t.duration / 40
		default:
			pause = t.duration / 10
		}
	}
}

func (t *term) loseAll() {
	for shard := range t.terms {
		t.terms[shard].Store(nil)
	}
	if lost := t.stopDriving(len(t.terms)); len(lost) > 0 {
		t.owner.Lose(lost)
		t.log.Warn("the leases were not renewed in time: stopped driving their shards", zap.Int("shards", len(lost)))
	}
}

// stopDriving takes up to n leases off the books, for the caller to release or lose.
func (t *term) stopDriving(n int) []slicestore.Lease {
	t.mu.Lock()
	defer t.mu.Unlock()
	shards := slices.Sorted(maps.Keys(t.driven))
	var leases []slicestore.Lease
	for _, shard := range shards[max(0, len(shards)-n):] {
		leases = append(leases, t.driven[shard])
		delete(t.driven, shard)
	}
	return leases
}

func (t *term) leave(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaveTimeout)
	defer cancel()
	if err := t.replica.Leave(ctx); err != nil {
		t.log.Debug("the shards stay taken until their leases run out", zap.Error(err))
	}
}

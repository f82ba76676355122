package lease

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const (
	// longLease never runs out in a test, so whatever moves was handed over.
	longLease  = time.Hour
	shortLease = 3 * time.Second
)

// cluster fails the test if two replicas may ever push for one shard.
type cluster struct {
	t  *testing.T
	mu sync.Mutex
	// drivers holds the replica that last acquired each shard.
	drivers [slice.Shards]*replica
}

// replica is an Owner that checks the keeper's promises.
type replica struct {
	*cluster
	store  *slicestore.Store
	keeper *Keeper
	stop   func()

	// before is called at the start of Acquire, which returns its error, and of Release.
	before         func(ctx context.Context, call string, shard int) error
	driven         map[int]slicestore.Lease
	released, lost int
}

func (c *cluster) start(url string, duration time.Duration, before func(context.Context, string, int) error) *replica {
	store, err := slicestore.Open(c.t.Context(), config.Store{URL: url}, zap.NewNop())
	if err != nil {
		c.t.Fatal(err)
	}
	if before == nil {
		before = func(context.Context, string, int) error { return nil }
	}
	r := &replica{cluster: c, store: store, before: before, driven: map[int]slicestore.Lease{}}
	r.keeper = NewKeeper(store, duration, r, zap.NewNop())
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := r.keeper.Run(ctx); err != nil {
			c.t.Error(err)
		}
	})
	r.stop = func() {
		cancel()
		running.Wait()
	}
	c.t.Cleanup(func() {
		r.stop()
		if held := r.held(); len(held) > 0 {
			c.t.Errorf("still drives %v after the stop", held)
		}
		_ = store.Close()
	})
	return r
}

func (r *replica) Acquire(ctx context.Context, l slicestore.Lease) error {
	if err := r.before(ctx, "Acquire", l.Shard); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, twice := r.driven[l.Shard]; twice {
		r.t.Errorf("shard %d was acquired again before it was lost or released", l.Shard)
	}
	if last := r.drivers[l.Shard]; last != nil && last != r && last.mayPush(l.Shard) && r.mayPush(l.Shard) {
		r.t.Errorf("two replicas may push for shard %d", l.Shard)
	}
	r.drivers[l.Shard], r.driven[l.Shard] = r, l
	return nil
}

func (r *replica) Release(ctx context.Context, leases []slicestore.Lease) {
	_ = r.before(ctx, "Release", leases[0].Shard)
	// On a machine that stalls, a short lease may run out meanwhile.
	if err := r.fence(ctx, leases); err != nil && r.keeper.duration == longLease {
		r.t.Errorf("cannot save during Release: %v", err)
	}
	r.forget(leases, &r.released)
}

func (r *replica) Lose(leases []slicestore.Lease) {
	for _, l := range leases {
		if r.mayPush(l.Shard) {
			r.t.Errorf("lost shard %d has a deadline", l.Shard)
		}
	}
	r.forget(leases, &r.lost)
}

func (r *replica) forget(leases []slicestore.Lease, counter *int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, l := range leases {
		if held, ok := r.driven[l.Shard]; !ok || held != l {
			r.t.Errorf("%v was given up but not held", l)
		}
		delete(r.driven, l.Shard)
		*counter++
	}
}

func (r *replica) fence(ctx context.Context, leases []slicestore.Lease) error {
	return r.store.Write(ctx, func(tx *slicestore.Tx) error { return tx.Fence(leases...) })
}

func (r *replica) mayPush(shard int) bool {
	_, held := r.keeper.Deadline(shard)
	return held
}

func (r *replica) held() []slicestore.Lease {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Values(r.driven))
}

func (c *cluster) awaitEvenShares(replicas ...*replica) {
	c.t.Helper()
	testenv.Eventually(c.t, "the shards are shared evenly", func() bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		driven := map[int]slicestore.Lease{}
		total := 0
		for _, r := range replicas {
			if extra := len(r.driven) - slice.Shards/len(replicas); extra < 0 || extra > 1 || !r.keeper.Ready() {
				return false
			}
			maps.Copy(driven, r.driven)
			total += len(r.driven)
		}
		return total == slice.Shards && len(driven) == slice.Shards
	})
}

func TestSharesCoverAllShards(t *testing.T) {
	for replicas := 1; replicas <= 2*slice.Shards; replicas++ {
		total := 0
		for ahead := range replicas {
			total += share(replicas, ahead)
		}
		if total != slice.Shards {
			t.Errorf("%d replicas share %d shards", replicas, total)
		}
	}
}

// failOnce fails the first Acquire of shard 7.
func failOnce() func(context.Context, string, int) error {
	var failed atomic.Bool
	return func(_ context.Context, call string, shard int) error {
		if call == "Acquire" && shard == 7 && !failed.Swap(true) {
			return errors.New("cannot load")
		}
		return nil
	}
}

func TestAloneOnSQLite(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := &cluster{t: t}
		r := c.start("sqlite:"+filepath.Join(t.TempDir(), "nsmf.db"), longLease, failOnce())
		synctest.Wait()
		if !r.keeper.Ready() || r.mayPush(7) || !r.mayPush(8) {
			t.Error("one shard that does not load should leave the others driven")
		}
		c.awaitEvenShares(r)
		time.Sleep(2 * longLease)
		if deadline, held := r.keeper.Deadline(7); !held || !deadline.IsZero() {
			t.Errorf("Deadline = %v, %v", deadline, held)
		}
		r.stop()
		if r.released != slice.Shards || r.mayPush(7) {
			t.Errorf("released %d shards", r.released)
		}
	})
}

func TestReplicas(t *testing.T) {
	pg := testenv.Postgres(t)
	// They mostly wait.
	var running sync.WaitGroup
	defer running.Wait()
	for name, test := range map[string]func(*cluster, string){
		"come and go":              testComeAndGo,
		"one is cut off":           testCutOff,
		"a slow owner is renewed":  testSlowOwner,
		"a lapse during a loading": testLapseDuringAcquire,
	} {
		url := pg.NewDatabase(t)
		running.Go(func() { t.Run(name, func(t *testing.T) { test(&cluster{t: t}, url) }) })
	}
}

func testComeAndGo(c *cluster, url string) {
	a := c.start(url, longLease, failOnce())
	c.awaitEvenShares(a)
	b, d := c.start(url, longLease, nil), c.start(url, longLease, nil)
	c.awaitEvenShares(a, b, d)
	last := a.held()
	a.stop()
	c.awaitEvenShares(b, d)
	if err := a.fence(c.t.Context(), last[:1]); !errors.Is(err, slicestore.ErrFenced) || a.lost > 0 {
		c.t.Errorf("after a clean stop: lost %d shards, and a write gave %v", a.lost, err)
	}
}

func testCutOff(c *cluster, url string) {
	link := testenv.NewPostgresLink(c.t, url)
	a, b := c.start(link.URL, shortLease, nil), c.start(url, shortLease, nil)
	c.awaitEvenShares(a, b)
	stale := a.held()
	link.Hang()
	testenv.Eventually(c.t, "the replica that hangs has stopped", func() bool { return len(a.held()) == 0 })
	c.awaitEvenShares(b)
	link.Resume()
	c.awaitEvenShares(a, b)
	for _, l := range stale {
		if err := a.fence(c.t.Context(), []slicestore.Lease{l}); !errors.Is(err, slicestore.ErrFenced) {
			c.t.Errorf("a write under the old %v gave %v", l, err)
		}
	}
}

func testSlowOwner(c *cluster, url string) {
	calls, proceed := make(chan int), make(chan struct{})
	var seen sync.Map
	r := c.start(url, 10*time.Second, func(_ context.Context, call string, shard int) error {
		if _, again := seen.LoadOrStore(call, true); !again {
			calls <- shard
			<-proceed
		}
		return nil
	})
	awaitRenewal := func() {
		shard := <-calls
		defer func() { proceed <- struct{}{} }()
		first, _ := r.keeper.Deadline(shard)
		testenv.Eventually(c.t, "the lease is renewed", func() bool {
			deadline, held := r.keeper.Deadline(shard)
			return held && deadline.After(first)
		})
	}
	awaitRenewal()
	c.awaitEvenShares(r)
	go r.stop()
	awaitRenewal()
}

func testLapseDuringAcquire(c *cluster, url string) {
	link := testenv.NewPostgresLink(c.t, url)
	loading, loaded := make(chan struct{}), make(chan struct{})
	block := sync.OnceFunc(func() { close(loading); <-loaded })
	var calls atomic.Int32
	r := c.start(link.URL, shortLease, func(context.Context, string, int) error {
		if calls.Add(1) == 10 {
			block()
		}
		return nil
	})
	finish := sync.OnceFunc(func() { close(loaded) })
	defer finish()
	<-loading
	link.Hang()
	testenv.Eventually(c.t, "the loaded shards are lost", func() bool { return len(r.held()) == 0 })
	link.Resume()
	finish()
	c.awaitEvenShares(r)
	c.mu.Lock()
	defer c.mu.Unlock()
	if r.lost < 10 {
		c.t.Errorf("lost %d shards, not the nine loaded and the one loading", r.lost)
	}
}

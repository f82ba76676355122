package e2e

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

var onDefaults = flag.Bool("defaults", false, "only measure a take-over, on default settings")

func TestReplicasShareTakeOverAndRestartInTurn(t *testing.T) {
	t.Parallel()
	// The lease is the default one. The learner may take no risk of its own, so
	// that any split over the SLA, by however little, is a fault of the hand-over.
	s := settings{"decomposition: {decisionEpoch: 600ms, risk: 1e-9}\nstore: {saveInterval: 2s}", "queryEpoch: 200ms"}
	if *onDefaults {
		s = settings{}
	}
	c := newCluster(t, s)
	ids := c.fill(300)
	c.awaitAll("every slice has learned", func(s api.Slice) bool { return s.State == "active" && s.Budgets[0].Round >= 4 })
	c.requireOneDriverEach(ids)
	if *onDefaults {
		killOne(c)
		c.requireOneDriverEach(ids)
		return
	}
	c.awaitAll("every slice meets its SLA", func(s api.Slice) bool {
		truth, carried := c.network.Truth(s.ID, slice.Downlink)
		return s.SLAStatus == "met" && carried && truth.LatencyMs <= clusterSLAMs
	})

	watch := watchSLAs(t, c.network)
	killOne(c)
	c.requireOneDriverEach(ids)
	c.add()
	c.awaitShares()
	watch.requireNoBreach(t, "a take-over")

	// As a Deployment does it: one more, then one fewer, without waiting for the shards to settle.
	for _, old := range c.replicas {
		c.add()
		old.stop(t)
		c.drop(old)
	}
	c.requireOneDriverEach(ids)
	c.awaitAll("every SLA is met after the restarts", func(s api.Slice) bool { return s.SLAStatus == "met" })
	watch.requireNoBreach(t, "a rolling restart")
}

// killOne kills a replica, and checks that the others go on from its saved models.
func killOne(c *cluster) {
	t, victim := c.t, c.replicas[0]
	orphans := victim.driven(t)
	c.drop(victim)
	for _, id := range orphans {
		testenv.Eventually(t, "the models are saved", func() bool { return c.replicas[0].learned(t, id) > 0 })
	}

	// With no new samples, whatever a new owner knows has come from the store.
	c.witness.withhold(orphans)
	defer c.witness.withhold(nil)
	killedAt := time.Now()
	victim.kill()
	saved := map[string]int{}
	for _, id := range orphans {
		saved[id] = c.replicas[0].learned(t, id)
	}

	var took time.Duration
	for _, id := range orphans {
		var heir *replica
		testenv.Eventually(t, "another replica polls the slice", func() bool {
			callers := c.witness.callersOf(id)
			for _, r := range c.replicas {
				if at, called := callers[r]; called {
					heir, took = r, max(took, at.Sub(killedAt))
				}
			}
			return heir != nil
		})
		if got := heir.learned(t, id); got != saved[id] {
			t.Fatalf("%s knows %d samples of %s, and %d were saved", heir.name, got, id, saved[id])
		}
	}
	t.Logf("the last of %d slices was driven again %.1f s after kill -9", len(orphans), took.Seconds())
}

// slaWatch judges every split that comes into force by its true latency.
type slaWatch struct {
	mu       sync.Mutex
	splits   int
	breaches []string
}

func watchSLAs(t *testing.T, network *sim.Network) *slaWatch {
	t.Helper()
	sc, err := scenario.Parse([]byte(clusterScenario), ".")
	if err != nil {
		t.Fatal(err)
	}
	w := &slaWatch{}
	network.SetHook(func(e sim.Event) {
		if e.Kind == sim.Accepted {
			return
		}
		var targetsMs []float64
		for _, subnet := range e.Subnets {
			targetsMs = append(targetsMs, float64(subnet.InForce[slice.Downlink.Index()])/1000)
		}
		latencyMs := sc.Evaluate(scenario.Tenant{SLAMs: clusterSLAMs, Scale: 1}, 0, targetsMs).LatencyMs
		w.mu.Lock()
		defer w.mu.Unlock()
		const roundingMs = 1e-6
		if w.splits++; e.Kind != sim.Applied || latencyMs > clusterSLAMs+roundingMs {
			w.breaches = append(w.breaches, fmt.Sprintf("%s of %s: %g ms on %v", e.Kind, e.SliceID, latencyMs, targetsMs))
		}
	})
	return w
}

func (w *slaWatch) requireNoBreach(t *testing.T, during string) {
	t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	t.Logf("%d splits came into force during %s", w.splits, during)
	if len(w.breaches) > 0 {
		t.Errorf("%d of them broke the SLA, first: %s", len(w.breaches), w.breaches[0])
	}
	w.splits, w.breaches = 0, nil
}

const pushesAtOnce = 2

func shortLease() settings {
	return settings{
		"decomposition: {decisionEpoch: 400ms}\nstore: {saveInterval: 400ms, leaseDuration: 4s}",
		fmt.Sprintf("queryEpoch: 200ms, maxConcurrentPushes: %d", pushesAtOnce),
	}
}

func TestAReplicaFrozenPastItsLeaseWritesNothingStale(t *testing.T) {
	t.Parallel()
	c := newCluster(t, shortLease())
	ids := c.fill(45)
	victim := c.replicas[0]
	first, stale, last := []float64{18, 6, 6}, []float64{17, 5, 5}, []float64{16, 4, 4}
	c.pin(ids, first)
	c.awaitTargets(ids, first)
	theirs := victim.driven(t)
	writes := auditWrites(t, c.database)

	// It is frozen with some pushes on their way, and many more queued.
	deliver := c.witness.delay(victim)
	defer deliver()
	c.pin(theirs, stale)
	testenv.Eventually(t, "pushes are on their way", func() bool { return c.witness.delayedPushes() >= pushesAtOnce*len(stale) })
	victim.signal(syscall.SIGSTOP)
	c.drop(victim)
	c.awaitShares()
	c.pin(theirs, last)
	c.awaitTargets(theirs, last)

	// Nothing can call back the pushes on their way. They now overwrite the new owners' targets.
	var stalePushes atomic.Int64
	c.network.SetHook(func(e sim.Event) {
		asked := float64(e.Subnets[e.Domain].Asked[slice.Downlink.Index()]) / 1000
		if e.Kind == sim.Accepted && slices.Contains(theirs, e.SliceID) && asked != last[e.Domain] {
			stalePushes.Add(1)
		}
	})
	writes.mark(t)
	late := int64(deliver())
	testenv.Eventually(t, "the late pushes arrive", func() bool { return stalePushes.Load() >= late })
	victim.signal(syscall.SIGCONT)
	c.replicas = append(c.replicas, victim)

	c.requireOneDriverEach(ids)
	c.awaitTargets(theirs, last)
	if more := stalePushes.Load() - late; more > 0 {
		t.Errorf("%d stale pushes were sent after the lease had ended", more)
	}
	testenv.Eventually(t, "it writes under new leases", func() bool { _, all := writes.count(t, victim); return all > 0 })
	if staleWrites, all := writes.count(t, victim); staleWrites > 0 {
		t.Errorf("%d of its %d writes were to shards that had passed to others", staleWrites, all)
	}
}

// writeAudit has the database record who writes what an owner writes, and the shard's fencing number then.
type writeAudit struct{ *pgx.Conn }

func auditWrites(t *testing.T, database string) writeAudit {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), database)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	a := writeAudit{conn}
	a.exec(t, `CREATE TABLE audit (replica TEXT, shard BIGINT, fence BIGINT);
		CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			INSERT INTO audit SELECT current_setting('test.replica'), shard, fence FROM slices JOIN leases USING (shard) WHERE num = NEW.slice;
			RETURN NULL;
		END $$`)
	for _, table := range []string{"reports", "models", "decisions"} {
		a.exec(t, "CREATE TRIGGER audit AFTER INSERT OR UPDATE ON "+table+" FOR EACH ROW EXECUTE FUNCTION audit()")
	}
	return a
}

func (a writeAudit) exec(t *testing.T, statements string) {
	t.Helper()
	if _, err := a.Exec(t.Context(), statements); err != nil {
		t.Fatal(err)
	}
}

// mark starts the record afresh, and notes the leases of this moment.
func (a writeAudit) mark(t *testing.T) {
	t.Helper()
	a.exec(t, "DELETE FROM audit; CREATE TABLE marked AS SELECT shard, fence FROM leases")
}

// count counts a replica's writes since the mark, and those among them to shards that have not changed hands since.
func (a writeAudit) count(t *testing.T, r *replica) (underMarkedLeases, all int) {
	t.Helper()
	err := a.QueryRow(t.Context(), `SELECT count(*) FILTER (WHERE audit.fence <= marked.fence), count(*)
		FROM audit JOIN marked USING (shard) WHERE replica = $1`, r.name).Scan(&underMarkedLeases, &all)
	if err != nil {
		t.Fatal(err)
	}
	return underMarkedLeases, all
}

func TestARestartOfPostgreSQLUnderLoadLosesNoSlice(t *testing.T) {
	t.Parallel()
	c := newCluster(t, shortLease())
	var removals atomic.Int64
	c.network.SetHook(func(e sim.Event) {
		if e.Kind == sim.Deleted {
			removals.Add(1)
		}
	})
	load := startCreating(c)
	defer load.stop()

	load.accept(t, 40)
	c.postgres.Stop()
	testenv.Eventually(t, "writes get 503", func() bool { return load.unavailable.Load() > 0 })
	for _, r := range c.replicas {
		testenv.Eventually(t, r.name+" stops driving", func() bool { return r.metric(t, "nsmf_shards_held") == 0 })
	}
	c.postgres.Start()
	load.accept(t, 40)
	accepted := load.stop()

	for _, id := range accepted {
		c.replicas[0].await(t, id, "the slice is active", func(s api.Slice) bool { return s.State == "active" })
		testenv.Eventually(t, "every domain carries it", func() bool { _, carried := c.network.Truth(id, slice.Downlink); return carried })
	}
	c.requireOneDriverEach(accepted)
	if removals.Load() > 0 {
		t.Errorf("%d subnets were deleted", removals.Load())
	}
	t.Logf("%d slices were accepted, and %d requests got 503", len(accepted), load.unavailable.Load())
}

// creating is callers that create slices through every replica.
type creating struct {
	unavailable atomic.Int64
	stop        func() (accepted []string)

	mu       sync.Mutex
	accepted []string
}

func startCreating(c *cluster) *creating {
	load, pace := &creating{}, rate.NewLimiter(100, len(c.replicas))
	ctx, cancel := context.WithCancel(c.t.Context())
	var callers sync.WaitGroup
	for _, r := range c.replicas {
		callers.Go(func() {
			// Slices stay within metrics.maxSlices, however long the test takes.
			for len(load.soFar()) < 900 && pace.Wait(ctx) == nil {
				load.createOne(c.t, r)
			}
		})
	}
	load.stop = func() []string {
		cancel()
		callers.Wait()
		return load.soFar()
	}
	return load
}

func (l *creating) createOne(t *testing.T, r *replica) {
	switch reply, err := r.CreateSliceWithResponse(t.Context(), nil, api.SliceRequest{Profile: latencyProfile(clusterSLAMs)}); {
	case err != nil:
		t.Errorf("create through %s: %v", r.name, err)
	case reply.JSON201 != nil:
		l.mu.Lock()
		defer l.mu.Unlock()
		l.accepted = append(l.accepted, reply.JSON201.ID)
	case reply.StatusCode() == http.StatusServiceUnavailable:
		l.unavailable.Add(1)
	default:
		t.Errorf("create through %s: %s: %s", r.name, reply.Status(), reply.Body)
	}
}

func (l *creating) soFar() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.accepted)
}

// accept waits until n more slices are accepted.
func (l *creating) accept(t *testing.T, n int) {
	t.Helper()
	goal := len(l.soFar()) + n
	testenv.Eventually(t, "slices are accepted", func() bool { return len(l.soFar()) >= goal })
}

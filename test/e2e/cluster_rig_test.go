package e2e

import (
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const clusterSLAMs = 30

// clusterScenario is missed by an equal split, so a replica that lost what was learned would breach the SLA.
const clusterScenario = `
slaMs: [30]
domains:
  - {name: ran, kind: ran, latency: "max(x, 12)", cost: "16 / max(x, 12)", noise: {shareOfValue: 0.02}}
  - {name: transport, kind: transport, latency: "max(x, 1)", cost: "2 / max(x, 1)", noise: {shareOfValue: 0.02}}
  - {name: core, kind: core, latency: "max(x, 1)", cost: "1 / max(x, 1)", noise: {shareOfValue: 0.02}}
`

// cluster is real processes on one PostgreSQL, with simulated domains behind a witness.
type cluster struct {
	t        *testing.T
	postgres *testenv.PG
	database string
	network  *sim.Network
	witness  witness
	settings settings
	// replicas are those that run, and started counts all that ever did.
	replicas []*replica
	started  int
}

// settings are YAML for a configuration's top level, and for each of its domains.
type settings struct{ service, domain string }

type replica struct {
	*server
	name string
}

// newCluster starts three replicas on an empty database.
func newCluster(t *testing.T, s settings) *cluster {
	t.Helper()
	c := &cluster{t: t, postgres: testenv.Postgres(t), settings: s}
	c.database = c.postgres.NewDatabase(t)
	c.network = servicetest.NewNetwork(t, clusterScenario, sim.Options{Seed: 1, ApplyDelay: 20 * time.Millisecond})
	c.witness.forget()
	for range 3 {
		c.add()
	}
	c.awaitShares()
	return c
}

// add starts a replica, whose database sessions carry its name in the setting test.replica.
func (c *cluster) add() {
	c.t.Helper()
	c.started++
	r := &replica{name: fmt.Sprintf("replica%d", c.started)}
	text := c.settings.service + "\ndomains:\n"
	for i, d := range c.network.Domains() {
		front := httptest.NewServer(c.witness.front(r, d.Name, c.network.Handler(i)))
		c.t.Cleanup(front.Close)
		text += fmt.Sprintf("  - {name: %s, kind: %s, url: %q, %s}\n", d.Name, d.Kind, front.URL, c.settings.domain)
	}
	path := filepath.Join(c.t.TempDir(), r.name+".yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		c.t.Fatal(err)
	}
	r.server = serve(c.t, path, "--store", c.database+"&test.replica="+r.name)
	c.replicas = append(c.replicas, r)
}

// drop stops counting on a replica.
func (c *cluster) drop(r *replica) {
	c.replicas = slices.DeleteFunc(slices.Clone(c.replicas), func(other *replica) bool { return other == r })
}

// awaitShares waits until the replicas hold all the shards, in even shares.
func (c *cluster) awaitShares() {
	c.t.Helper()
	testenv.Eventually(c.t, "the shards are shared evenly", func() bool {
		var held []int
		total := 0
		for i, r := range c.replicas {
			held = append(held, int(r.metric(c.t, "nsmf_shards_held")))
			total += held[i]
		}
		return total == slice.Shards && slices.Max(held)-slices.Min(held) <= 1
	})
}

// fill creates slices through each replica in turn.
func (c *cluster) fill(n int) (ids []string) {
	c.t.Helper()
	for i := range n {
		ids = append(ids, c.replicas[i%len(c.replicas)].create(c.t, fmt.Sprintf("slice-%d", i), clusterSLAMs).ID)
	}
	return ids
}

// awaitAll waits until done accepts every slice, as one replica lists them.
func (c *cluster) awaitAll(what string, done func(api.Slice) bool) {
	c.t.Helper()
	testenv.Eventually(c.t, what, func() bool {
		return !slices.ContainsFunc(c.replicas[0].list(c.t), func(s api.Slice) bool { return !done(s) })
	})
}

// awaitPolls waits until each replica has begun and ended a poll of every domain.
func (c *cluster) awaitPolls() {
	c.t.Helper()
	for _, d := range c.network.Domains() {
		series := fmt.Sprintf("nsmf_polls_total{domain=%q}", d.Name)
		var before []float64
		for _, r := range c.replicas {
			before = append(before, r.metric(c.t, series))
		}
		for i, r := range c.replicas {
			testenv.Eventually(c.t, r.name+" polls", func() bool { return r.metric(c.t, series) >= before[i]+2 })
		}
	}
}

// requireOneDriverEach checks that one replica claims each slice in its
// metrics, and that the domains hear of it from that one alone.
func (c *cluster) requireOneDriverEach(ids []string) {
	c.t.Helper()
	c.awaitShares()
	c.awaitPolls() // A former owner's last poll may still be on its way.
	c.witness.forget()
	c.awaitPolls()

	claims := map[string][]*replica{}
	for _, r := range c.replicas {
		for _, id := range r.driven(c.t) {
			claims[id] = append(claims[id], r)
		}
	}
	for _, id := range ids {
		if len(claims[id]) != 1 {
			c.t.Fatalf("%d replicas claim to drive %s", len(claims[id]), id)
		}
		callers, owner := c.witness.callersOf(id), claims[id][0]
		if _, called := callers[owner]; !called || len(callers) != 1 {
			c.t.Fatalf("the domains heard of %s from %d replicas; from its owner %s: %t", id, len(callers), owner.name, called)
		}
	}
}

// driven lists the slices that have series in a replica's metrics.
func (r *replica) driven(t *testing.T) (ids []string) {
	t.Helper()
	for line := range strings.Lines(r.metrics(t)) {
		if rest, found := strings.CutPrefix(line, `nsmf_slice_sla_seconds{direction="dl",slice="`); found {
			id, _, _ := strings.Cut(rest, `"`)
			ids = append(ids, id)
		}
	}
	return ids
}

// learned counts the samples behind a slice's models: live ones from its owner, saved ones from another replica.
func (r *replica) learned(t *testing.T, id string) (samples int) {
	t.Helper()
	reply, err := r.ListModelsWithResponse(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	if reply.JSON200 == nil {
		t.Fatalf("models: %s: %s", reply.Status(), reply.Body)
	}
	for _, model := range reply.JSON200.Items {
		for _, curve := range model.Domains {
			for _, point := range curve.Points {
				samples += point.Samples
			}
		}
	}
	return samples
}

// pin fixes the slices' splits, in the domains' order.
func (c *cluster) pin(ids []string, targetsMs []float64) {
	c.t.Helper()
	var request api.PinRequest
	for i, d := range c.network.Domains() {
		request.Pins = append(request.Pins, api.Pin{Direction: "dl", Domain: d.Name, TargetMs: targetsMs[i]})
	}
	for _, id := range ids {
		reply, err := c.replicas[0].PinSliceWithResponse(c.t.Context(), id, nil, request)
		if err != nil {
			c.t.Fatal(err)
		}
		if reply.JSON200 == nil {
			c.t.Fatalf("pin: %s: %s", reply.Status(), reply.Body)
		}
	}
}

// awaitTargets waits until these targets are in force for all the slices.
func (c *cluster) awaitTargets(ids []string, targetsMs []float64) {
	c.t.Helper()
	testenv.Eventually(c.t, fmt.Sprint("the domains have the targets ", targetsMs), func() bool {
		return !slices.ContainsFunc(ids, func(id string) bool {
			truth, _ := c.network.Truth(id, slice.Downlink)
			return !slices.Equal(truth.TargetsMs, targetsMs)
		})
	})
}

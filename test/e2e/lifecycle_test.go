package e2e

import (
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// leastCost is the optimum of servicetest.Scenario at 30 ms: (√7 + √4 + √1)² ÷ 30. An equal split costs 1.2.
const leastCost = 1.0625

// converged reports whether a slice truly meets a 30 ms SLA at close to the least cost.
func converged(network *sim.Network, s api.Slice) bool {
	truth, whole := network.Truth(s.ID, slice.Downlink)
	return whole && s.SLAStatus == "met" && truth.LatencyMs <= 30 && truth.Cost < 1.1*leastCost
}

func TestASliceLearnsSurvivesARestartAndLeavesNothing(t *testing.T) {
	t.Parallel()
	network := servicetest.Listening(t)
	config := writeConfig(t, network, "")
	s := serve(t, config)
	id := s.create(t, "robots", 30).ID
	before := s.await(t, id, "the slice converges", func(got api.Slice) bool { return converged(network, got) })
	if !strings.Contains(s.metrics(t), `slice="`+id+`"`) {
		t.Error("the slice has no series")
	}
	s.stop(t)

	// The first push of the new process to each domain must repeat the target in force.
	var mu sync.Mutex
	var first []sim.Event
	network.SetHook(func(e sim.Event) {
		mu.Lock()
		defer mu.Unlock()
		if e.Kind == sim.Accepted && !slices.ContainsFunc(first, func(seen sim.Event) bool { return seen.Domain == e.Domain }) {
			first = append(first, e)
		}
	})
	s = serve(t, config)
	if round := s.get(t, id).Budgets[0].Round; round < before.Budgets[0].Round {
		t.Errorf("round %d after the restart, %d before", round, before.Budgets[0].Round)
	}
	testenv.Eventually(t, "every domain is pushed again", func() bool {
		mu.Lock()
		defer mu.Unlock()
		return len(first) == 3
	})
	if e := first[0]; e.Subnets[e.Domain].Asked != e.Before.Asked {
		t.Errorf("domain %d went from %v to %v µs", e.Domain, e.Before.Asked, e.Subnets[e.Domain].Asked)
	}
	s.await(t, id, "the slice carries on", func(got api.Slice) bool {
		// A slice that had started afresh would be on its floors, at a cost of 3.
		if truth, _ := network.Truth(id, slice.Downlink); truth.Cost > 1.5*leastCost {
			t.Fatalf("the split went to %v, at a cost of %.2f", truth.TargetsMs, truth.Cost)
		}
		return got.Budgets[0].Round > before.Budgets[0].Round+10 && converged(network, got)
	})

	s.remove(t, id)
	testenv.Eventually(t, "the slice is gone", func() bool { return s.get(t, id) == nil })
	for _, d := range network.Domains() {
		domain := network.Domain(d.Name)
		if left := domain.Subnets(); len(left) > 0 || domain.Counters().Violations > 0 {
			t.Errorf("%s has %v left, and counted %+v", d.Name, left, domain.Counters())
		}
	}
	if strings.Contains(s.metrics(t), id) {
		t.Error("the slice has series left")
	}
	s.stop(t)
}

func TestASecondProcessOnOneStoreRefusesToStart(t *testing.T) {
	t.Parallel()
	config := writeConfig(t, servicetest.Listening(t), "")
	first := serve(t, config)
	second := start(t, exec.Command(binary("nsmf"), "serve", "--config", config, "--listen", "127.0.0.1:0"))
	if code := second.wait(t); code != 1 || !strings.Contains(second.printed(), "nsmf.db") {
		t.Errorf("exit code %d: %s", code, second.printed())
	}
	first.create(t, "still served", 30)
}

func TestAFreezeOutlivesACrash(t *testing.T) {
	t.Parallel()
	network := servicetest.Listening(t)
	config := writeConfig(t, network, "")
	s := serve(t, config)
	freeze := func(frozen bool) {
		t.Helper()
		if reply, err := s.SetFreezeWithResponse(t.Context(), api.FreezeRequest{Frozen: frozen}); err != nil || reply.StatusCode() != http.StatusOK {
			t.Fatalf("freeze: %v, %+v", err, reply)
		}
	}
	freeze(true)
	id := s.create(t, "waits", 30).ID
	s.kill()

	s = serve(t, config)
	ran := network.Domain("ran")
	polls := ran.Counters().Polls
	testenv.Eventually(t, "some epochs pass", func() bool { return ran.Counters().Polls > polls+15 })
	if pushes, state := ran.Counters().Pushes, s.get(t, id).State; pushes != 0 || state != "provisioning" {
		t.Fatalf("%d pushes while frozen, and the slice is %s", pushes, state)
	}
	freeze(false)
	s.await(t, id, "the slice runs", func(got api.Slice) bool { return got.State == "active" })
}

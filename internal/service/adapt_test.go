package service_test

import (
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// watched is a slice of a running service, beside the simulator's truth about it.
type watched struct {
	t     *testing.T
	rig   *servicetest.Rig
	id    string
	slaMs float64
}

func watch(t *testing.T, rig *servicetest.Rig, slaMs float64) watched {
	t.Helper()
	entry, _, err := rig.Service.Orchestrator().Create(t.Context(), orchestrator.Request{Profile: slice.Profile{DLLatencyMs: slaMs}})
	if err != nil {
		t.Fatal(err)
	}
	return watched{t, rig, entry.ID, slaMs}
}

func (w watched) budget() slice.Budget {
	w.t.Helper()
	entry, err := w.rig.Service.Orchestrator().Get(w.t.Context(), w.id)
	if err != nil {
		w.t.Fatal(err)
	}
	return entry.Report.Budgets[0]
}

func (w watched) truth() (scenario.Split, bool) { return w.rig.Network.Truth(w.id, slice.Downlink) }

// awaitCheap waits until the slice truly meets its SLA within 10% of the least cost, which is (√7 + √4 + √1)² ÷ SLA.
func (w watched) awaitCheap() {
	w.t.Helper()
	testenv.Eventually(w.t, "the slice is cheap and within its SLA", func() bool {
		truth, whole := w.truth()
		return whole && truth.LatencyMs <= w.slaMs && truth.Cost < 1.1*31.87/w.slaMs && w.budget().SLAStatus == slice.Met
	})
}

// settle lets a slice learn the network as it is. A change that hits a slice
// between two targets is a matter of luck, which package budget tests with seeds.
func (w watched) settle() {
	w.t.Helper()
	until := w.budget().Round + 60
	testenv.Eventually(w.t, "the slice has settled", func() bool { return w.budget().Round >= until })
}

// Time is counted in the slice's own rounds, so that a slow machine changes nothing.
func TestSlicesFollowAFadeAndTheRecoveryOverHTTP(t *testing.T) {
	t.Parallel()
	rig := servicetest.Start(t)
	roomy, tight := watch(t, rig, 32), watch(t, rig, 20)
	roomy.settle()
	roomy.awaitCheap()
	tight.awaitCheap()

	rig.Network.SetRound(1)
	faded := roomy.budget().Round
	for {
		round := roomy.budget().Round
		if truth, _ := roomy.truth(); truth.LatencyMs <= roomy.slaMs {
			t.Logf("back within the SLA %d rounds after the fade", round-faded)
			break
		}
		if round > faded+5 {
			t.Fatal("not back within the SLA 5 rounds after the fade")
		}
		time.Sleep(time.Millisecond)
	}
	// The floors now add up to 24 ms.
	testenv.Eventually(t, "the tight slice is infeasible, on the floors", func() bool {
		truth, _ := tight.truth()
		return tight.budget().SLAStatus == slice.Infeasible && truth.LatencyMs < 25
	})

	roomy.settle()
	rig.Network.SetRound(2)
	roomy.awaitCheap()
	tight.awaitCheap()
}

func TestTheLoopClosesThroughARealPrometheus(t *testing.T) {
	t.Parallel()
	network := servicetest.Listening(t)
	cfg := servicetest.Config(t, network)
	var targets []string
	for _, d := range cfg.Domains {
		targets = append(targets, d.URL)
	}
	url := testenv.Prometheus(t, 50*time.Millisecond, targets...)
	cfg.Decomposition.DecisionEpoch = 200 * time.Millisecond
	for i, d := range cfg.Domains {
		cfg.Domains[i].QueryEpoch, cfg.Domains[i].Prometheus = 50*time.Millisecond, network.Domain(d.Name).Prometheus(url)
	}

	rig := servicetest.StartOn(t, network, cfg)
	for _, w := range []watched{watch(t, rig, 25), watch(t, rig, 40)} {
		w.awaitCheap()
	}
}

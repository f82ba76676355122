package budget

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

func TestLearnsWithOneToSixteenDomains(t *testing.T) {
	for _, n := range []int{1, 2, 3, 5, 8, 16} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			r := safeRig(t, float64(10*n), unevenLinks(n), 1)
			if met := r.run(200); met < 0.97 {
				t.Errorf("satisfaction %v", met)
			}
			r.wantCheap(t, 1.08)
		})
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, unit := range []struct{ ms, money float64 }{{1.0 / 60, 1e4}, {50, 1e-2}, {2000, 1e-9}, {1, 1e9}} {
		links := threeLinks()
		for i := range links {
			links[i].floorMs *= unit.ms
			links[i].price *= unit.ms * unit.money
		}
		r := safeRig(t, 30*unit.ms, links, 1)
		r.run(100)
		r.wantCheap(t, 1.07)
	}
}

func TestNoiseFreeSamples(t *testing.T) {
	links := threeLinks()
	for i := range links {
		links[i].noise = 0
	}
	r := safeRig(t, 30, links, 1)
	if met := r.run(200); met < 1 || r.urgent > 0 {
		t.Errorf("satisfaction %v with %d urgent samples", met, r.urgent)
	}
	r.wantCheap(t, 1.02)
}

func TestFreeDomainsAreSafeAndQuiet(t *testing.T) {
	links := threeLinks()
	for i := range links {
		links[i].price = 0
	}
	r := safeRig(t, 30, links, 1)
	met, early := r.run(200), r.changes
	if r.run(500); met < 0.99 || r.changes > early+2 {
		t.Errorf("satisfaction %v, and %d late changes with nothing to gain", met, r.changes-early)
	}
}

func TestRiskBuysMargin(t *testing.T) {
	latency := func(risk float64) (sum float64) {
		for seed := range uint64(5) {
			f := NewFleet(Settings{Domains: []Domain{{Name: "a"}, {Name: "b"}, {Name: "c"}}, Risk: risk})
			r := newRig(t, f, "odin-safe", SLA{LatencyMs: 30}, threeLinks(), seed)
			r.run(60)
			l, _ := r.truth()
			sum += l / 5
		}
		return sum
	}
	if cautious, bold := latency(1e-4), latency(0.3); cautious >= bold-0.3 {
		t.Errorf("latency %v at a low risk and %v at a high one", cautious, bold)
	}
}

func TestTargetsStayWithinBounds(t *testing.T) {
	domains := []Domain{{Name: "a", MinTargetMs: 12.0004}, {Name: "b", MaxTargetMs: 5}, {Name: "c", MinTargetMs: 2, MaxTargetMs: 2}}
	for _, policy := range Policies() {
		r := newRig(t, NewFleet(Settings{Domains: domains}), policy, SLA{LatencyMs: 30}, threeLinks(), 1)
		if got := r.Targets(); policy == "equal" && !slices.Equal(got, []int64{12_001, 5_000, 2_000}) {
			t.Errorf("equal gave %v", got)
		}
		for range 40 {
			if x := r.Targets(); x[0] < 12_001 || x[0] > 30_000 || x[1] < 150 || x[1] > 5_000 || x[2] != 2_000 {
				t.Fatalf("%s gave %v", policy, x)
			}
			r.step()
		}
	}
}

func TestBadSettingsAreErrors(t *testing.T) {
	badKernel := NewFleet(Settings{Domains: []Domain{{Name: "a"}}, Odin: Odin{Cost: OdinModel{Kernel: "cubic"}}})
	for want, start := range map[string]func() (*Budget, error){
		"odin-safe":   func() (*Budget, error) { return fleetOf(1).New("best", SLA{LatencyMs: 1}) },
		"latency":     func() (*Budget, error) { return fleetOf(1).New("odin", SLA{LatencyMs: math.NaN()}) },
		"reliability": func() (*Budget, error) { return fleetOf(1).New("odin", SLA{LatencyMs: 1, Reliability: 101}) },
		"no domain":   func() (*Budget, error) { return fleetOf(0).New("odin", SLA{LatencyMs: 1}) },
		"cubic":       func() (*Budget, error) { return badKernel.New("odin", SLA{LatencyMs: 1}) },
	} {
		if _, err := start(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}

func TestChangedSLAActsAtOnceOnWhatWasLearned(t *testing.T) {
	r := safeRig(t, 40, threeLinks(), 1)
	r.run(200)
	for _, slaMs := range []float64{25, 40} {
		r.SetSLA(SLA{LatencyMs: slaMs})
		if d := r.Decide(slice.TriggerSLAChange, false); !strings.Contains(d.Reason, "SLA changed") {
			t.Fatalf("decision %+v", d)
		}
		r.push()
		// Starting afresh would cost more than twice the least.
		if latency, _ := r.truth(); latency > slaMs || r.costRatio() > 1.35 {
			t.Errorf("first split for %v ms: %v ms at %v times the least cost", slaMs, latency, r.costRatio())
		}
		r.run(50)
		r.wantCheap(t, 1.07)
	}
}

func TestReliabilityIsMetWithLatency(t *testing.T) {
	links := threeLinks()
	links[0].loss = func(float64) float64 { return 3e-4 }
	links[1].loss = func(x float64) float64 { return 1e-5 * x * x }
	r := newRig(t, fleetOf(3), "odin-safe", SLA{LatencyMs: 40, Reliability: 99.9}, links, 1)
	r.run(200)
	// Latency alone would give this domain 14 ms, and reliability allows 8.37.
	if x := ms(r.inForce[1]); x < 7.8 || x > 8.37 {
		t.Errorf("the lossy domain has %v ms", x)
	}
	report := r.Report()
	if got := report.Reliability; report.SLAStatus != slice.Met || math.Abs(*got.Percent-99.9) > 0.01 || !slices.Equal(got.Unverified, []string{"d2"}) {
		t.Errorf("status %s at %v%%, unverified %v", report.SLAStatus, *got.Percent, got.Unverified)
	}

	r.links[0].loss = func(float64) float64 { return 5e-3 }
	if met := r.run(40); r.Status() != slice.Infeasible || met < 0.95 {
		t.Errorf("status %s with a loss that no target mends; latency met in %v", r.Status(), met)
	}
	r.links[0].loss = links[0].loss
	if r.run(40); r.Status() != slice.Met {
		t.Errorf("status %s after the loss has gone", r.Status())
	}
}

func TestReportAndCurvesTellTheTruth(t *testing.T) {
	for _, policy := range Policies() {
		r := newRig(t, fleetOf(3), policy, SLA{LatencyMs: 30}, threeLinks(), 1)
		if got := r.Report(); got.SLAStatus != slice.Unknown || got.LatencyMs != nil || got.Cost != nil || got.EqualSplitCost != nil || r.RoundReady() {
			t.Errorf("%s before any sample: %+v", policy, got)
		}
		r.run(150)
		for range 20 {
			for i, l := range r.links {
				r.Observe(i, l.sample(ms(r.inForce[i]), r.rng))
			}
		}
		latency, cost := r.truth()
		got := r.Report()
		_, equal, _ := r.Costs()
		if !r.RoundReady() || got.Round != 150 || math.Abs(*got.LatencyMs/latency-1) > 0.05 || math.Abs(*got.Cost/cost-1) > 0.05 || math.Abs(equal/1.2-1) > 0.2 {
			t.Errorf("%s: latency %v (truly %v), cost %v (%v), equal split %v (1.2)", policy, *got.LatencyMs, latency, *got.Cost, cost, equal)
		}
		for i, curve := range r.Curves() {
			p := slices.MaxFunc(curve.Points, func(a, b Point) int { return a.Samples - b.Samples })
			if want := r.links[i].latency(p.TargetMs); p.Samples < 20 || math.Abs(p.LatencyMs-want) > 4*p.LatencySD || p.LatencySD > 0.1*want {
				t.Errorf("%s: %s has %+v, truly %v ms", policy, curve.Domain, p, want)
			}
		}
	}
}

func TestNothingGrowsWithAge(t *testing.T) {
	r := safeRig(t, 30, threeLinks(), 1)
	r.run(5000)
	if saved, _ := r.AppendBinary(nil); len(saved) > 1800 {
		t.Errorf("the saved state has %d bytes", len(saved))
	}
	before := r.changes
	// The mean is rounded down: a rare change of split may allocate its reason.
	if allocations := testing.AllocsPerRun(1000, r.step); allocations > 0 || r.changes > before+10 {
		t.Errorf("%v allocations a round, and %d changes in 1,000 settled rounds", allocations, r.changes-before)
	}
}

func TestABudgetIsSmall(t *testing.T) {
	live := func() int {
		var m runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int(m.HeapAlloc)
	}
	f := fleetOf(3)
	r := newRig(t, f, "odin-safe", SLA{LatencyMs: 30}, threeLinks(), 1)
	r.run(300)
	saved, _ := r.AppendBinary(nil)
	budgets, before := make([]*Budget, 500), live()
	for i := range budgets {
		budgets[i], _ = f.Restore("odin-safe", saved)
	}
	if each := (live() - before) / len(budgets); each > 6<<10 {
		t.Errorf("a budget takes %d bytes", each)
	}
	runtime.KeepAlive(budgets)
}

func TestFlatRateDomainGetsLittle(t *testing.T) {
	for seed := range uint64(seeds) {
		links := threeLinks()
		links[1].price, links[1].flatRate, links[1].noise = 0, 0.3, 0.1
		r := safeRig(t, 30, links, seed)
		if met := r.run(300); met < 0.97 {
			t.Errorf("satisfaction %v", met)
		}
		r.wantCheap(t, 1.08)
	}
}

func TestLossInBurstsCounts(t *testing.T) {
	for seed := range uint64(seeds) {
		links := threeLinks()
		links[1].loss, links[1].bursts, links[1].rate = func(x float64) float64 { return 1e-5 * x * x }, 0.1, 10
		r := newRig(t, fleetOf(3), "odin-safe", SLA{LatencyMs: 60, Reliability: 99.9}, links, seed)
		// Latency alone would give this domain 21 ms, and reliability allows 10.
		if r.run(400); r.inForce[1] < 7_000 || r.inForce[1] > 10_300 || r.changes > 100 {
			t.Errorf("the lossy domain has %v ms after %d changes", ms(r.inForce[1]), r.changes)
		}
	}
}

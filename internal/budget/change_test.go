package budget

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// serviceLinks report at different rates, and take time to apply a target.
func serviceLinks() []link {
	links := threeLinks()
	links[0].rate, links[1].rate, links[2].rate = 10, 3, 1
	links[0].lag, links[1].lag = 1, 2
	return links
}

// eachNetwork runs a test on prompt and on slow domains, with a few seeds.
func eachNetwork(t *testing.T, test func(t *testing.T, r *rig)) {
	for name, links := range map[string][]link{"prompt": threeLinks(), "slow": serviceLinks()} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(seeds) {
				test(t, safeRig(t, 30, links, seed))
			}
		})
	}
}

func TestQuietNetworkRaisesNoAlarm(t *testing.T) {
	eachNetwork(t, func(t *testing.T, r *rig) {
		if met := r.run(600); met < 0.97 || r.urgent > 0 || r.changes > 60 {
			t.Errorf("satisfaction %v, %d urgent samples, %d changes", met, r.urgent, r.changes)
		}
		r.wantCheap(t, 1.05)
	})
}

func TestFadeIsRepairedAndRecoveryUsed(t *testing.T) {
	eachNetwork(t, func(t *testing.T, r *rig) {
		r.run(150)
		calm := r.links[0]
		r.links[0].floorMs, r.links[0].price, r.reasons = 22, 22, nil
		if r.run(5); r.urgent == 0 || r.urgent > 3 || !strings.Contains(strings.Join(r.reasons, "\n"), "d0 latency rose") {
			t.Errorf("%d urgent samples; reasons %q", r.urgent, r.reasons)
		}
		if met := r.run(100); met < 0.9 || r.Status() != slice.Met {
			t.Errorf("satisfaction %v from 5 rounds into the fade, status %s", met, r.Status())
		}
		r.links[0] = calm
		r.run(120)
		r.wantCheap(t, 1.07)
	})
}

func TestChangeOfPriceAloneMovesTheSplit(t *testing.T) {
	for _, factor := range []float64{6, 0.2} {
		eachNetwork(t, func(t *testing.T, r *rig) {
			r.run(150)
			r.links[1].price *= factor
			if met := r.run(120); met < 0.9 {
				t.Errorf("satisfaction %v", met)
			}
			r.wantCheap(t, 1.06)
		})
	}
}

func TestSlowDriftIsFollowed(t *testing.T) {
	r := safeRig(t, 30, threeLinks(), 1)
	r.run(100)
	excess := 0.0
	for range 1000 {
		r.links[0].floorMs += 0.015
		r.step()
		latency, _ := r.truth()
		excess += max(latency/30-1, 0) / 1000
	}
	// Left alone, the latency would end a fifth above the SLA.
	if excess > 0.01 {
		t.Errorf("the latency was above the SLA by %v of it on average", excess)
	}
}

func TestInfeasibleRunsAtTheFloorsAndComesBack(t *testing.T) {
	eachNetwork(t, func(t *testing.T, r *rig) {
		r.run(100)
		r.links[0].floorMs = 40
		r.run(20)
		for range 100 {
			if r.step(); r.Status() != slice.Infeasible {
				t.Fatalf("round %d: status %s", r.Round(), r.Status())
			}
		}
		for i, l := range r.links {
			if x := ms(r.inForce[i]); x > 1.02*l.floorMs || x < 0.6*min(l.floorMs, 30) {
				t.Errorf("domain %d runs at %v ms, and its floor is %v", i, x, l.floorMs)
			}
		}
		if r.urgent > 3 {
			t.Errorf("%d urgent samples for one breach", r.urgent)
		}
		r.links[0].floorMs = 7
		if r.run(20); r.Status() != slice.Met {
			t.Errorf("status %s, 20 rounds after the recovery", r.Status())
		}
		r.run(100)
		r.wantCheap(t, 1.07)
	})
}

func TestLoneAbsurdSampleChangesNothing(t *testing.T) {
	spoilers := map[string]func(*Sample){
		"latency 1e9":  func(s *Sample) { s.LatencyMs = 1e9 },
		"latency -1e9": func(s *Sample) { s.LatencyMs = -1e9 },
		"latency 1e3":  func(s *Sample) { s.LatencyMs = 1e3 },
		"cost 1e12":    func(s *Sample) { s.Cost = 1e12 },
		"cost -1e300":  func(s *Sample) { s.Cost = -1e300 },
		"NaN":          func(s *Sample) { s.LatencyMs = math.NaN() },
		"infinity":     func(s *Sample) { s.LatencyMs = math.Inf(1) },
		"total loss":   func(s *Sample) { s.Loss, s.HasLoss = 1, true },
	}
	for name, spoil := range spoilers {
		for _, policy := range []string{"odin-safe", "odin"} {
			for _, at := range []int{0, 1, 5, 30} {
				start := func() *rig { return newRig(t, fleetOf(3), policy, SLA{LatencyMs: 30}, threeLinks(), 1) }
				r, twin := start(), start()
				r.run(at)
				s := Sample{TargetMs: ms(r.inForce[0]), LatencyMs: r.links[0].latency(ms(r.inForce[0])), Cost: 1}
				spoil(&s)
				urgent := r.Observe(0, s)
				r.run(10)
				twin.run(at + 10)
				// The first sample of all is known to be absurd only by the next.
				if at == 0 && s.Cost != 1 {
					if cost, _, _ := r.Costs(); cost < 0 || cost > 10 {
						t.Errorf("%s, %s first: the cost is %v", policy, name, cost)
					}
				} else if urgent || !slices.Equal(r.Targets(), twin.Targets()) || r.Status() != twin.Status() {
					t.Errorf("%s, %s in round %d: urgent %v, targets %v instead of %v", policy, name, at, urgent, r.Targets(), twin.Targets())
				}
			}
		}
	}
}

func TestHoldLearnsAndKeepsAPinnedSplit(t *testing.T) {
	r := safeRig(t, 30, threeLinks(), 1)
	r.run(50)
	pins := []int64{45_000, 1, 3_333}
	r.Adopt(pins)
	for range 50 {
		for i, l := range r.links {
			r.Observe(i, l.sample(ms(pins[i]), r.rng))
		}
		if r.decide(slice.TriggerScheduled, true) || r.decide(slice.TriggerBreach, true) {
			t.Fatal("a held split changed")
		}
	}
	if !slices.Equal(r.Targets(), pins) || r.Status() != slice.Breached {
		t.Errorf("targets %v, status %s", r.Targets(), r.Status())
	}
	r.step()
	r.step()
	r.wantCheap(t, 1.1)
}

func TestRefusalsFindATightSplit(t *testing.T) {
	for seed := range uint64(seeds) {
		links := []link{{floorMs: 53, price: 106}, {floorMs: 6, price: 6}, {floorMs: 2, price: 1}}
		for i := range links {
			links[i].refuses, links[i].noise = true, 0.02
		}
		r := safeRig(t, 65, links, seed)
		if r.refusals > 12 {
			t.Errorf("%d refusals before the first split was accepted", r.refusals)
		}
		r.run(30)
		if met := r.run(25); met < 1 || r.refusals > 18 {
			t.Errorf("satisfaction %v after %d refusals", met, r.refusals)
		}
		before := r.refusals
		if r.run(600); r.refusals > before+25 {
			t.Errorf("%d refusals in ten expiries", r.refusals-before)
		}
	}
}

func TestRefusedFloorExpires(t *testing.T) {
	for _, policy := range Policies() {
		links := threeLinks()
		links[2].floorMs, links[2].refuses = 14, true
		r := newRig(t, fleetOf(3), policy, SLA{LatencyMs: 30}, links, 1)
		if r.run(50); r.inForce[2] < 14_000 || !slices.Equal(r.inForce, r.Targets()) {
			t.Errorf("%s asks for %v, with %v in force", policy, r.Targets(), r.inForce)
		}
		r.links[2].floorMs = 1
		if r.run(200); r.inForce[2] > 10_000 {
			t.Errorf("%s still runs at %v", policy, r.inForce)
		}
	}
}

func TestFlickeringFadePasses(t *testing.T) {
	for pattern := range 64 {
		r := safeRig(t, 10, []link{{floorMs: 7, price: 7}}, 1)
		r.run(35)
		for phase := range 3 {
			r.links[0].floorMs = []float64{12.6, 7}[phase%2]
			r.run(1 + pattern>>(2*phase)&3)
		}
		r.links[0].floorMs = 7
		r.run(20)
		status := r.Status()
		// A flicker of one sample passes for noise, and leaves a wider margin.
		if r.run(130); status != slice.Met || r.costRatio() > 1.15 {
			t.Errorf("pattern %d: status %s after 20 rounds, and then at %v", pattern, status, r.inForce)
		}
	}
}

// The fade ends as the slice moves to a new target, so no cell sees it go.
func TestShortFadeEndsInfeasible(t *testing.T) {
	for seed := range uint64(10 * seeds) {
		r := safeRig(t, 20, threeLinks(), seed)
		r.run(1 + int(seed%5))
		r.links[0].floorMs = 19
		for r.Round() < 100 && (r.Status() != slice.Infeasible || r.inForce[0] < 9_000) {
			r.step()
		}
		r.links[0].floorMs = 7
		if r.run(40); r.Round() >= 140 || r.Status() != slice.Met {
			t.Errorf("seed %d: status %s at %v in round %d", seed, r.Status(), r.inForce, r.Round())
		}
	}
}

// Whatever came before, a slice ends up safe and cheap once the network is calm.
func TestRecoversFromRandomUpheaval(t *testing.T) {
	for seed := range uint64(20 * seeds) {
		rng := rand.New(rand.NewPCG(seed, 7))
		links := [][]link{threeLinks(), serviceLinks()}[seed%2]
		for i := range links {
			links[i].noise *= float64(seed / 2 % 3)
			links[i].refuses = seed%5 == 0
		}
		r := safeRig(t, 30, links, seed)
		for range 1 + rng.IntN(6) {
			r.run(1 + rng.IntN(1<<rng.IntN(7)))
			l := &r.links[rng.IntN(3)]
			l.floorMs, l.price = 1+30*rng.Float64(), 1+9*rng.Float64()
		}
		r.run(1 + rng.IntN(20))
		for i := range r.links {
			r.links[i].floorMs = min(r.links[i].floorMs, 8)
		}
		if r.run(30); links[0].refuses {
			r.run(60) // until the refusals have expired
		}
		excess := 0.0
		for range 120 {
			latency, _ := r.truth()
			excess += max(latency/30-1, 0) / 120
			r.step()
		}
		if excess > 0.02 || r.Status() != slice.Met || r.costRatio() > 1.3 {
			t.Errorf("seed %d: %.3f over the SLA on average, then %s at %.2f times the least cost with %v", seed, excess, r.Status(), r.costRatio(), r.inForce)
		}
	}
}

func TestFirstAcceptedSplitFitsTheSLA(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		links, sum := make([]link, 1+rng.IntN(5)), 0.0
		for i := range links {
			links[i] = link{floorMs: math.Exp(3 * rng.Float64()), price: 1, refuses: rng.IntN(5) > 0}
			if !links[i].refuses {
				links[i].floorMs = 0.001
			}
			sum += links[i].floorMs
		}
		slaMs := sum*(1.2+rng.Float64()) + 0.1
		r := safeRig(t, slaMs, links, 1)
		if latency, _ := r.truth(); latency > slaMs || r.refusals > 6*len(links) {
			t.Errorf("%v ms for an SLA of %v after %d refusals: %v", latency, slaMs, r.refusals, r.inForce)
		}
	}
}

func TestHeldSplitThatMeetsTheSLAIsNotInfeasible(t *testing.T) {
	r := safeRig(t, 30, threeLinks(), 1)
	r.links[0].floorMs = 40
	if r.run(30); r.Status() != slice.Infeasible {
		t.Fatalf("status %s", r.Status())
	}
	pins := []int64{19_800, 6_000, 4_000}
	r.Adopt(pins)
	r.links[0].floorMs = 7
	for range 40 {
		for i, l := range r.links {
			r.Observe(i, l.sample(ms(pins[i]), r.rng))
		}
		r.Decide(slice.TriggerScheduled, true)
	}
	if r.Status() != slice.Met {
		t.Errorf("status %s", r.Status())
	}
}

func TestFirstSamplesOverTheSLAAreNotMet(t *testing.T) {
	r := safeRig(t, 8, threeLinks(), 1)
	for range 10 {
		if r.step(); r.Status() == slice.Met {
			t.Fatalf("met in round %d, with floors of 12 ms", r.Round())
		}
	}
	if r.Status() != slice.Infeasible {
		t.Errorf("status %s", r.Status())
	}
}

package budget

import (
	"sync"
	"testing"
)

// settle runs a few slices of somewhat different sizes side by side.
func settle(t *testing.T, f *Fleet, links []link) []*rig {
	t.Helper()
	var rigs []*rig
	for i := range 5 {
		r := newRig(t, f, "odin-safe", SLA{LatencyMs: 30}, links, uint64(100+i))
		r.links[0].price *= 0.8 + 0.1*float64(i)
		rigs = append(rigs, r)
	}
	advance(f, rigs, 80)
	return rigs
}

func advance(f *Fleet, rigs []*rig, rounds int) {
	for range rounds {
		for _, r := range rigs {
			r.step()
		}
		f.Tick()
	}
}

func wantAnswer(t *testing.T, f *Fleet, sla SLA, want string) Assessment {
	t.Helper()
	a := f.Assess(sla)
	if a.Answer != want || a.Reason == "" {
		t.Errorf("%+v: %+v, want %s", sla, a, want)
	}
	return a
}

func TestNewcomerStartsFromASavedFleet(t *testing.T) {
	f, restored := fleetOf(3), fleetOf(3)
	settle(t, f, threeLinks())
	saved, _ := f.MarshalBinary()
	if err := restored.UnmarshalBinary(saved); err != nil {
		t.Fatal(err)
	}
	r := newRig(t, restored, "odin-safe", SLA{LatencyMs: 32}, threeLinks(), 1)
	if latency, _ := r.truth(); latency > 32 || r.costRatio() > 1.25 {
		t.Errorf("the first split has %v ms at %v times the least cost", latency, r.costRatio())
	}
	r.wantCheap(t, 1.1)
	wantAnswer(t, restored, SLA{LatencyMs: 8}, "no")
}

func TestUnlikeNewcomerIsSoonSafe(t *testing.T) {
	f := fleetOf(3)
	settle(t, f, threeLinks())
	links := threeLinks()
	links[2].floorMs, links[2].price = 15, 40
	r := newRig(t, f, "odin-safe", SLA{LatencyMs: 30}, links, 1)
	if met := r.run(100); met < 0.95 {
		t.Errorf("satisfaction %v", met)
	}
	r.wantCheap(t, 1.08)
}

func TestAssess(t *testing.T) {
	f := fleetOf(3)
	wantAnswer(t, f, SLA{LatencyMs: 0.01}, "unknown")
	links := threeLinks()
	for i := range links {
		links[i].loss = func(float64) float64 { return 1e-3 }
	}
	settle(t, f, links)
	if a := wantAnswer(t, f, SLA{LatencyMs: 30}, "yes"); a.Evidence != 5 || a.Cost < 0.9 || a.Cost > 1.4 || a.TargetsMs[0] < a.TargetsMs[2] {
		t.Errorf("%+v", a)
	}
	wantAnswer(t, f, SLA{LatencyMs: 3000}, "yes")
	wantAnswer(t, f, SLA{LatencyMs: 12}, "unknown")
	if a := wantAnswer(t, f, SLA{LatencyMs: 8}, "no"); a.BestLatencyMs < 11 || a.BestLatencyMs > 13 {
		t.Errorf("the best latency is %v, truly 12", a.BestLatencyMs)
	}
	wantAnswer(t, f, SLA{LatencyMs: 30, Reliability: 99}, "yes")
	wantAnswer(t, f, SLA{LatencyMs: 30, Reliability: 99.99}, "no")
}

func TestUntriedTargetsRuleNothingOut(t *testing.T) {
	for policy, slaMs := range map[string]float64{"equal": 300, "odin-safe": 5000} {
		f := fleetOf(3)
		newRig(t, f, policy, SLA{LatencyMs: slaMs}, threeLinks(), 1).run(80)
		if a := wantAnswer(t, f, SLA{LatencyMs: 20}, "unknown"); a.Evidence == 0 {
			t.Errorf("%s left no evidence", policy)
		}
	}
}

func TestAdmissionFollowsTheNetwork(t *testing.T) {
	f, sla := fleetOf(3), SLA{LatencyMs: 30}
	rigs := settle(t, f, threeLinks())
	setFloor := func(floorMs float64) {
		for _, r := range rigs {
			r.links[0].floorMs = floorMs
		}
		advance(f, rigs, 30)
	}
	setFloor(45)
	wantAnswer(t, f, sla, "no")
	setFloor(7)
	wantAnswer(t, f, sla, "yes")
	setFloor(45)
	wantAnswer(t, f, sla, "no")
	advance(f, nil, 400)
	wantAnswer(t, f, sla, "unknown")
}

func TestFleetServesBudgetsAtOnce(t *testing.T) {
	f := fleetOf(3)
	var wg sync.WaitGroup
	for seed := range uint64(4) {
		wg.Go(func() {
			for range 3 {
				newRig(t, f, "odin-safe", SLA{LatencyMs: 30}, threeLinks(), seed).run(20)
				f.Tick()
				f.Assess(SLA{LatencyMs: 20})
				if _, err := f.MarshalBinary(); err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
	wantAnswer(t, f, SLA{LatencyMs: 30}, "yes")
}

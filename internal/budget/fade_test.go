package budget

import (
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// A young slice changes its targets every few rounds, so a fade often begins or
// ends between two of them, where no cell sees the change.
func youngRig(t *testing.T, slaMs float64, seed uint64) *rig {
	links := threeLinks()
	links[0].noise = 0.05
	for i := range links {
		links[i].rate = 1 + 2*int(seed%2)
	}
	r := safeRig(t, slaMs, links, seed)
	r.run(5 + int(seed/2%10))
	return r
}

// fade slows the first domain, and returns the way back.
func (r *rig) fade() (end func()) {
	calm := r.links[0]
	r.links[0].floorMs, r.links[0].price, r.links[0].overshoot = 19, 19, 0.25
	return func() { r.links[0] = calm }
}

func TestYoungSliceIsBackWithinFiveRounds(t *testing.T) {
	t.Parallel()
	for seed := range uint64(200) {
		// Odd seeds have three samples a round.
		r := youngRig(t, 32, 2*seed+1)
		if r.fade(); r.run(1+5) == 0 {
			t.Errorf("seed %d: still over the SLA, at %v", 2*seed+1, r.inForce)
		}
	}
}

func TestShortFadeSeldomLeavesStaleEvidence(t *testing.T) {
	t.Parallel()
	const runs = 250
	var dear []uint64
	for seed := range uint64(runs) {
		r := youngRig(t, 32, seed)
		end := r.fade()
		r.run(1 + int(seed/10))
		end()
		if r.run(150); r.costRatio() > 1.1 {
			dear = append(dear, seed)
		}
	}
	if len(dear) > runs/50 {
		t.Errorf("seeds %v end more than 10%% over the least cost", dear)
	}
}

func TestInfeasibleSliceFindsTheTrueFloors(t *testing.T) {
	t.Parallel()
	for seed := range uint64(40) {
		r := youngRig(t, 20, seed)
		r.fade()
		r.run(150)
		if latency, _ := r.truth(); latency > 25 || r.Status() != slice.Infeasible {
			t.Errorf("seed %d: %s at %.2f ms, with floors of 24 ms: %v", seed, r.Status(), latency, r.inForce)
		}
	}
}

func TestRepairNamesTheDomainThatSlowed(t *testing.T) {
	t.Parallel()
	for seed := range uint64(200) {
		r := youngRig(t, 32, seed)
		r.links[0].floorMs, r.links[0].overshoot, r.reasons = 12.6, 0.8, nil
		if latency, _ := r.truth(); latency < 36 {
			continue
		}
		if r.run(5); !strings.Contains(strings.Join(r.reasons, "\n"), "d0 latency ") {
			t.Errorf("seed %d: the reasons are %q", seed, r.reasons)
		}
	}
}

package baseline

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/budget"
)

// square is a network of two domains with targets from 1 to 11 ms, and an SLA of 9 ms.
type square struct{ solves []float64 }

func (*square) SLAMs() float64                { return 9 }
func (*square) Bounds(int) (float64, float64) { return 1, 11 }

func (s *square) OdinSplit(optimism float64, targetsMs []float64) {
	s.solves = append(s.solves, optimism)
	copy(targetsMs, []float64{3, 6})
}

// play answers each split with latency x and costs 1 ÷ x and 4 ÷ x, whose optimum is {3, 6}.
func play(name string, rounds int, noise float64) (splits [][2]float64, policy budget.Policy, network *square) {
	rng := rand.New(rand.NewPCG(1, 2))
	policy, _ = New(name, rounds, rng)
	network, targets := &square{}, make([]float64, 2)
	policy.Pick(network, nil, targets)
	for range rounds {
		splits = append(splits, [2]float64(targets))
		policy.Pick(network, nil, targets) // a breach
		policy.Pick(network, []budget.Average{
			{LatencyMs: targets[0] + noise*rng.NormFloat64(), Cost: 1 / targets[0]},
			{LatencyMs: targets[1], Cost: 4 / targets[1]},
		}, targets)
	}
	return splits, policy, network
}

func TestExploreThenCommitCoversTheRangeAndCommitsOnce(t *testing.T) {
	splits, _, network := play("etc-0.2", 50, 0)
	for d := range 2 {
		var parts []int
		for _, split := range splits[:10] {
			parts = append(parts, int(split[d]))
		}
		if slices.Sort(parts); !slices.Equal(parts, []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}) {
			t.Errorf("domain %d explored %v", d, parts)
		}
	}
	if kept := slices.Compact(splits[10:]); !slices.Equal(kept, [][2]float64{{3, 6}}) || !slices.Equal(network.solves, []float64{0}) {
		t.Errorf("committed to %v, by solves with optimism %v", kept, network.solves)
	}
}

func TestEndToEndNearsTheOptimumAndFindsTheNoise(t *testing.T) {
	const noise = 0.3
	splits, policy, _ := play("odin-e2e", 150, noise)
	var latency, cost float64
	for _, split := range splits[100:] {
		latency, cost = latency+(split[0]+split[1])/50, cost+(1/split[0]+4/split[1])/50
	}
	if math.Abs(latency/9-1) > 0.05 || math.Abs(cost-1) > 0.05 {
		t.Errorf("late latency %v and cost %v, want about 9 and 1", latency, cost)
	}
	if model := policy.(*endToEnd).latency; math.Abs(math.Log2(model.noise*model.unit/noise)) > 0.5 {
		t.Errorf("noise is put at %v ms", model.noise*model.unit)
	}
}

func TestUpdatesBetweenFitsEqualAFullFit(t *testing.T) {
	_, policy, _ := play("odin-e2e", 45, 0.3)
	p := policy.(*endToEnd)
	if p.nextFit > len(p.choices)+len(p.choices)/5-1 {
		t.Fatal("the run must end some rounds after a fit")
	}
	full := process{seen: p.latency.seen, unit: p.latency.unit, noise: p.latency.noise}
	full.project(p.among, p.across())
	for c := range p.pool {
		if math.Abs(full.mean[c]-p.latency.mean[c]) > 1e-8 || math.Abs(full.variance[c]-p.latency.variance[c]) > 1e-8 {
			t.Fatalf("at %v: %v ± %v, want %v ± %v", p.pool[c], p.latency.mean[c], p.latency.variance[c], full.mean[c], full.variance[c])
		}
	}
	if math.Abs(full.gain-p.latency.gain) > 1e-6 {
		t.Errorf("information gain %v, want %v", p.latency.gain, full.gain)
	}
}

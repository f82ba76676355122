package decomposer

import (
	"math"
	"math/rand/v2"
	"testing"
)

// bruteForce tries every split, and shares no code with the solver.
func bruteForce(p *problem, picks []int) (least float64) {
	if len(picks) == len(p.options) {
		return costIfWithin(p, picks)
	}
	least = math.Inf(1)
	for i := range p.options[len(picks)] {
		least = min(least, bruteForce(p, append(picks, i)))
	}
	return least
}

func costIfWithin(p *problem, picks []int) (cost float64) {
	for q, limit := range p.limits {
		var mean, variance float64
		for d, i := range picks {
			mean, variance = mean+p.options[d][i].mean[q], variance+p.options[d][i].variance[q]
		}
		if mean+p.z*math.Sqrt(variance) > limit {
			return math.Inf(1)
		}
	}
	for d, i := range picks {
		cost += p.options[d][i].cost
	}
	return cost
}

// randomProblem has costs that fall with latency half of the time, which is
// the hard case, and values that may be negative, as optimistic bounds are.
func randomProblem(rng *rand.Rand, domains, options int, withLoss bool) *problem {
	p := &problem{z: float64(rng.IntN(3)), limits: [Constraints]float64{float64(domains) * (0.05 + rng.Float64()), math.Inf(1)}}
	if withLoss {
		p.limits[Loss] = 1e-3 * float64(domains) * (0.05 + rng.Float64())
	}
	opposed, unit := float64(rng.IntN(2)), math.Pow(10, float64(rng.IntN(9)-4))
	for range domains {
		list := make([]option, 1+rng.IntN(options))
		for i := range list {
			o := &list[i]
			o.mean[Latency], o.variance[Latency] = rng.Float64()-0.1, square(0.2*rng.Float64())
			o.mean[Loss], o.variance[Loss] = 1e-3*rng.Float64(), square(1e-4*rng.Float64())
			o.cost = unit * (0.2*rng.NormFloat64() - opposed*o.mean[Latency])
		}
		p.options = append(p.options, list)
	}
	return p
}

func TestSolverEqualsBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var s solver
	solvable := 0
	const trials = 1500
	for trial := range trials {
		p := randomProblem(rng, 1+rng.IntN(5), 8, trial%2 == 0)
		want, got := bruteForce(p, nil), math.Inf(1)
		if picks, found := s.solve(p); found {
			if got = costIfWithin(p, picks); math.IsInf(got, 1) {
				t.Fatalf("trial %d: the split is not within the limits", trial)
			}
			solvable++
		}
		if got != want && math.Abs(got-want) > 1e-9*math.Abs(got) || math.IsInf(got, 1) != math.IsInf(want, 1) {
			t.Fatalf("trial %d: cost %v, want %v", trial, got, want)
		}
	}
	if solvable < trials/4 || solvable > trials*9/10 {
		t.Errorf("%d of %d problems had a solution: too few of one kind", solvable, trials)
	}
}

func TestSolverIsNearItsBoundOnLargeProblems(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var s solver
	for trial := range 20 {
		p := &problem{z: 2, limits: [Constraints]float64{160, math.Inf(1)}}
		for range 16 {
			price, list := 1+9*rng.Float64(), make([]option, 40)
			for i := range list {
				x := math.Pow(1.1, float64(i)+rng.Float64())
				list[i].cost, list[i].mean[Latency], list[i].variance[Latency] = price/x, x, square(0.03*x*rng.Float64())
			}
			p.options = append(p.options, list)
		}
		picks, found := s.solve(p)
		if !found || costIfWithin(p, picks) > 1.01*s.bound {
			t.Errorf("trial %d: cost %v, more than 1%% above the lower bound %v", trial, costIfWithin(p, picks), s.bound)
		}
	}
}

package baseline

import (
	"math/rand/v2"

	"github.com/odin-nsmf/nsmf/internal/budget"
)

// exploreThenCommit tries uniformly spread targets, then keeps the optimum of
// odin's own models for good.
type exploreThenCommit struct {
	explore int
	rng     *rand.Rand

	// strata holds, for each domain, the order in which to visit equal parts of
	// its range. Such a Latin hypercube is uniform too, and leaves no gap by chance.
	strata [][]int
	round  int
}

func newExploreThenCommit(explore int, rng *rand.Rand) *exploreThenCommit {
	return &exploreThenCommit{explore: max(explore, 1), rng: rng}
}

func (p *exploreThenCommit) Pick(v budget.View, round []budget.Average, targetsMs []float64) {
	switch {
	case p.strata == nil:
		for range targetsMs {
			p.strata = append(p.strata, p.rng.Perm(p.explore))
		}
	case round == nil:
		return // the rule takes no notice of a breach
	default:
		p.round++
	}
	if p.round == p.explore {
		v.OdinSplit(0, targetsMs)
	}
	if p.round >= p.explore {
		return
	}
	for d := range targetsMs {
		low, high := v.Bounds(d)
		targetsMs[d] = low + (high-low)*(float64(p.strata[d][p.round])+p.rng.Float64())/float64(p.explore)
	}
}

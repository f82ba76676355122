package baseline

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/budget"
)

const (
	// poolSize is the number of splits that endToEnd chooses among at a time.
	poolSize = 400
	// keptChoices is how many of its latest choices seed the next pool.
	keptChoices = 32
)

// endToEnd is the paper's rule on the network as one black box: it sees only
// total latency and total cost.
//
// A joint model does not separate by domain, and the grid has 32ᴰ splits. So
// it searches a pool of them: its latest choices, their neighbours, and random
// ones. It renews the pool, and refits, whenever its evidence has grown by a fifth.
type endToEnd struct {
	rng           *rand.Rand
	latency, cost process

	visited []point
	// among[i] holds the covariances of visited point i with those before it.
	among   [][]float64
	choices []point
	pool    []point
	// current indexes the pool. nextFit is the number of choices at which to refit.
	current, nextFit int
}

func (p *endToEnd) Pick(v budget.View, round []budget.Average, targetsMs []float64) {
	if round == nil && p.pool != nil {
		return // the rule takes no notice of a breach
	}
	var latency, cost float64
	for _, average := range round {
		latency, cost = latency+average.LatencyMs, cost+average.Cost
	}
	if round != nil {
		p.record(p.pool[p.current], latency, cost)
	}
	if len(p.choices) >= p.nextFit {
		p.latency.minUnit = v.SLAMs()
		p.renewPool(len(targetsMs))
		across := p.across()
		p.latency.fit(p.among, across)
		p.cost.fit(p.among, across)
		p.nextFit = len(p.choices) + 1 + len(p.choices)/5
	} else {
		prior := covariances(p.pool[p.current], p.pool)
		p.latency.update(p.current, prior, latency)
		p.cost.update(p.current, prior, cost)
	}
	p.current = p.choose(v.SLAMs())
	for d := range targetsMs {
		low, high := v.Bounds(d)
		targetsMs[d] = low + (high-low)*float64(p.pool[p.current][d])/(GridSize-1)
	}
}

func (p *endToEnd) record(at point, latency, cost float64) {
	p.choices = append(p.choices, at)
	i := slices.Index(p.visited, at)
	if i < 0 {
		i = len(p.visited)
		p.among = append(p.among, covariances(at, p.visited))
		p.visited = append(p.visited, at)
		p.latency.seen, p.cost.seen = append(p.latency.seen, moments{}), append(p.cost.seen, moments{})
	}
	p.latency.seen[i].add(latency)
	p.cost.seen[i].add(cost)
}

func (p *endToEnd) renewPool(domains int) {
	latest := p.choices[max(len(p.choices)-keptChoices, 0):]
	// The tightest split comes first, and so wins a tie, as it does for odin.
	p.pool = append(append(p.pool[:0], point{}), latest...)
	for len(p.pool) < poolSize {
		var next point
		if len(latest) == 0 || len(p.pool)%2 == 0 {
			// A ceiling drawn for each split keeps tight splits common among many domains.
			ceiling := min(GridSize, 2+p.rng.IntN(2*GridSize))
			for d := range domains {
				next[d] = uint8(p.rng.IntN(ceiling))
			}
		} else {
			next = latest[p.rng.IntN(len(latest))]
			reach := 1 << p.rng.IntN(3)
			for d := range domains {
				next[d] = uint8(min(max(int(next[d])+p.rng.IntN(2*reach+1)-reach, 0), GridSize-1))
			}
		}
		p.pool = append(p.pool, next)
	}
}

// across is the covariances of the pool with the visited points.
func (p *endToEnd) across() [][]float64 {
	across := make([][]float64, len(p.pool))
	for c, candidate := range p.pool {
		across[c] = covariances(candidate, p.visited)
	}
	return across
}

// choose takes the least bound on cost among the splits whose bound on latency
// meets the SLA, or else the least bound on latency.
func (p *endToEnd) choose(slaMs float64) (best int) {
	latencyBeta, costBeta := p.latency.beta(), p.cost.beta()
	leastExcess, leastCost := math.Inf(1), math.Inf(1)
	for c := range p.pool {
		excess, cost := max(p.latency.bound(c, latencyBeta)-slaMs, 0), p.cost.bound(c, costBeta)
		if excess < leastExcess || excess == leastExcess && cost < leastCost {
			best, leastExcess, leastCost = c, excess, cost
		}
	}
	return best
}

func covariances(a point, others []point) []float64 {
	k := make([]float64, len(others))
	for i := range others {
		k[i] = covariance(&a, &others[i])
	}
	return k
}

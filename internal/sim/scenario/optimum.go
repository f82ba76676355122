package scenario

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"
)

const (
	coarseTargets = 400
	fineTargets   = 25
	zoomSteps     = 7
	maxCached     = 4096
)

type optimumKey struct {
	tenant Tenant
	// changes counts those that have happened.
	changes int
}

type optimumCache struct {
	mu      sync.Mutex
	entries map[optimumKey]func() Split
}

// Optimum is the cheapest split that meets the tenant's SLAs in a round. Where
// none does, it is the fastest split, and false.
func (s *Scenario) Optimum(t Tenant, round int) (Split, bool) {
	key := optimumKey{tenant: t}
	for key.changes < len(s.Changes) && s.Changes[key.changes].Round <= round {
		key.changes++
	}
	cache := &s.optima
	cache.mu.Lock()
	get := cache.entries[key]
	if get == nil {
		if cache.entries == nil || len(cache.entries) >= maxCached {
			cache.entries = map[optimumKey]func() Split{}
		}
		get = sync.OnceValue(func() Split { return s.search(t, round) })
		cache.entries[key] = get
	}
	cache.mu.Unlock()

	best := get()
	best.TargetsMs = slices.Clone(best.TargetsMs)
	return best, s.Meets(t, best)
}

// search solves the problem on a grid, then on ever finer grids around the best split.
func (s *Scenario) search(t Tenant, round int) Split {
	problem := knapsack{
		options: make([][]option, len(s.Domains)),
		limit:   load{latency: t.SLAMs, loss: math.Inf(1)},
	}
	if s.Reliability > 0 {
		problem.limit.loss = additiveLoss(1 - s.Reliability/100)
	}
	fastest := make([]float64, len(s.Domains))
	for d, domain := range s.Domains {
		low, high := domain.Bounds(t.SLAMs)
		problem.options[d] = s.options(t, s.Behaviour(d, round), low, high, spread(low, high, coarseTargets))
		fastest[d] = problem.options[d][0].targetMs
	}
	best := s.Evaluate(t, round, fastest)
	improve := func() {
		if targets, ok := problem.solve(); ok {
			if found := s.Evaluate(t, round, targets); found.Cost < best.Cost || !s.Meets(t, best) {
				best = found
			}
		}
	}
	improve()
	for step := range zoomSteps {
		for d, domain := range s.Domains {
			low, high := domain.Bounds(t.SLAMs)
			// A small domain must reach far enough to trade with a large one.
			at := best.TargetsMs[d]
			reach := max(at, stat.Mean(best.TargetsMs, nil)) / 4 / math.Pow(3, float64(step))
			near := append(spread(max(low, at-reach), min(high, at+reach), fineTargets), at)
			problem.options[d] = s.options(t, s.Behaviour(d, round), low, high, near)
		}
		improve()
	}
	return best
}

// options are the targets worth considering, the fastest first.
func (s *Scenario) options(t Tenant, b *Behaviour, low, high float64, targets []float64) []option {
	for _, level := range b.levels {
		targets = append(targets, min(max(math.Ceil(level.meanMs*1000)/1000, low), high))
	}
	options := make([]option, 0, len(targets))
	for _, target := range targets {
		out := b.True(t, target)
		o := option{targetMs: target, cost: out.Cost, load: load{latency: out.LatencyMs}}
		if s.Reliability > 0 {
			o.loss = additiveLoss(out.Loss)
		}
		options = append(options, o)
	}
	return undominated(options)
}

// additiveLoss turns a loss ratio into a quantity that adds up along a path.
// It stays finite for a domain that loses everything.
func additiveLoss(ratio float64) float64 { return -math.Log1p(-min(ratio, 1-1e-15)) }

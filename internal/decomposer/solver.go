package decomposer

import (
	"math"
	"slices"
)

// An option is one target that a domain could be given.
type option struct {
	cost           float64
	mean, variance [Constraints]float64
}

// load is a sum of options' means and variances.
type load struct{ mean, variance [Constraints]float64 }

func (l load) plus(o *option, sign float64) load {
	for q := range Constraints {
		l.mean[q] += sign * o.mean[q]
		l.variance[q] += sign * o.variance[q]
	}
	return l
}

// A problem asks for one option of each domain, at the least total cost, such
// that Σ mean + z √(Σ variance) is within each limit. Limits are positive.
type problem struct {
	options [][]option
	limits  [Constraints]float64
	z       float64
}

// excess is by how much a load passes the limits, as a share of them.
func (p *problem) excess(l load) (sum float64) {
	for q, limit := range p.limits {
		if math.IsInf(limit, 1) {
			continue
		}
		if over := l.mean[q] + p.z*math.Sqrt(max(l.variance[q], 0)) - limit; over > 0 {
			sum += over / limit
		}
	}
	return sum
}

func (p *problem) total(picks []int) (cost float64, l load) {
	for d, pick := range picks {
		o := &p.options[d][pick]
		cost, l = cost+o.cost, l.plus(o, 1)
	}
	return cost, l
}

// nodesPerDomain bounds the search. Small problems never reach it; on large
// ones the solver answers with the best split found by then.
const nodesPerDomain = 400

// ranked is an option that is still in the running, with its reduced cost.
type ranked struct {
	index   int
	reduced float64
}

// A solver finds the optimum by branch and bound on a Lagrangian relaxation.
// It keeps its memory from one problem to the next.
type solver struct {
	*problem
	relaxation
	best, trial []int
	bestCost    float64
	ranking     [][]ranked
	nodes       int
}

// solve returns each domain's pick, valid until the next call, or false if no
// split is within the limits.
func (s *solver) solve(p *problem) ([]int, bool) {
	n := len(p.options)
	s.problem, s.bestCost = p, math.Inf(1)
	s.best, s.trial, s.ranking = resized(s.best, n), resized(s.trial, n), resized(s.ranking, n)
	s.relax(p, s.trial)
	if p.excess(load{}.plus(&s.rest[0], 1)) > 0 {
		return nil, false
	}
	if s.repair(s.trial) {
		s.bestCost, _ = p.total(s.trial)
		copy(s.best, s.trial)
	}
	s.rank()
	// Widening the search in steps spends its nodes on the likeliest splits first.
	s.nodes = nodesPerDomain * n
	for _, share := range [...]float64{1.0 / 8, 1.0 / 3, 1} {
		if share == 1 || n > 3 && !math.IsInf(s.bestCost, 1) {
			s.search(0, 0, 0, load{}, share)
		}
	}
	if math.IsInf(s.bestCost, 1) {
		return nil, false
	}
	return s.best, true
}

// repair swaps options, the cheapest relief first, until picks is within the limits.
func (s *solver) repair(picks []int) bool {
	for range 4 * len(picks) {
		_, l := s.total(picks)
		excess := s.excess(l)
		if excess == 0 {
			return true
		}
		bestRate, domain, pick := math.Inf(1), -1, 0
		for d, options := range s.options {
			now := &options[picks[d]]
			others := l.plus(now, -1)
			for j := range s.lines[d] {
				i := s.lines[d][j].index
				relief := excess - s.excess(others.plus(&options[i], 1))
				if rate := (options[i].cost - now.cost) / relief; i != picks[d] && relief > 1e-12 && rate < bestRate {
					bestRate, domain, pick = rate, d, i
				}
			}
		}
		if domain < 0 {
			return false
		}
		picks[domain] = pick
	}
	return false
}

// rank orders the options that could still beat the best split.
func (s *solver) rank() {
	for d, lines := range s.lines {
		r := s.ranking[d][:0]
		for i := range lines {
			if reduced := lines[i].priced(&s.prices) - s.least[d]; reduced < s.bestCost-s.bound {
				r = append(r, ranked{lines[i].index, reduced})
			}
		}
		slices.SortFunc(r, func(a, b ranked) int {
			if a.reduced < b.reduced {
				return -1
			}
			return 1
		})
		s.ranking[d] = r
	}
}

// search extends a split of the domains before d. A split costs at least the
// bound plus its options' reduced costs, which ends most branches early.
func (s *solver) search(d int, cost, reduced float64, l load, share float64) {
	if d == len(s.options) {
		if cost < s.bestCost {
			s.bestCost = cost
			copy(s.best, s.trial)
		}
		return
	}
	for _, r := range s.ranking[d] {
		if reduced+r.reduced >= share*(s.bestCost-s.bound) || s.nodes <= 0 {
			return
		}
		o := &s.options[d][r.index]
		if d+1 == len(s.options) && cost+o.cost >= s.bestCost {
			continue
		}
		if next := l.plus(o, 1); s.excess(next.plus(&s.rest[d+1], 1)) == 0 {
			s.nodes--
			s.trial[d] = r.index
			s.search(d+1, cost+o.cost, reduced+r.reduced, next, share)
		}
	}
}

// resized returns a slice of length n that reuses s and what it held.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// lesser is min without its care for NaN and signed zero, which the inner loops would feel.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

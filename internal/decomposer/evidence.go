package decomposer

import (
	"math"
	"slices"
)

const (
	// maxCells bounds the targets that are remembered for a domain.
	maxCells = 22
	// sameTarget is the relative distance within which two targets are one. It
	// allows for float32 and no more, since a cliff may lie between any two.
	sameTarget = 2e-7
	// roundedTarget is the relative distance by which a domain may round a target.
	roundedTarget = 0.002
	// driftPerRound is the relative variance that evidence gains for each
	// round in which it is not renewed: 2% in 1,000 rounds.
	driftPerRound = 0.02 * 0.02 / 1000
)

// stat sums up the samples of one quantity at one target.
type stat struct {
	// n need not be whole, and m2 is the sum of squared distances from the mean.
	n, mean, m2 float32
	// doubt is the variance of the gap between mean and this slice's present
	// truth: the samples are old, or were other slices'.
	doubt float32
}

func (s *stat) known() bool { return s.n > 0 || s.doubt > 0 }

func (s *stat) add(v float32) {
	s.n++
	delta := v - s.mean
	s.mean += delta / s.n
	s.m2 += delta * (v - s.mean)
}

// discount makes the samples count as n, and keeps their spread.
func (s *stat) discount(n float32) {
	if n >= s.n {
		return
	}
	if n > 1 {
		s.m2 *= (n - 1) / (s.n - 1)
	} else {
		s.m2 = 0
	}
	s.n = n
}

func (s *stat) merge(o stat) {
	n, delta := s.n+o.n, o.mean-s.mean
	if o.n > 0 {
		s.m2 += o.m2 + delta*delta*s.n*o.n/n
		s.mean += delta * o.n / n
		s.n = n
	}
}

// A cell holds all that is known at one absolute target.
type cell struct {
	targetMs float32
	stats    [quantities]stat
}

// inherited reports a cell that came from the fleet. It has no samples.
func (c *cell) inherited() bool { return c.stats[Latency].n == 0 }

// empty drops a cell's samples. A trace of a count stays, so that it does not pass for inherited.
func (c *cell) empty() { c.stats = [quantities]stat{Latency: {n: 1e-6}} }

func same(a, b float64) bool { return math.Abs(a-b) <= sameTarget*b }

// near allows for a domain that rounds the target that its samples name.
func near(a, b float64) bool { return math.Abs(a-b) <= roundedTarget*b }

// evidence is what is known of one domain. Its size is fixed.
type evidence struct {
	cells []cell // by rising target
	noise [quantities]noise
	found int // where find last succeeded
}

// find returns the slice's own cell for a target, or nil.
func (e *evidence) find(targetMs float64) *cell {
	is := func(c *cell) bool { return same(float64(c.targetMs), targetMs) && !c.inherited() }
	if e.found < len(e.cells) && is(&e.cells[e.found]) {
		return &e.cells[e.found]
	}
	for i := range e.cells {
		if is(&e.cells[i]) {
			e.found = i
			return &e.cells[i]
		}
	}
	return nil
}

// insert adds an empty cell; there must be room.
func (e *evidence) insert(targetMs float32) *cell {
	at := 0
	for at < len(e.cells) && e.cells[at].targetMs <= targetMs {
		at++
	}
	e.cells = slices.Insert(e.cells, at, cell{targetMs: targetMs})
	return &e.cells[at]
}

// evict drops the cell that says least: one with few samples, close to a
// neighbour and far from where the slice runs. The tightest shows the floor and stays.
func (e *evidence) evict(focusMs float64) {
	victim, least := 1, math.Inf(1)
	for i := 1; i < len(e.cells); i++ {
		c := &e.cells[i]
		x := float64(c.targetMs)
		below, above := 1-float64(e.cells[i-1].targetMs)/x, 1.0
		if i+1 < len(e.cells) {
			above = 1 - x/float64(e.cells[i+1].targetMs)
		}
		gap := min(below, above) + 0.2*max(below, above)
		distance := 1 - min(x, focusMs)/max(x, focusMs)
		if worth := gap * math.Sqrt(float64(c.stats[Latency].n)+0.3) / (distance + 0.2); worth < least {
			victim, least = i, worth
		}
	}
	e.handOver(victim)
	e.cells = slices.Delete(e.cells, victim, victim+1)
}

// handOver gives a cell's samples to the nearer neighbour, if their noise dwarfs
// any difference that the step between the two targets could make.
func (e *evidence) handOver(i int) {
	from, to := &e.cells[i], &e.cells[i-1]
	if i+1 < len(e.cells) && e.cells[i+1].targetMs-from.targetMs < from.targetMs-to.targetMs {
		to = &e.cells[i+1]
	}
	if from.inherited() || to.inherited() {
		return
	}
	step := float64(to.targetMs/from.targetMs - 1)
	for q := range from.stats {
		if a, b := &from.stats[q], &to.stats[q]; a.n > 0 {
			variance := e.uncertainty(from, q) + e.uncertainty(to, q)
			if a.doubt > b.doubt+square32(0.01*a.mean) || square(2*step*float64(a.mean)) > variance || square(float64(a.mean-b.mean)) > 9*variance {
				return
			}
		}
	}
	for q := range from.stats {
		to.stats[q].merge(from.stats[q])
	}
}

// mergeClosest makes room without losing a sample, as the paper's rule must.
func (e *evidence) mergeClosest() {
	at := 0
	for i := range len(e.cells) - 1 {
		if e.cells[i+1].targetMs-e.cells[i].targetMs < e.cells[at+1].targetMs-e.cells[at].targetMs {
			at = i
		}
	}
	a, b := &e.cells[at], &e.cells[at+1]
	a.targetMs += (b.targetMs - a.targetMs) * b.stats[Latency].n / (a.stats[Latency].n + b.stats[Latency].n)
	for q := range a.stats {
		a.stats[q].merge(b.stats[q])
	}
	e.cells = slices.Delete(e.cells, at+1, at+2)
}

// distrust adds a relative variance to every cell but the one at exceptMs.
func (e *evidence) distrust(variance float32, exceptMs float64) {
	for i := range e.cells {
		c := &e.cells[i]
		if same(float64(c.targetMs), exceptMs) && !c.inherited() {
			continue
		}
		for q := range c.stats {
			if s := &c.stats[q]; s.known() {
				square := s.mean * s.mean
				s.doubt = max(s.doubt, min(s.doubt+variance*square, square))
			}
		}
	}
}

// disinherit drops the cells that came from the fleet.
func (e *evidence) disinherit() {
	e.cells = slices.DeleteFunc(e.cells, func(c cell) bool { return c.inherited() })
}

// reports tells whether anything is known of a quantity.
func (e *evidence) reports(q int) bool {
	for i := range e.cells {
		if e.cells[i].stats[q].known() {
			return true
		}
	}
	return false
}

// uncertainty is the variance of a cell's mean as an estimate of the truth.
func (e *evidence) uncertainty(c *cell, q int) float64 {
	s := &c.stats[q]
	if s.n == 0 {
		return float64(s.doubt)
	}
	return float64(s.doubt + e.noise[q].of(s)/s.n)
}

func (e *evidence) samples() (n uint64) {
	for i := range e.cells {
		n += uint64(e.cells[i].stats[Latency].n)
	}
	return n
}

package decomposer

import (
	"math"
	"slices"
)

// cliffFactor is how much worse than expected a cell must be to deter the slice.
const cliffFactor = 1.25

// reconcile drops the cells that the one at freshMs proves out of date: tighter
// ones that are clearly slower, and looser ones that are clearly faster. It
// catches a change that came while the slice was moving between targets, and
// returns the latencies before and after by the cell that shows it most, or zeros.
func (e *evidence) reconcile(freshMs float64) (from, to float32) {
	found := e.find(freshMs)
	if found == nil || found.stats[Latency].n < 2 {
		return 0, 0
	}
	fresh := *found
	now := fresh.stats[Latency].mean
	e.cells = slices.DeleteFunc(e.cells, func(c cell) bool {
		stale := e.clearlySlower(&c, &fresh)
		if c.targetMs > fresh.targetMs {
			stale = e.clearlySlower(&fresh, &c)
		}
		// One sample may be a heavy tail's.
		if s := &c.stats[Latency]; stale && s.n >= 2 && abs32(s.mean-now) > abs32(from-to) {
			from, to = s.mean, now
		}
		return stale
	})
	return from, to
}

// outvote drops a cell that is clearly slower than the next looser one, if that
// has more samples. The one at freshMs is news, and stays.
func (e *evidence) outvote(freshMs float64) {
	for i := len(e.cells) - 2; i >= 0; i-- {
		c, next := &e.cells[i], &e.cells[i+1]
		if !same(float64(c.targetMs), freshMs) && c.stats[Latency].n < next.stats[Latency].n && e.clearlySlower(c, next) {
			e.cells = slices.Delete(e.cells, i, i+1)
		}
	}
}

func (e *evidence) clearlySlower(a, b *cell) bool {
	mean := b.stats[Latency].mean
	gap := float64(a.stats[Latency].mean - mean - 0.03*abs32(mean))
	return gap > 0 && !a.inherited() && !b.inherited() && gap*gap > outlier*outlier*(e.uncertainty(a, Latency)+e.uncertainty(b, Latency))
}

// forgetDeterrents drops the cells that the slice would never go back to from
// the one at freshMs. Only another try tells them from a passing fade.
func (e *evidence) forgetDeterrents(freshMs float64) bool {
	found, before := e.find(freshMs), len(e.cells)
	if found == nil {
		return false
	}
	fresh := *found
	e.cells = slices.DeleteFunc(e.cells, func(c cell) bool { return e.pastCliff(&c, &fresh) || e.badBargain(&c, &fresh) })
	return len(e.cells) < before
}

// pastCliff reports a looser cell that is far slower than both its target and fresh.
func (e *evidence) pastCliff(c, fresh *cell) bool {
	overshoot := float64(c.stats[Latency].mean - cliffFactor*max(c.targetMs, fresh.stats[Latency].mean))
	// A lone sample is little to lose, so it need not stand out from the noise.
	return c.targetMs > fresh.targetMs && overshoot > 0 && (c.stats[Latency].n == 1 || overshoot > 2*math.Sqrt(e.uncertainty(c, Latency)))
}

// badBargain reports a cell that is slower than fresh, and far worse in latency and cost together.
func (e *evidence) badBargain(c, fresh *cell) bool {
	product, variance := 1.0, 0.0
	for _, q := range [...]int{Latency, cost} {
		mean, own := float64(c.stats[q].mean), float64(fresh.stats[q].mean)
		if mean <= 0 || own <= 0 {
			return false
		}
		product *= mean / own
		variance += e.uncertainty(c, q)/square(mean) + e.uncertainty(fresh, q)/square(own)
	}
	return c.stats[Latency].mean > fresh.stats[Latency].mean && math.Log(product/cliffFactor) > 2*math.Sqrt(variance)
}

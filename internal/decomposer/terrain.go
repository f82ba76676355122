package decomposer

import "math"

// terrain is what a domain's cells show that no smooth kernel would: a floor,
// and stretches of targets that all buy the same thing.
type terrain struct {
	floor floor
	flats []flat
	// daring allows a step towards a cliff.
	daring bool
}

// floor is the latency that a domain does not go below, however tight the target.
type floor struct {
	// ms is 0 unless a sample has shown the floor.
	ms float64
	// reachMs is the loosest target at which a floor may still be at work, and
	// spreadMs how far it could lift the latency beyond ms.
	reachMs, spreadMs float64
	// tightestMs is the tightest target with evidence, and latencyMs its latency.
	tightestMs, latencyMs float64
}

// flat is a range of targets with exactly one cost and, as far as noise can
// tell, one latency: the domain serves them all with the same resources.
// Those below the floor are left to the floor.
type flat struct{ fromMs, toMs float64 }

// running is the precision-weighted mean latency of neighbouring cells.
type running struct{ mean, variance float64 }

func (e *evidence) runFrom(c *cell) running {
	return running{float64(c.stats[Latency].mean), e.uncertainty(c, Latency) + 1e-30}
}

// join adds a cell unless it lies more than so many deviations away.
func (r *running) join(o running, deviations float64) bool {
	gap, variance := o.mean-r.mean, r.variance+o.variance
	if gap*gap > deviations*deviations*variance {
		return false
	}
	r.mean, r.variance = r.mean+gap*r.variance/variance, r.variance*o.variance/variance
	return true
}

// read finds the floor and the flats. There must be a cell.
func (t *terrain) read(e *evidence) {
	t.readFloor(e)
	t.flats = t.flats[:0]
	var first *cell
	var run running
	for i := range e.cells {
		c := &e.cells[i]
		s := &c.stats[cost]
		switch {
		case s.m2 > 0 || c.inherited() || float64(c.targetMs) < t.floor.ms:
		case first == nil || s.mean != first.stats[cost].mean || !run.join(e.runFrom(c), beyondNoise):
			first, run = c, e.runFrom(c)
		default:
			from := float64(first.targetMs) * (1 - sameTarget)
			if last := len(t.flats) - 1; last >= 0 && t.flats[last].fromMs == from {
				t.flats = t.flats[:last]
			}
			t.flats = append(t.flats, flat{from, float64(c.targetMs) * (1 + sameTarget)})
		}
	}
}

// readFloor takes the floor from the tightest cells that agree.
func (t *terrain) readFloor(e *evidence) {
	x, run := float64(e.cells[0].targetMs), e.runFrom(&e.cells[0])
	for i := 1; i < len(e.cells); i++ {
		if c := &e.cells[i]; float64(c.targetMs) > 0.8*run.mean || !run.join(e.runFrom(c), 2.5) {
			break
		}
	}
	mean, sd := run.mean, math.Sqrt(run.variance)
	t.floor = floor{reachMs: max(mean, 0) + 2*sd + 1e-3*x, spreadMs: max(mean-x, 0) + sd, tightestMs: x, latencyMs: mean}
	if mean-2*sd > 1.02*x {
		t.floor.ms = mean
	}
}

// level maps every target of a flat to its tightest, so that their samples are pooled.
func (t *terrain) level(targetMs float64) float64 {
	for _, f := range t.flats {
		if targetMs >= f.fromMs && targetMs <= f.toMs {
			return f.fromMs
		}
	}
	return targetMs
}

const (
	// The steepest slopes: of latency against the target, and of the other
	// quantities' logarithms against the target's.
	steepestLatency, steepestExponent = 2.2, 3
	// daringStep is the share of a jump's range that a trial may enter, until
	// the range has shrunk to a factor of narrowestJump.
	daringStep, narrowestJump = 0.3, 1.04
)

// A jump is a gap between neighbouring cells that is too steep for a slope. It
// lies somewhere between their targets, and the curve goes on from its far side.
type jump struct{ fromMs, toMs, variance float64 }

// findJumps looks through the curve's own data, which are in rising order.
func (c *curve) findJumps() {
	c.jumps = c.jumps[:0]
	for i := c.inherited + 1; i < len(c.data); i++ {
		a, b := &c.data[i-1], &c.data[i]
		gap := math.Abs(b.residual + b.prior - a.residual - a.prior)
		slope := steepestLatency * (b.targetMs - a.targetMs)
		if c.quantity != Latency {
			slope = steepestExponent * 2 * (b.targetMs - a.targetMs) / (b.targetMs + a.targetMs)
		}
		noise := math.Sqrt(a.noise + b.noise + square(a.doubtSD) + square(b.doubtSD))
		if b.targetMs > a.targetMs && gap > slope+beyondNoise*noise {
			j := jump{a.targetMs, b.targetMs, gap * gap}
			// A fall off the cliff costs one round only if one sample shows it.
			if c.daring && j.toMs > narrowestJump*j.fromMs && (c.quantity == cost || gap > outlier*b.sampleSD) {
				j.fromMs += daringStep * (j.toMs - j.fromMs)
			}
			c.jumps = append(c.jumps, j)
		}
	}
	for i := range c.data {
		c.data[i].jumped = c.jumpedBy(c.data[i].targetMs)
	}
}

// jumpedBy is the variance of the jumps up to a target. As the clock of a
// Brownian motion, it gives a target within a jump the mean and variance of
// being on either side.
func (c *curve) jumpedBy(targetMs float64) (variance float64) {
	for _, j := range c.jumps {
		if targetMs > j.fromMs {
			variance += j.variance * lesser((targetMs-j.fromMs)/(j.toMs-j.fromMs), 1)
		}
	}
	return variance
}

package decomposer

import "math"

// conclusive is the distance, in deviations, at which evidence rules an SLA out.
const conclusive = 3

// A floor is measured once it is known to this share, or from so many samples.
const floorPrecision, floorSamples = 0.007, 64

// floorTried tells whether the domain was asked for all that it can give:
// the tightest target allowed, or one far below what it delivered.
func (e *evidence) floorTried(lo float64) bool {
	for i := range e.cells {
		if c := &e.cells[i]; !c.inherited() {
			return float64(c.targetMs) <= max(1.05*lo, float64(c.stats[Latency].mean)/4)
		}
	}
	return false
}

func (d *Decomposer) floorTried(i int) bool {
	lo, _ := d.Bounds(i)
	return d.domains[i].floorTried(max(lo, float64(d.domains[i].refusal.refusedMs)))
}

// judgeFeasibility decides whether any split can meet the SLA, and returns the
// limits to plan for. That of latency is negative if it cannot be met. Another
// that cannot is raised to what can be had, since tighter targets would buy nothing.
func (d *Decomposer) judgeFeasibility(w *workspace) [Constraints]float64 {
	limits, was := d.limits, d.infeasible
	d.infeasible = false
	for q, limit := range d.limits {
		var mean, variance float64
		for i, list := range w.candidates {
			if d.floorTried(i) {
				mean, variance = mean+list[0].at[q].mean, variance+list[0].at[q].variance
			} else if q == Latency {
				mean += d.domains[i].refusal.floorMs()
			}
		}
		// Once infeasible, it takes a split that seems to fit to say otherwise.
		if sd := math.Sqrt(variance); mean-conclusive*sd > limit || was && mean > limit {
			d.infeasible = true
			limits[q] = 1.05*mean + 2*d.moveZ()*sd
			if q == Latency {
				limits[q] = -1
			}
		}
	}
	return limits
}

// undercutsFloor tells whether the latency now is nearer the target than the
// floor. Noise may hide that the floor has gone; the tightest target will not.
func (m *domain) undercutsFloor() bool {
	c, floorMs := m.find(float64(m.last.targetMs)), m.cells[0].stats[Latency].mean
	return c != nil && c.stats[Latency].n >= 4 && c.targetMs < floorMs && c.stats[Latency].mean < (c.targetMs+floorMs)/2
}

// floorMeasured tells whether the floor is known well enough to see a target fall short of it.
func (e *evidence) floorMeasured() bool {
	for i := range e.cells {
		if s := &e.cells[i].stats[Latency]; s.n > 0 {
			return s.n >= floorSamples || s.n >= 4 && e.noise[Latency].of(s) <= s.n*square32(floorPrecision*s.mean)
		}
	}
	return false
}

// pickFloors picks the loosest targets that reach the domains' floors. It stays
// far enough below a floor for a recovery to show through the noise.
func (d *Decomposer) pickFloors(w *workspace) {
	for i, list := range w.candidates {
		w.picks[i] = 0
		if m := &d.domains[i]; !d.floorTried(i) || !m.floorMeasured() || m.undercutsFloor() {
			continue
		}
		fastest := list[0].at[Latency]
		ceiling := max(fastest.mean-max(0.05*fastest.mean, 1.5*math.Sqrt(list[0].noise[Latency])), fastest.mean/2)
		reaches := func(c *candidate, deviations float64) bool {
			e := c.at[Latency]
			return e.mean <= 1.01*fastest.mean+deviations*math.Sqrt(fastest.variance+min(e.variance, c.noise[Latency]/8))
		}
		for j := range list {
			if list[j].targetMs <= ceiling && reaches(&list[j], 1.5) {
				w.picks[i] = j
			}
		}
		if now := w.current[i]; now >= 0 && reaches(&list[now], conclusive) &&
			list[now].targetMs <= min(1.1*ceiling, 0.97*fastest.mean) && list[now].targetMs >= 0.8*list[w.picks[i]].targetMs {
			w.picks[i] = now
		}
	}
}

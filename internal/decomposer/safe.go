package decomposer

import (
	"math"
	"slices"
)

const (
	// A plan stands for minWait rounds, which repeats a sample, and one more for
	// each ageToWait rounds of age; twice that if it changed nothing.
	minWait, ageToWait, maxWait = 2, 18, 200
	// A change reconfigures a real network, so it has to earn a share of the cost:
	// domainGain if all domains move, and more while the estimates are young and
	// will move again. earlyGain has halved after gainRounds.
	domainGain, lateGain, earlyGain, gainRounds = 0.003, 0.001, 0.018, 60
	// moveMargin and stayMargin are deviations beyond the risk's own.
	moveMargin, stayMargin = 0.5, 0.35
	// unsafeWait is the longest that a plan stands while no split is known to be safe.
	unsafeWait = 8
	// startupRounds is the longest that a new slice waits to know the noise.
	startupRounds = 8
)

// planSafe is odin-safe: the cheapest split that is safe by the models, where
// a target's cost is lessened by what trying it would teach.
func (d *Decomposer) planSafe(w *workspace) motive {
	if d.startingUp(w) {
		d.wait = 1
		return motiveStart
	}
	for i := range d.domains {
		d.survey(w, i)
	}
	d.wait = int32(min(minWait+float64(d.age)/ageToWait, maxWait))
	p := &w.problem
	p.limits = d.judgeFeasibility(w)
	why := motiveInfeasible
	if p.limits[Latency] < 0 {
		d.pickFloors(w)
	} else {
		why = d.pickSafe(w)
	}
	for i, pick := range w.picks {
		c := &w.candidates[i][pick]
		w.targets[i] = c.targetMs
		m := &d.domains[i]
		m.plannedMs = c.targetMs
		for q := range m.belief {
			m.belief[q] = belief{float32(c.at[q].mean), float32(c.at[q].variance)}
		}
	}
	if slices.Equal(w.picks, w.current) {
		d.wait *= 2
	}
	d.unsafe = why == motiveInfeasible || why == motiveFastest || d.infeasible
	if d.unsafe {
		d.wait = min(d.wait, unsafeWait)
	}
	return why
}

// startingUp keeps to the tightest targets until the domains' noise is known:
// before that, no sample says how far it can be trusted.
func (d *Decomposer) startingUp(w *workspace) bool {
	blind, unsure, latency := false, false, 0.0
	for i := range d.domains {
		m := &d.domains[i]
		m.poolNoise()
		blind = blind || len(m.cells) == 0
		unsure = unsure || m.noise[Latency].freedom < 2
		latency += float64(m.last.values[Latency])
	}
	if !blind && (!unsure || d.round > startupRounds) {
		return false
	}
	for i := range d.domains {
		lo, hi := d.Bounds(i)
		w.targets[i] = min(max(d.targetMs(i), lo), hi)
		if len(d.domains[i].cells) == 0 || latency > d.sla.LatencyMs {
			w.targets[i] = lo
		}
	}
	return true
}

// pickSafe keeps the split in force unless it is unsafe, or another earns the change.
func (d *Decomposer) pickSafe(w *workspace) motive {
	p := &w.problem
	total := d.appraise(w)
	stickiness := total * domainGain / float64(len(d.domains))
	for i, list := range w.candidates {
		for j := range list {
			c := &list[j]
			p.options[i][j] = c.option()
			p.options[i][j].cost += 3*stickiness*c.needless - c.worth
		}
		if now := w.current[i]; now >= 0 {
			p.options[i][now].cost -= stickiness
		}
	}
	stayCost, staySafe := math.Inf(1), false
	if allInForce(w.current) {
		var l load
		stayCost, l = p.total(w.current)
		p.z = d.stayZ()
		staySafe = p.excess(l) == 0
	}
	p.z = d.moveZ()
	picks, found := w.solver.solve(p)
	moveCost, _ := p.total(picks)
	switch {
	case staySafe && (!found || stayCost <= moveCost+total*(lateGain+earlyGain/(1+float64(d.age)/gainRounds))):
		copy(w.picks, w.current)
		return motiveCheaper
	case !found:
		clear(w.picks)
		return motiveFastest
	}
	copy(w.picks, picks)
	if !staySafe {
		return motiveSafer
	}
	saving := 0.0
	for i, pick := range picks {
		saving += w.candidates[i][w.current[i]].at[cost].mean - w.candidates[i][pick].at[cost].mean
	}
	if saving <= 0 {
		return motiveProbe
	}
	return motiveCheaper
}

func allInForce(current []int) bool {
	for _, j := range current {
		if j < 0 {
			return false
		}
	}
	return true
}

// moveZ is the margin, in deviations, that a new split must have. It is more
// than the risk alone asks, since the solver favours estimates that err low.
func (d *Decomposer) moveZ() float64 { return d.fleet.z + moveMargin*d.biasGrowth() }

// stayZ is the margin that the split in force must keep.
func (d *Decomposer) stayZ() float64 { return d.fleet.z + stayMargin*d.biasGrowth() }

// biasGrowth is how the solver's bias grows: it adds up over the domains, while the
// deviation grows only as the root of their number.
func (d *Decomposer) biasGrowth() float64 { return math.Sqrt(float64(len(d.domains)) / 3) }

package decomposer

import "slices"

const (
	// largeChange is the relative shift from which a domain is learned anew.
	largeChange = 0.15
	// A small change in a domain, or a new SLA, makes a slice at most this old,
	// so that it plans and explores more again.
	ageAfterSmallChange, ageAfterNewSLA = 30, 10
)

// cusum sums standardised residuals, upwards and downwards: one pair is quick
// to see a shift of a deviation or two, the other sees half of one in time.
type cusum struct{ quickUp, quickDown, slowUp, slowDown float32 }

// add returns the size of the shift, in deviations, once there is one.
func (c *cusum) add(z float32) (shift float32) {
	const quickSlack, quickLimit, slowSlack, slowLimit = 0.8, 8, 0.25, 22
	c.quickUp, c.quickDown = positive(c.quickUp+z-quickSlack), positive(c.quickDown-z-quickSlack)
	c.slowUp, c.slowDown = positive(c.slowUp+z-slowSlack), positive(c.slowDown-z-slowSlack)
	switch {
	case c.quickUp > quickLimit:
		return 2
	case c.quickDown > quickLimit:
		return -2
	case c.slowUp > slowLimit:
		return 0.7
	case c.slowDown > slowLimit:
		return -0.7
	}
	return 0
}

// positive is max(v, 0) without a branch, which noise would make a coin toss.
func positive(v float32) float32 { return (v + abs32(v)) / 2 }

// drifted adds a sample's deviations to the sums, and returns a quantity that has shifted, or −1.
func (m *domain) drifted(z *[quantities]float32) (quantity int, shift float32) {
	for q, z := range z {
		if z != 0 {
			if shift := m.cusums[q].add(z); shift != 0 {
				return q, shift
			}
		}
	}
	return -1, 0
}

// restart answers a shift of quantity q: a large one voids the domain's
// evidence, a small one casts doubt on it. The two latest samples start anew.
func (d *Decomposer) restart(domain, q int, from, to float32, first, second *reading) (worsened bool) {
	m := &d.domains[domain]
	x := float64(second.targetMs)
	c := m.find(x)
	d.shift = shift{domain: domain, quantity: q, from: float64(from), to: float64(to), noticed: true}
	size := relativeShift(from, to)
	before := c.stats[Latency].mean
	if after := (first.values[Latency] + second.values[Latency]) / 2; q != Latency && first.targetMs == second.targetMs &&
		square32(after-before) > 3*m.noise[Latency].of(&c.stats[Latency])+square32(resolution*before) {
		d.shift.quantity, d.shift.from, d.shift.to = Latency, float64(before), float64(after)
	}
	m.carryNoise(c)
	if size > largeChange {
		d.forget(m)
	} else {
		m.distrust(4*size*size, x)
		c.empty()
		if q != cost || before > second.targetMs {
			// It may be the floor that moved, and then no tighter target does what it did.
			m.cells = slices.DeleteFunc(m.cells, func(c cell) bool { return c.targetMs < second.targetMs })
		}
		d.age = min(d.age, ageAfterSmallChange)
	}
	m.cusums, m.homeMs, m.retryIn = [quantities]cusum{}, second.targetMs, retryAfterChange
	for q := range m.belief {
		m.belief[q].variance = maxMagnitude * maxMagnitude
	}
	if previous := *first; previous.targetMs == second.targetMs {
		d.admit(m, m.find(x), &previous)
	}
	d.admit(m, m.find(x), second)
	m.poolNoise()
	d.due, d.shareAt = true, min(d.shareAt, d.round+1)
	return d.shift.quantity != cost && d.shift.to > d.shift.from && !d.believedSafe()
}

// catchUp answers a change that came between two targets, where no cell saw it.
// After a large one, cells that merely seem plausible are out of date too.
func (d *Decomposer) catchUp(domain int) {
	m := &d.domains[domain]
	x := float64(m.last.targetMs)
	from, to := m.reconcile(x)
	if from == to || relativeShift(from, to) <= largeChange {
		return
	}
	d.shift = shift{noticed: true, domain: domain, from: float64(from), to: float64(to)}
	fresh := *m.find(x)
	m.carryNoise(&fresh)
	d.forget(m)
	m.cells, m.homeMs, m.retryIn = append(m.cells, fresh), fresh.targetMs, retryAfterChange
	m.poolNoise()
}

// forget voids a domain's evidence, so that the slice explores as a new one does.
func (d *Decomposer) forget(m *domain) {
	m.cells, m.largest, m.shapes = m.cells[:0], [quantities]float32{}, [quantities]shape{}
	m.changed, d.infeasible, d.age = true, false, 0
}

func relativeShift(from, to float32) float32 { return abs32(to-from) / max(abs32(from), abs32(to)) }

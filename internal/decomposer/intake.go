package decomposer

import "math"

const (
	// outlier is the distance, in deviations, at which a sample waits for the
	// next one to say whether it was a change or a fluke.
	outlier = 4
	// resolution is the least relative deviation that change detection assumes,
	// so that noise-free samples may wobble a little.
	resolution = 0.005
	// absurdFactor is how far a value must lie beyond the plausible to be set aside.
	absurdFactor = 20
	// burstRounds is how soon a burst must recur to be believed.
	burstRounds = 200
	// maxMagnitude keeps squares of values within float32.
	maxMagnitude = 1e15
)

// reading is a sample as shares and weighted cost.
type reading struct {
	targetMs float32
	values   [quantities]float32
	has      [quantities]bool
}

// suspect is a sample that waits for the next one.
type suspect struct {
	reading
	// side is +1 or −1 for each quantity that stood out.
	side            [quantities]int8
	waiting, absurd bool
}

func abs32(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// Observation is a sample as the monitor should see it.
type Observation struct {
	// Count is 0 for a sample that is set aside as absurd, 2 for the one that
	// confirms it, and otherwise 1.
	Count int
	// Shares and their Noise, a variance, are set where Has is.
	Shares, Noise [Constraints]float64
	Has           [Constraints]bool
	// Worsened reports that this sample showed the domain to have changed, and
	// the split to be unsafe for it.
	Worsened bool
}

// Observe takes one sample of a domain, and describes it in o.
func (d *Decomposer) Observe(domain int, s Sample, o *Observation) {
	*o = Observation{}
	m := &d.domains[domain]
	var now suspect
	r := &now.reading
	if !r.read(&s, d.fleet.settings.Domains[domain].CostWeight) {
		return
	}
	m.refusal.accepted(s.TargetMs)
	c := m.find(s.TargetMs)
	var z, noise [quantities]float32
	d.screen(m, c, &now, &z, &noise)

	o.Count = 1
	held, expected := m.held, m.belief[Latency].mean
	m.held.waiting = false
	q := confirmed(&held, &now)
	switch {
	case q >= 0:
		if held.absurd {
			o.Count = 2
		}
		o.Worsened = d.confirm(domain, c, q, &held.reading, r)
	case now.waiting:
		m.held = now
		if now.absurd {
			o.Count = 0
		}
		d.release(m, &held)
	default:
		if d.release(m, &held) {
			c = m.find(s.TargetMs)
		}
		if q, shift := m.drifted(&z); q >= 0 && d.adaptive() {
			from := c.stats[q].mean
			o.Worsened = d.restart(domain, q, from, from+shift*float32(math.Sqrt(float64(noise[q]))), &m.last, r)
		} else {
			d.admit(m, c, r)
		}
	}
	if latency := r.values[Latency]; latency > (1+largeChange)*expected && o.Count > 0 && near(s.TargetMs, m.plannedMs) {
		d.blame(domain, expected, latency)
	}
	m.fresh += int32(o.Count)
	for q := range Constraints {
		o.Shares[q], o.Noise[q], o.Has[q] = float64(r.values[q]), float64(noise[q]), r.has[q]
	}
}

// Warm reads the memory that Observe will, to fetch it into the cache. The result means nothing.
func (d *Decomposer) Warm(domain int) float32 {
	m := &d.domains[domain]
	read := d.scale[cost] + m.refusal.refusedMs + m.largest[cost] + m.belief[Latency].mean
	if m.found < len(m.cells) {
		read += m.cells[m.found].targetMs
	}
	return read
}

// read reports false for a sample that cannot be used.
func (r *reading) read(s *Sample, costWeight float64) bool {
	weighted := s.Cost * costWeight
	// Written so that NaN fails.
	if !(s.TargetMs >= 1e-4 && s.TargetMs < maxMagnitude) || math.IsNaN(weighted+s.LatencyMs) {
		return false
	}
	r.targetMs = float32(s.TargetMs)
	r.values[cost], r.has[cost] = bounded(weighted), true
	for q := range rules {
		if v, has := rules[q].share(*s); has && !math.IsNaN(v) {
			r.values[q], r.has[q] = bounded(v), true
		}
	}
	return true
}

func bounded(v float64) float32 {
	if math.Abs(v) > maxMagnitude {
		v = math.Copysign(maxMagnitude, v)
	}
	return float32(v)
}

// screen sets a sample against its cell, if it has one: z is its distance in
// deviations, and s is marked where it stands out.
func (d *Decomposer) screen(m *domain, c *cell, s *suspect, z, noise *[quantities]float32) {
	for q, v := range s.values {
		if !s.has[q] {
			continue
		}
		// A value is absurd only beside all that the domain and the SLA make plausible.
		plausible, gap := m.largest[q], v
		n := &m.noise[q]
		if c == nil || c.stats[q].n == 0 || n.freedom < 2 {
			noise[q] = n.at(v)
		} else {
			st := &c.stats[q]
			gap, noise[q] = v-st.mean, n.of(st)
			variance := noise[q]
			if pooled := n.at(st.mean); st.n < 30 && pooled > variance {
				variance = pooled
			}
			// The mean and the noise are themselves estimates, which widens the gap to expect.
			variance = variance*(1+1/st.n)*(1+6/(n.freedom+st.n)) + st.doubt + resolution*resolution*st.mean*st.mean
			sd := float32(math.Sqrt(float64(variance))) + 1e-3*d.scale[q] + 1e-30
			z[q], plausible = gap/sd, abs32(st.mean)/2+2*sd
			if n.sparse && n.absolute > 0 {
				// Runs of rare events are far likelier than a normal tail would have it.
				z[q] = min(z[q]/4, 2)
			}
		}
		absurd := abs32(gap) > absurdFactor*plausible && abs32(gap) > absurdFactor*d.scale[q] && (plausible > 0 || q != cost || m.last.targetMs > 0)
		if absurd && q != Latency && q != cost {
			// Loss comes in bursts: only one that stays alone for long is absurd.
			absurd, m.burstRound = m.burstRound == 0 || d.round > m.burstRound+burstRounds, d.round+1
		}
		if absurd || abs32(z[q]) > outlier && d.adaptive() {
			s.waiting, s.absurd, s.side[q] = true, s.absurd || absurd, 1
			if gap < 0 {
				s.side[q] = -1
			}
		}
	}
}

// confirmed returns a quantity in which two samples in a row stood out alike, or −1.
func confirmed(held, now *suspect) int {
	if held.waiting && now.waiting && held.absurd == now.absurd {
		for q, side := range now.side {
			if side != 0 && side == held.side[q] {
				return q
			}
		}
	}
	return -1
}

// release counts a suspect that stayed alone, since a heavy tail is part of
// the mean, unless it was absurd.
func (d *Decomposer) release(m *domain, held *suspect) bool {
	if !held.waiting || held.absurd {
		return false
	}
	d.admit(m, m.find(float64(held.targetMs)), &held.reading)
	return true
}

// confirm takes two samples that stood out in quantity q.
func (d *Decomposer) confirm(domain int, c *cell, q int, first, second *reading) (worsened bool) {
	m := &d.domains[domain]
	if c != nil && d.adaptive() {
		if c.stats[q].n >= 2 {
			return d.restart(domain, q, c.stats[q].mean, (first.values[q]+second.values[q])/2, first, second)
		}
		// Two samples against one: the odd one out was the first.
		c.empty()
	}
	d.admit(m, m.find(float64(first.targetMs)), first)
	d.admit(m, m.find(float64(second.targetMs)), second)
	d.due = true
	return false
}

func square32(v float32) float32 { return v * v }

// admit adds a sample to its cell c, which is made if nil.
func (d *Decomposer) admit(m *domain, c *cell, r *reading) {
	if c == nil {
		if len(m.cells) == cap(m.cells) {
			d.makeRoom(m)
		}
		c = m.insert(r.targetMs)
	}
	// The first cost of all had nothing to look absurd beside, until now.
	if s := &c.stats[cost]; s.n == 1 && len(m.cells) == 1 && abs32(s.mean) > 1000*abs32(r.values[cost]) {
		*s, m.largest[cost] = stat{}, 0
	}
	planned := near(float64(r.targetMs), m.plannedMs)
	for q, v := range r.values {
		if !r.has[q] {
			continue
		}
		s := &c.stats[q]
		if s.doubt > 0 {
			noise := m.noise[q].of(s)
			s.discount(noise / (noise/s.n + s.doubt))
			s.doubt = 0
		}
		s.add(v)
		if size := abs32(v); size > m.largest[q] {
			m.largest[q] = size
		}
		if planned && q < Constraints {
			worse := v > m.belief[q].mean
			if m.belief[q].update(v, m.noise[q].of(s)) {
				if d.due = true; worse && !d.believedSafe() {
					d.credit = max(d.credit-1, 0)
				}
			}
		}
	}
	m.last = *r
	m.roundSum.add(r)
}

func (d *Decomposer) makeRoom(m *domain) {
	if d.adaptive() {
		m.evict(float64(m.homeMs))
	} else {
		m.mergeClosest()
	}
}

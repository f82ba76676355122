// Package slamonitor judges whether the sum of the domains' recent values is
// within a limit. It has no I/O, clock or goroutine.
package slamonitor

import "math"

const (
	// window is the most samples that a domain's level averages.
	window = 16
	// jump is the distance, in deviations, from which a sample counts only if
	// the next one bears it out.
	jump = 3.5
	// alarm is by how many deviations the sum must pass the limit. Monitors
	// test at every sample, so it is far more than one test would need.
	alarm = 4
)

// level follows one domain's value at the target that it last reported.
type level struct {
	targetMs float32
	n        float32
	mean     float32
	// proven is the mean once two samples bear it out, and never more.
	proven float32
	// noise is the variance of one sample.
	noise float32
	// pending is the previous sample's distance from the mean, if it jumped.
	pending float32
}

// Monitor watches one sum. A breach starts when noise cannot explain the
// excess, and ends when the sum is back within the limit: the gap between the
// two keeps it from flapping. It is not safe for concurrent use.
type Monitor struct {
	limit             float64
	levels            []level
	breached, decided bool
}

// New returns a monitor that has seen nothing.
func New(domains int, limit float64) Monitor {
	return Monitor{limit: limit, levels: make([]level, domains)}
}

// SetLimit judges the recent samples afresh against a new limit.
func (m *Monitor) SetLimit(limit float64) {
	m.limit, m.breached, m.decided = limit, false, false
	m.judge()
}

// Observe takes a value that a domain reported under a target, with the
// variance of its noise. It returns true when a breach starts.
func (m *Monitor) Observe(domain int, targetMs, value, noise float64) bool {
	m.levels[domain].add(float32(targetMs), float32(value), float32(noise))
	was := m.breached
	m.judge()
	return m.breached && !was
}

func (l *level) add(targetMs, value, noise float32) {
	l.noise = noise
	if l.n == 0 || targetMs != l.targetMs {
		l.targetMs, l.n, l.mean, l.proven, l.pending = targetMs, 1, value, min(l.proven, value), 0
		return
	}
	gap, pending := value-l.mean, l.pending
	l.pending = 0
	switch jumped := gap*gap > jump*jump*noise*(1+1/l.n); {
	case jumped && gap*pending > 0:
		l.n, l.mean, l.proven = 2, l.mean+(gap+pending)/2, l.mean+min(gap, pending)
	case jumped:
		l.pending = gap
	default:
		if l.n < window {
			l.n++
		}
		l.mean += gap / l.n
		l.proven = l.mean
	}
}

func (m *Monitor) totals() (sum, proven, variance float64) {
	for i := range m.levels {
		if l := &m.levels[i]; l.n > 0 {
			sum, proven, variance = sum+float64(l.mean), proven+float64(l.proven), variance+float64(l.noise/l.n)
		}
	}
	return sum, proven, variance
}

func (m *Monitor) judge() {
	sum, proven, variance := m.totals()
	// Levels are float32: a sum that equals the limit must not fail by rounding.
	limit := m.limit * (1 + 1e-6)
	if m.breached {
		m.breached = sum > limit
	} else {
		m.breached = proven > limit && proven-limit > alarm*math.Sqrt(variance)
	}
	if !m.decided {
		fewest := float32(window)
		for i := range m.levels {
			fewest = min(fewest, m.levels[i].n)
		}
		m.decided = m.breached || fewest > 0 && sum <= limit || fewest >= window/2
	}
}

// Decided is false at first, while a domain has yet to report, or the sum is
// over the limit on too few samples to tell a breach from noise.
func (m *Monitor) Decided() bool { return m.decided }

// Within tells whether the sum is at most the limit, noise or not.
func (m *Monitor) Within() bool {
	sum, _, _ := m.totals()
	return sum <= m.limit
}

// Breached tells whether the limit is being missed.
func (m *Monitor) Breached() bool { return m.breached }

// ClearlyMet tells whether the sum is below the limit by more than noise explains.
func (m *Monitor) ClearlyMet() bool {
	sum, _, variance := m.totals()
	return sum+alarm*math.Sqrt(variance) < m.limit
}

// Level is a domain's recent value, if it has reported one.
func (m *Monitor) Level(domain int) (float64, bool) {
	l := &m.levels[domain]
	return float64(l.mean), l.n > 0
}

// Sum adds up the recent values, and counts the domains that have reported one.
func (m *Monitor) Sum() (sum float64, reporting int) {
	for i := range m.levels {
		if l := &m.levels[i]; l.n > 0 {
			sum, reporting = sum+float64(l.mean), reporting+1
		}
	}
	return sum, reporting
}

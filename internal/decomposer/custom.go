package decomposer

// Policy is a rule from outside this package, such as a baseline.
type Policy interface {
	// Pick overwrites targetsMs, which holds the split in force. round has each
	// domain's average, and is nil for the first split and between rounds.
	Pick(v View, round []Average, targetsMs []float64)
}

// View is what a Policy may ask of its Decomposer.
type View interface {
	SLAMs() float64
	Bounds(domain int) (minMs, maxMs float64)
	OdinSplit(optimism float64, targetsMs []float64)
}

// Average is the mean of one domain's samples of one round, at the latest
// target that they name. Cost is weighted.
type Average struct {
	TargetMs, LatencyMs, Cost float64
	Samples                   int
}

type roundSum struct{ targetMs, latency, cost, n float32 }

func (s *roundSum) add(r *reading) {
	if r.targetMs != s.targetMs {
		*s = roundSum{targetMs: r.targetMs}
	}
	s.latency, s.cost, s.n = s.latency+r.values[Latency], s.cost+r.values[cost], s.n+1
}

func (d *Decomposer) averages() []Average {
	round := make([]Average, len(d.domains))
	for i := range round {
		s := d.domains[i].roundSum
		if s.n == 0 {
			// The round's only sample was set aside: repeat the one before.
			s.add(&d.domains[i].last)
		}
		round[i] = Average{wholeMicroseconds(float64(s.targetMs)), float64(s.latency / s.n), float64(s.cost / s.n), int(s.n)}
	}
	return round
}

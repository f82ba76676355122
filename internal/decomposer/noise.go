package decomposer

import "math"

const (
	// pooledWeight is how many samples' worth the pooled noise counts in one cell.
	pooledWeight = 4
	// cellFreedom caps what one cell adds to the pool, so that a long stay at
	// one target does not speak for all the others.
	cellFreedom = 12
	// unknownNoise is the relative variance assumed before any sample is repeated.
	unknownNoise = 0.3 * 0.3
)

// noise is the variance of one sample of a quantity: absolute + relative × mean².
type noise struct {
	absolute, relative float32
	// freedom is the degrees of freedom behind the estimate.
	freedom float32
	// sparse is set when rare events make up the quantity, as bursts do loss.
	sparse bool
	// carried stands for samples whose means no longer hold but whose spread
	// does: those from before a change, or the fleet's.
	carried stat
}

func (n *noise) at(mean float32) float32 {
	if n.freedom == 0 {
		return unknownNoise * mean * mean
	}
	return n.absolute + n.relative*mean*mean
}

// of is the noise at a cell: its own spread, drawn towards the pool's.
func (n *noise) of(s *stat) float32 {
	freedom := s.n - 1
	if freedom < 0 {
		freedom = 0
	}
	return (s.m2 + pooledWeight*n.at(s.mean)) / (freedom + pooledWeight)
}

// carry keeps the noise at a value for when the cells are gone.
func (n *noise) carry(mean, variance float32) {
	freedom := min(n.freedom, pooledWeight)
	n.carried = stat{n: freedom + 1, mean: mean, m2: freedom * variance}
}

func (e *evidence) carryNoise(c *cell) {
	for q := range c.stats {
		if s := &c.stats[q]; s.n > 0 {
			e.noise[q].carry(s.mean, e.noise[q].of(s))
		}
	}
}

// poolNoise estimates each quantity's noise from the cells' spreads. Noise may
// be constant or grow with the value: both are fitted, and mixed by likelihood.
func (e *evidence) poolNoise() {
	for q := range e.noise {
		var freedom, absolute, relative, logSquares float64
		spreads := func(visit func(weight, variance, mean float64)) {
			for i := -1; i < len(e.cells); i++ {
				s := &e.noise[q].carried
				if i >= 0 {
					s = &e.cells[i].stats[q]
				}
				if s.n >= 2 {
					visit(float64(min(s.n-1, cellFreedom)), float64(s.m2/(s.n-1)), float64(s.mean))
				}
			}
		}
		n := &e.noise[q]
		n.sparse = false
		spreads(func(weight, variance, mean float64) {
			freedom, absolute = freedom+weight, absolute+weight*variance
			n.sparse = n.sparse || mean == 0 || q != Latency && q != cost && variance > 2*mean*mean
		})
		n.absolute, n.relative, n.freedom = 0, 0, float32(freedom)
		if absolute == 0 {
			continue
		}
		absolute /= freedom
		spreads(func(weight, variance, mean float64) {
			square := mean*mean + variance + 1e-6*absolute
			relative += weight * variance / square
			logSquares += weight * math.Log(square)
		})
		relative /= freedom
		odds := (freedom*math.Log(absolute/relative) - logSquares) / 2
		share := 1 / (1 + math.Exp(-odds))
		if n.sparse {
			// A run of zeros is luck, not precision: the noise is never below the pool's.
			share = 0
		}
		// A variance from few samples is more often too small than too large.
		caution := 1 + 2/freedom
		n.absolute, n.relative = float32(caution*(1-share)*absolute), float32(caution*share*relative/max(1-relative, 0.5))
	}
}

package baseline

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/odin-nsmf/nsmf/internal/gp"
)

// These are odin's defaults, so that the comparison is about the joint model.
const (
	// GridSize is the number of evenly spaced targets of each domain.
	GridSize  = 32
	normBound = 1
	delta     = 0.05
	// assumedNoise counts as one repeat, until there are real ones.
	assumedNoise = 0.1
)

// lengthScale is a share of the range of targets. Like odin's, it is the best of
// one sweep; it is longer since splits lie further apart than single targets.
const lengthScale = 2.5

// noiseWindow is how many of the latest visited points the noise is estimated on.
const noiseWindow = 100

// point is a split, as a position on each domain's grid of targets.
type point [16]uint8

func covariance(a, b *point) float64 {
	squares := 0
	for d := range a {
		step := int(a[d]) - int(b[d])
		squares += step * step
	}
	return gp.Matern52(math.Sqrt(float64(squares)) / (GridSize - 1) / lengthScale)
}

// moments sum up the values seen at one point.
type moments struct{ n, mean, squares float64 }

func (m *moments) add(v float64) {
	m.n++
	step := v - m.mean
	m.mean += step / m.n
	m.squares += step * (v - m.mean)
}

// process is a Gaussian process over whole splits, with its exact posterior at
// each point of a pool.
type process struct {
	// seen holds the values at each visited point.
	seen []moments
	// unit scales the values to about 1, and is at least minUnit. noise is R in that unit.
	minUnit, unit, noise float64
	// gain is γ, the information in the values so far.
	gain float64

	mean, variance []float64
	// whitened holds, for each point of the pool, its covariances with the
	// observations, times the inverse of their Cholesky factor.
	whitened [][]float64
}

// fit estimates the unit and the noise afresh, and conditions on all that was
// seen. among holds the covariances of the visited points, and across those of
// the pool with them.
func (p *process) fit(among, across [][]float64) {
	p.unit = p.minUnit
	for _, m := range p.seen {
		p.unit = max(p.unit, math.Abs(m.mean))
	}
	if p.unit == 0 {
		p.unit = 1
	}
	p.noise = p.likeliestNoise(among)
	p.project(among, across)
}

// project computes the posterior at the pool from scratch.
func (p *process) project(among, across [][]float64) {
	var posterior gp.Posterior
	logNoise := p.condition(&posterior, among, 0, p.noise)
	p.gain = max(posterior.LogDet()-logNoise, 0) / 2

	if p.whitened == nil {
		p.mean, p.variance, p.whitened = make([]float64, len(across)), make([]float64, len(across)), make([][]float64, len(across))
	}
	for c := range across {
		p.whitened[c] = append(p.whitened[c][:0], across[c]...)
		p.mean[c], p.variance[c] = posterior.Predict(p.whitened[c], 1)
	}
}

// condition fits posterior to the visited points from first on. It returns the
// logarithm of the product of their noise variances.
func (p *process) condition(posterior *gp.Posterior, among [][]float64, first int, noise float64) (logNoise float64) {
	posterior.Reset()
	k := make([]float64, len(p.seen))
	for i := first; i < len(p.seen); i++ {
		variance := noise * noise / p.seen[i].n
		copy(k, among[i][first:])
		posterior.Add(k, 1+variance, p.seen[i].mean/p.unit)
		logNoise += math.Log(variance)
	}
	return logNoise
}

// likeliestNoise is the R that best explains the values. odin measures R from
// repeats alone, but a whole split is seldom repeated.
func (p *process) likeliestNoise(among [][]float64) (best float64) {
	squares, freedom := assumedNoise*assumedNoise, 1.0
	for _, m := range p.seen {
		squares, freedom = squares+m.squares/(p.unit*p.unit), freedom+m.n-1
	}
	var posterior gp.Posterior
	bestScore := math.Inf(-1)
	for step := -10; step <= 6; step++ {
		noise := assumedNoise * math.Pow(math.Sqrt2, float64(step))
		p.condition(&posterior, among, max(len(p.seen)-noiseWindow, 0), noise)
		if score := posterior.LogLikelihood() - squares/(2*noise*noise) - freedom*math.Log(noise); score > bestScore {
			best, bestScore = noise, score
		}
	}
	return best
}

// update conditions on one more value, at point at of the pool, without a new fit.
// prior holds that point's covariances with the pool.
func (p *process) update(at int, prior []float64, value float64) {
	spread := p.variance[at] + p.noise*p.noise
	p.gain += math.Log(spread/(p.noise*p.noise)) / 2
	deviation := math.Sqrt(spread)
	surprise, own := (value/p.unit-p.mean[at])/deviation, p.whitened[at]
	for c, other := range p.whitened {
		share := (prior[c] - floats.Dot(other, own)) / deviation
		p.whitened[c] = append(other, share)
		p.mean[c] += share * surprise
		p.variance[c] = max(p.variance[c]-share*share, 0)
	}
}

// beta is βₜ of Algorithm 1, for a network that is one black box.
func (p *process) beta() float64 {
	return normBound + p.noise*math.Sqrt(2*(p.gain+1+math.Log(2/delta)))
}

// bound is the optimistic value at a point of the pool.
func (p *process) bound(c int, beta float64) float64 {
	return p.unit * (p.mean[c] - beta*math.Sqrt(p.variance[c]))
}

// Package gp conditions Gaussian processes on noisy observations. It knows
// nothing of the inputs: callers hand it covariances, so any kernel will do.
package gp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// jitter is the least share of an observation's variance that earlier
// observations leave unexplained. It keeps noise-free repeats well conditioned.
const jitter = 1e-12

// Posterior is a zero-mean process given the observations added so far. It
// holds the Cholesky factor of K + Λ, grown by one row for each observation.
// The zero value is the prior; Reset keeps the memory.
type Posterior struct {
	factor   []float64 // the rows below the diagonal, packed
	inverse  []float64 // 1 ÷ the diagonal
	whitened []float64 // factor⁻¹ y
}

// Reset forgets every observation.
func (p *Posterior) Reset() {
	p.factor, p.inverse, p.whitened = p.factor[:0], p.inverse[:0], p.whitened[:0]
}

// Add conditions on the observation y, in O(n²). k holds its covariance with
// each earlier observation, and is overwritten; variance is its prior variance
// plus its noise, and must be positive. Add returns how many deviations y lies
// from what the earlier observations predicted.
func (p *Posterior) Add(k []float64, variance, y float64) (surprise float64) {
	mean, left := p.Predict(k, variance)
	inverse := 1 / math.Sqrt(max(left, jitter*variance))
	p.factor = append(p.factor, k[:len(p.inverse)]...)
	p.inverse = append(p.inverse, inverse)
	surprise = (y - mean) * inverse
	p.whitened = append(p.whitened, surprise)
	return surprise
}

// Predict returns kᵀ(K+Λ)⁻¹y and prior − kᵀ(K+Λ)⁻¹k for a point with the given
// prior variance. k holds its covariance with each observation, and is
// overwritten so that two points' posterior covariance is their prior
// covariance less the dot product of their k.
func (p *Posterior) Predict(k []float64, prior float64) (mean, variance float64) {
	k = k[:len(p.inverse)]
	rows := p.factor
	for i, inverse := range p.inverse {
		v := k[i]
		for j, solved := range k[:i] {
			v -= rows[j] * solved
		}
		rows = rows[i:]
		v *= inverse
		k[i] = v
		mean += v * p.whitened[i]
		prior -= v * v
	}
	return mean, max(prior, 0)
}

// LogDet is ln |K + Λ|.
func (p *Posterior) LogDet() float64 {
	// One logarithm for the lot; Frexp keeps the product in range.
	product, exponent := 1.0, 0
	for _, inverse := range p.inverse {
		fraction, e := math.Frexp(product * inverse)
		product, exponent = fraction, exponent+e
	}
	return -2 * (math.Log(product) + float64(exponent)*math.Ln2)
}

// LogLikelihood is the log density of the observations under the prior.
func (p *Posterior) LogLikelihood() float64 {
	n := float64(len(p.whitened))
	return -(floats.Dot(p.whitened, p.whitened) + p.LogDet() + n*math.Log(2*math.Pi)) / 2
}

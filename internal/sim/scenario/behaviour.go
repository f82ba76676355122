package scenario

import (
	"math"
	"math/rand/v2"
	"sync/atomic"
)

// Outcome is what a domain delivers for a target.
type Outcome struct {
	LatencyMs, Cost, Loss float64
	HasLoss               bool
}

// Behaviour is how one domain answers targets, between two changes. It is safe
// for concurrent use.
type Behaviour struct {
	domain Domain
	// widestSLAMs stands in for the SLA of a tenant that has told none.
	widestSLAMs float64

	// A domain has either levels, or formulas for latency and cost.
	levels              levels
	latency, cost, loss formula
	noise               noise

	// peaks remembers the maxima that shareOfMax noise needs, for recent tenants.
	peaks [1 << peakSlotBits]atomic.Pointer[peak]
}

const peakSlotBits = 8

type peak struct {
	tenant Tenant
	values Outcome
}

// True is the mean outcome of a target. A target beyond a bound that the
// domain names counts as that bound.
func (b *Behaviour) True(t Tenant, targetMs float64) Outcome {
	x := b.bounded(targetMs)
	var out Outcome
	if b.levels != nil {
		level := b.levels.serving(x)
		out.LatencyMs, out.Cost = level.meanMs, level.cost
	} else {
		out.LatencyMs, out.Cost = b.latency(x, t.Scale), b.cost(x, t.Scale)
	}
	if b.loss != nil {
		out.Loss, out.HasLoss = min(b.loss(x, t.Scale), 1), true
	}
	return out
}

// Sample draws one noisy report on a target.
func (b *Behaviour) Sample(t Tenant, targetMs float64, rng *rand.Rand) Outcome {
	out := b.True(t, targetMs)
	if b.levels != nil {
		rows := b.levels.serving(b.bounded(targetMs)).rowsMs
		out.LatencyMs = rows[rng.IntN(len(rows))]
		return out
	}
	if b.noise.share == 0 {
		return out
	}
	size := out
	if b.noise.ofMax {
		size = b.peak(t)
	}
	out.LatencyMs += b.noise.share * size.LatencyMs * b.noise.draw(rng)
	out.Cost += b.noise.share * size.Cost * b.noise.draw(rng)
	if out.HasLoss {
		out.Loss += b.noise.share * size.Loss * b.noise.draw(rng)
	}
	return out
}

// clone leaves out the peaks, so that the copy may be changed.
func (b *Behaviour) clone() *Behaviour {
	return &Behaviour{
		domain: b.domain, widestSLAMs: b.widestSLAMs, noise: b.noise,
		levels: b.levels, latency: b.latency, cost: b.cost, loss: b.loss,
	}
}

func (b *Behaviour) bounded(targetMs float64) float64 {
	if b.domain.MaxTargetMs > 0 && targetMs > b.domain.MaxTargetMs {
		return b.domain.MaxTargetMs
	}
	return max(targetMs, b.domain.MinTargetMs)
}

// peak is each function's maximum over the targets that a tenant may ask.
func (b *Behaviour) peak(t Tenant) Outcome {
	if t.SLAMs <= 0 {
		t.SLAMs = b.widestSLAMs
	}
	const golden = 0x9e3779b97f4a7c15
	hash := (math.Float64bits(t.SLAMs)>>32*golden ^ math.Float64bits(t.Scale)) * golden
	slot := &b.peaks[hash>>(64-peakSlotBits)]
	if known := slot.Load(); known != nil && known.tenant == t {
		return known.values
	}
	var values Outcome
	low, high := b.domain.Bounds(t.SLAMs)
	for _, x := range spread(low, high, 64) {
		out := b.True(t, x)
		values.LatencyMs = max(values.LatencyMs, out.LatencyMs)
		values.Cost = max(values.Cost, out.Cost)
		values.Loss = max(values.Loss, out.Loss)
	}
	slot.Store(&peak{t, values})
	return values
}

// spread is n targets from low to high, closer together where they are tight.
func spread(low, high float64, n int) []float64 {
	targets := make([]float64, n)
	first, last := math.Sqrt(low), math.Sqrt(high)
	for i := range targets {
		root := first + (last-first)*float64(i)/float64(n-1)
		targets[i] = root * root
	}
	targets[0], targets[n-1] = low, high
	return targets
}

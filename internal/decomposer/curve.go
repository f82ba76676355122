package decomposer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/odin-nsmf/nsmf/internal/gp"
)

// Kernels see a target by its logarithm, so that no unit matters, in steps
// fine enough to be looked up rather than computed.
const (
	stepsPerLog = 256
	tableSize   = 2048
)

// The prior. Length scales are in the logarithm of the target.
const (
	longScale  = 1.2
	shortScale = 0.2
	// lastingShare is the part of the long kernel that no distance takes away.
	lastingShare = 0.3
	// The kernels' amplitudes: for latency as shares of the target, and for the
	// other quantities in their logarithm.
	latencyLongSD, latencyShortSD = 0.2, 0.04
	logLongSD, logShortSD         = 0.4, 0.03
	// The exponents of the power laws, and their deviation.
	costSlope, shareSlope, slopeSD = -0.9, 1, 0.5
	// shapePenalty is the log odds against an amplitude one doubling off its default.
	shapePenalty = 0.3
)

// beyondNoise is the distance, in deviations, that tells two cells apart: a jump
// from a slope, the end of a flat, or a slice from those it inherited from.
const beyondNoise = 3.5

// fewData is the most data for which every fit tries every neighbouring shape.
// With more, a fit costs more and the shape has mostly settled: they take turns.
const fewData = 8

// correlation is that of the two kernels at one distance. The long one carries
// a curve's trend, the short one its steps and kinks.
type correlation struct{ long, short float64 }

type kernelTable [tableSize]correlation

func newKernelTable() *kernelTable {
	var t kernelTable
	for i := range t {
		distance := float64(i) / stepsPerLog
		t[i] = correlation{lastingShare + (1-lastingShare)*gp.Matern32(distance/longScale), gp.Matern12(distance / shortScale)}
	}
	return &t
}

func (t *kernelTable) between(a, b int32) *correlation {
	return &t[min(max(a-b, b-a), tableSize-1)]
}

// shape is how far each kernel's amplitude is from its default, in doublings.
type shape struct{ long, short int8 }

// site is a target as one curve's prior sees it.
type site struct {
	position int32
	prior    float64
	// scale multiplies both kernels; basis is a further function of unknown weight.
	scale, basis float64
	jumped       float64 // see jumpedBy
}

// datum is a cell as one curve's process sees it.
type datum struct {
	site
	targetMs, residual, noise, doubtSD, sampleSD float64
}

// estimate is a curve at one target.
type estimate struct {
	mean, variance float64
	// apart is the covariance of this value with its difference from the value
	// at the reference: what samples here could tell about which is better.
	apart float64
}

// A curve is the posterior of one quantity of one domain.
//
// Latency is the target or the domain's floor, whichever is more, give or take
// a share of the target. Every other quantity is a power of that latency, give
// or take a factor, and is modelled by its logarithm.
type curve struct {
	table    *kernelTable
	quantity int
	*terrain
	jumps []jump
	// height, slope and centre are the power law; least is where it is cut off.
	height, slope, centre, least float64
	// free is set for a domain that has never charged anything.
	free bool

	data        []datum
	inherited   int // how many data, at the front, came from the fleet
	long, short float64
	constant    float64
	posterior   gp.Posterior
	trial       gp.Posterior
	k           []float64

	reference  site
	referenceK []float64
}

func (c *curve) siteAt(targetMs float64) site {
	x, f := c.level(targetMs), &c.floor
	s := site{jumped: c.jumpedBy(targetMs)}
	if c.quantity == Latency {
		r := square(x / f.reachMs)
		s.position, s.prior, s.scale, s.basis = position(x), max(x, f.ms), x, f.spreadMs/(1+r*r*r)
		return s
	}
	offset := math.Log(max(x, f.ms)) - c.centre
	// Targets far below the floor are all much alike, so they lie close together.
	s.position, s.prior, s.scale, s.basis = position(x+0.3*f.ms), c.height+c.slope*offset, 1, slopeSD*offset
	return s
}

func position(x float64) int32 { return int32(math.Floor(stepsPerLog * math.Log(x))) }

// fit conditions the curve on a domain's evidence, and moves its shape a step
// towards the likeliest. negligible is a value of the quantity too small to
// matter. It reports whether the slice's own cells contradict the inherited ones.
func (c *curve) fit(e *evidence, q int, t *terrain, sh *shape, negligible float64) (unlike bool) {
	c.quantity, c.terrain, c.constant, c.jumps = q, t, 0, c.jumps[:0]
	if q != Latency {
		c.fitPowerLaw(e, negligible)
	}
	c.data = c.data[:0]
	c.collect(e, true)
	c.inherited = len(c.data)
	c.collect(e, false)
	c.findJumps()
	c.k, c.referenceK = resized(c.k, len(c.data)), resized(c.referenceK, len(c.data))

	best, unlike := c.condition(&c.posterior, *sh)
	from := *sh
	steps := []shape{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}
	if len(c.data) > fewData {
		turn := e.samples() % uint64(len(steps))
		steps = steps[turn : turn+1]
	}
	for _, step := range steps {
		next := shape{from.long + step.long, from.short + step.short}
		if len(c.data) < 2 || !next.allowed() {
			continue
		}
		if score, _ := c.condition(&c.trial, next); score > best {
			best, *sh = score, next
			c.posterior, c.trial = c.trial, c.posterior
		}
	}
	c.setShape(*sh)
	return unlike
}

// fitPowerLaw lays the prior through the cells, by weighted least squares.
func (c *curve) fitPowerLaw(e *evidence, negligible float64) {
	c.slope, c.constant = shareSlope, 1
	if c.quantity == cost {
		c.slope = costSlope
	}
	var count, largest float64
	c.centre = 0
	for i := range e.cells {
		if s := &e.cells[i].stats[c.quantity]; s.known() {
			c.centre += math.Log(max(float64(e.cells[i].targetMs), c.floor.ms))
			count++
			largest = max(largest, math.Abs(float64(s.mean)))
		}
	}
	c.centre /= count
	c.free = largest == 0 && c.quantity == cost
	c.least = max(negligible, 1e-3*largest, 1e-18)
	var sum, weights float64
	for i := range e.cells {
		cell := &e.cells[i]
		if s := &cell.stats[c.quantity]; s.known() {
			variance := e.uncertainty(cell, c.quantity)
			value := max(float64(s.mean), math.Sqrt(variance)/2, c.least)
			weight := 1 / (0.3 + variance/(value*value))
			sum += weight * (math.Log(value) - c.slope*(math.Log(max(float64(cell.targetMs), c.floor.ms))-c.centre))
			weights += weight
		}
	}
	c.height = sum / weights
}

func (c *curve) collect(e *evidence, inherited bool) {
	for i := range e.cells {
		cell := &e.cells[i]
		s := &cell.stats[c.quantity]
		if !s.known() || cell.inherited() != inherited {
			continue
		}
		d := datum{site: c.siteAt(float64(cell.targetMs)), targetMs: float64(cell.targetMs)}
		mean, variance, doubt := float64(s.mean), e.uncertainty(cell, c.quantity), float64(s.doubt)
		if c.quantity == Latency {
			d.residual, d.sampleSD = mean-d.prior, math.Sqrt(float64(e.noise[Latency].of(s)))
			variance += 1e-8 * d.prior * d.prior
		} else {
			// A noisy mean may be negative and has no logarithm: take the tangent
			// at a first guess, which is the mean itself when that is precise.
			prior := math.Exp(d.prior)
			spread := max(prior, mean)
			spread *= 0.5 * spread
			guess := max(prior+(mean-prior)*spread/(spread+variance), math.Sqrt(variance)/4, c.least)
			d.residual = math.Log(guess) + max(mean/guess-1, -4) - d.prior
			variance, doubt = variance/(guess*guess)+1e-6, doubt/(guess*guess)
		}
		// Most of what makes old or borrowed cells wrong, they have in common.
		const common = 0.9
		d.noise, d.doubtSD = variance-common*doubt, math.Sqrt(common*doubt)
		c.data = append(c.data, d)
	}
}

func (c *curve) setShape(sh shape) {
	long, short := latencyLongSD, latencyShortSD
	if c.quantity != Latency {
		long, short = logLongSD, logShortSD
	} else if len(c.flats) > 0 {
		// A staircase is rough, however evenly the steps seen so far are spaced.
		sh.short = max(sh.short, 0)
	}
	c.long, c.short = math.Ldexp(long*long, 2*int(sh.long)), math.Ldexp(short*short, 2*int(sh.short))
}

func (c *curve) covariance(a, b *site) float64 {
	k := c.table.between(a.position, b.position)
	return a.scale*b.scale*(c.long*k.long+c.short*k.short) + a.basis*b.basis + c.constant + lesser(a.jumped, b.jumped)
}

// condition fits p under one shape, and returns that shape's log posterior.
func (c *curve) condition(p *gp.Posterior, sh shape) (score float64, unlike bool) {
	c.setShape(sh)
	p.Reset()
	for i := range c.data {
		d := &c.data[i]
		for j := range i {
			other := &c.data[j]
			c.k[j] = c.covariance(&d.site, &other.site)
			if common := d.doubtSD * other.doubtSD; common > 0 {
				c.k[j] += common * c.table.between(d.position, other.position).long
			}
		}
		surprise := p.Add(c.k, c.covariance(&d.site, &d.site)+d.noise+d.doubtSD*d.doubtSD, d.residual)
		unlike = unlike || c.inherited > 0 && i >= c.inherited && math.Abs(surprise) > beyondNoise
	}
	long, short := float64(sh.long), float64(sh.short)
	return p.LogLikelihood() - shapePenalty*(long*long+short*short), unlike
}

// compareWith sets the target that estimates are set against.
func (c *curve) compareWith(x float64) {
	c.reference = c.siteAt(x)
	c.predict(&c.reference, c.referenceK)
}

func (c *curve) predict(s *site, k []float64) (mean, variance float64) {
	for j := range c.data {
		k[j] = c.covariance(s, &c.data[j].site)
	}
	mean, variance = c.posterior.Predict(k, c.covariance(s, s))
	return mean + s.prior, variance
}

// at estimates the quantity at a target, in its own unit.
func (c *curve) at(x float64) estimate {
	var e estimate
	if c.free {
		return e
	}
	s := c.siteAt(x)
	e.mean, e.variance = c.predict(&s, c.k)
	e.apart = e.variance - c.covariance(&s, &c.reference) + floats.Dot(c.k, c.referenceK)
	if c.quantity != Latency {
		value := math.Exp(min(e.mean, 40))
		// For a share, match the log-normal's upper tail, which is what limits test.
		stretch := 1.0
		if sd := math.Sqrt(e.variance); c.quantity != cost && sd > 0.01 {
			stretch = math.Expm1(2*min(sd, 4)) / (2 * sd)
		}
		scale := value * value * stretch * stretch
		return estimate{value, e.variance * scale, e.apart * scale}
	}
	if f := &c.floor; f.ms == 0 && x < f.tightestMs && e.mean < f.latencyMs {
		// Nothing tighter was tried, so the floor may lie anywhere on the way down.
		gain := f.latencyMs - e.mean
		risk := gain * min(1, 2*(1-x/f.tightestMs))
		e.mean += risk / 3
		e.variance += risk * risk / 9
		e.apart += risk * risk / 9
	}
	return e
}

func (s shape) allowed() bool {
	return s.long >= -2 && s.long <= 3 && s.short >= -4 && s.short <= 4
}

package decomposer

import (
	"math"
	"slices"
)

// The spacing of new candidates: near the present target as a share of it, and
// as a factor past the loosest evidence and over the whole range.
const finestStep, outwardStep, coarseStep = 0.021, 1.14, 1.35

// candidate is a target that a domain could be given, and what to expect there.
type candidate struct {
	targetMs float64
	at       [quantities]estimate
	// noise is the variance of one sample there.
	noise [quantities]float64
	// worth is what trying it would teach, as a cost for each round.
	worth float64
	// priced is its cost with its shares priced in.
	priced float64
	// needless is from 0 to 1: how far the target is below the domain's floor.
	needless float64
	// beyond is from 0 to 1: how far it is past the loosest target with evidence.
	beyond float64
}

// workspace is the memory that planning needs. A fleet lends it to its slices.
type workspace struct {
	curves  [quantities]curve
	terrain terrain
	// unlike is set when fit has dropped inherited cells.
	unlike     bool
	fitted     [quantities]bool
	candidates [][]candidate
	proposed   []float64
	current    []int // each domain's candidate in force, or −1
	picks      []int
	targets    []float64
	problem    problem
	solver     solver
	paper      paperProcess
}

func (w *workspace) resize(domains int) {
	w.candidates, w.problem.options = resized(w.candidates, domains), resized(w.problem.options, domains)
	w.current, w.picks, w.targets = resized(w.current, domains), resized(w.picks, domains), resized(w.targets, domains)
}

// fit conditions a curve for the cost and for each limited share that the
// domain reports. Inherited cells that the slice's own contradict are dropped.
func (w *workspace) fit(e *evidence, shapes *[quantities]shape, limits [Constraints]float64, referenceMs float64) {
	w.terrain.read(e)
	for q := range w.curves {
		negligible := 0.0
		if q < Constraints {
			negligible = limits[q] / 200
		}
		w.fitted[q] = !math.IsInf(negligible, 1) && e.reports(q)
		if !w.fitted[q] {
			continue
		}
		if w.curves[q].fit(e, q, &w.terrain, &shapes[q], negligible) {
			e.disinherit()
			w.unlike = true
			*shapes = [quantities]shape{}
			w.fit(e, shapes, limits, referenceMs)
			return
		}
		w.curves[q].compareWith(referenceMs)
	}
}

func (w *workspace) estimate(e *evidence, c *candidate) {
	own := e.find(c.targetMs)
	if floorMs := w.terrain.floor.ms; c.targetMs < floorMs {
		c.needless = 1 - c.targetMs/floorMs
	}
	for q := range w.curves {
		if !w.fitted[q] {
			continue
		}
		c.at[q] = w.curves[q].at(c.targetMs)
		if own != nil && own.stats[q].n > 0 {
			c.noise[q] = float64(e.noise[q].of(&own.stats[q]))
		} else {
			c.noise[q] = float64(e.noise[q].at(float32(c.at[q].mean)))
		}
	}
}

// survey fits domain i and estimates its candidates.
func (d *Decomposer) survey(w *workspace, i int) {
	m := &d.domains[i]
	lo, hi := d.Bounds(i)
	if m.homeMs == 0 {
		m.homeMs = float32(max(d.targetMs(i), lo))
	}
	d.catchUp(i)
	m.outvote(float64(m.last.targetMs))
	w.unlike = false
	w.terrain.daring = d.credit >= 1
	w.fit(&m.evidence, &m.shapes, d.limits, float64(m.homeMs))
	if w.unlike {
		d.age = 0
	}
	m.equalCost = float32(w.curves[cost].at(d.equalShare(i)).mean)

	w.propose(m, d.targetMs(i), lo, hi)
	list := resized(w.candidates[i], len(w.proposed))
	w.current[i] = -1
	for j, x := range w.proposed {
		list[j] = candidate{targetMs: x}
		w.estimate(&m.evidence, &list[j])
		list[j].beyond = max(1-float64(m.cells[len(m.cells)-1].targetMs)/x, 0)
		if list[j].targetMs == d.targetMs(i) {
			w.current[i] = j
		}
	}
	orderShares(list, d.fleet.z)
	w.candidates[i] = list
}

// propose lists the targets worth weighing, in rising order: the one in force,
// those with evidence, and new ones that lie closer together near home.
func (w *workspace) propose(m *domain, currentMs, lo, hi float64) {
	list, floorMs := w.proposed[:0], w.terrain.floor.ms
	// offer adds x unless a target is listed within that share of it, so earlier offers win.
	offer := func(x, spacing float64) {
		x = wholeMicroseconds(x)
		if x < lo || x > hi {
			return
		}
		at := len(list)
		for at > 0 && list[at-1] > x {
			at--
		}
		if at > 0 && x-list[at-1] <= spacing*x || at < len(list) && list[at]-x <= spacing*x {
			return
		}
		list = slices.Insert(list, at, x)
	}
	offer(currentMs, 0)
	for i := range m.cells {
		offer(float64(m.cells[i].targetMs), sameTarget)
	}
	offer(lo, 0.002)
	offer(hi, 0.01)
	home := max(float64(m.homeMs), floorMs)
	// Steps far below what is known of the latency would only scatter the samples.
	finest := max(finestStep, 0.9*math.Sqrt(w.curves[Latency].at(home).variance)/home)
	for step := min(finest, 0.15); step < 0.5; step *= 2 {
		offer(home*(1+step), step/4)
		offer(home/(1+step), step/4)
	}
	offer(floorMs, 0.05)
	offer(float64(m.cells[len(m.cells)-1].targetMs)*outwardStep, 0.04)
	for _, f := range w.terrain.flats {
		offer(f.toMs*outwardStep, 0.02)
	}
	for _, j := range w.curves[Latency].jumps {
		offer(j.fromMs, 0.003)
	}
	for _, j := range w.curves[cost].jumps {
		offer((j.fromMs+j.toMs)/2, 0.005)
	}
	for x := hi; x > max(lo, floorMs/5, hi/100); x /= coarseStep {
		offer(x, 0.12)
	}
	w.proposed = list
}

// orderShares applies what the processes do not know: that a share does not
// fall as the target loosens.
func orderShares(list []candidate, z float64) {
	for q := range Constraints {
		least := math.Inf(-1)
		if q == Latency {
			least = 0
		}
		for j := range list {
			e := &list[j].at[q]
			e.mean = max(e.mean, least)
			least = max(least, e.mean-math.Sqrt(e.variance))
		}
		var bound *estimate
		for j := len(list) - 1; j >= 0; j-- {
			e := &list[j].at[q]
			sd := math.Sqrt(e.variance)
			if bound == nil || e.mean+z*sd <= bound.mean+z*math.Sqrt(bound.variance) {
				bound = e
			} else if e.variance > bound.variance {
				e.mean = min(e.mean, bound.mean)
				sd = math.Sqrt(bound.variance) + (bound.mean-e.mean)/z
				e.apart *= min(1, sd*sd/e.variance)
				e.variance = min(e.variance, sd*sd)
			}
		}
	}
}

func wholeMicroseconds(ms float64) float64 { return math.Round(ms*1000) / 1000 }

func (c *candidate) option() option {
	o := option{cost: c.at[cost].mean}
	for q := range Constraints {
		o.mean[q], o.variance[q] = c.at[q].mean, c.at[q].variance
	}
	return o
}

package decomposer

import (
	"math"

	"github.com/odin-nsmf/nsmf/internal/gp"
)

const (
	// paperGrid is the number of evenly spaced targets that odin chooses among.
	paperGrid = 32
	// paperCells leaves room for the whole grid and some targets off it.
	paperCells = 40
)

// paperProcess is one of Algorithm 1's Gaussian processes: zero mean, unit
// variance, on targets scaled to [0, 1] and values scaled to about 1.
type paperProcess struct {
	posterior gp.Posterior
	kernel    gp.Kernel
	inputs, k []float64
	// lengthMs and unit undo the scaling; beta is βₜ.
	lengthMs, unit, beta float64
}

// fitPaper conditions p on quantity q of domain i. A cell of n samples stands
// for its rounds' averages exactly: their mean, with λ divided by their number.
func (d *Decomposer) fitPaper(p *paperProcess, i, q int) {
	m, settings := &d.domains[i], &d.fleet.settings.Odin
	model := settings.Latency
	if q == cost {
		model, p.unit = settings.Cost, 0
	} else {
		p.unit = d.limits[q] / float64(len(d.domains))
	}
	p.kernel = model.kernel()
	lo, hi := d.window(i)
	p.lengthMs = model.LengthScale * max(hi-lo, 1e-3)
	var spread, freedom float64
	for j := range m.cells {
		if s := &m.cells[j].stats[q]; s.n > 0 {
			p.unit = max(p.unit, math.Abs(float64(s.mean)))
			spread, freedom = spread+float64(s.m2), freedom+max(float64(s.n-1), 0)
		}
	}
	if p.unit == 0 {
		p.unit = 1
	}
	r := model.R
	if r == 0 {
		// One imagined repeat at 0.1 stands in until there are real ones.
		r = math.Sqrt((spread/(p.unit*p.unit) + 0.01) / (freedom + 1))
	}

	p.posterior.Reset()
	p.inputs, p.k = p.inputs[:0], resized(p.k, len(m.cells))
	logNoise := 0.0
	for j := range m.cells {
		if s := &m.cells[j].stats[q]; s.n > 0 {
			x, noise := float64(m.cells[j].targetMs), max(r*r/float64(s.n), 1e-10)
			p.posterior.Add(p.covariances(x), 1+noise, float64(s.mean)/p.unit)
			p.inputs = append(p.inputs, x)
			logNoise += math.Log(noise)
		}
	}
	gain := max(p.posterior.LogDet()-logNoise, 0) / 2
	confidence := math.Log(2 * float64(len(d.domains)) / settings.Delta)
	p.beta = model.B + r/math.Sqrt(float64(m.rate))*math.Sqrt(2*(gain+1+confidence))
}

func (p *paperProcess) covariances(x float64) []float64 {
	for j, input := range p.inputs {
		p.k[j] = p.kernel(math.Abs(x-input) / p.lengthMs)
	}
	return p.k
}

func (p *paperProcess) at(x float64) (mean, sd float64) {
	mean, variance := p.posterior.Predict(p.covariances(x), 1)
	return mean * p.unit, math.Sqrt(variance) * p.unit
}

// gridTarget is the j-th of odin's targets for domain i.
func (d *Decomposer) gridTarget(i, j int) float64 {
	lo, hi := d.window(i)
	tightest, _ := d.Bounds(i)
	return max(wholeMicroseconds(lo+(hi-lo)*float64(j)/(paperGrid-1)), tightest)
}

// OdinSplit solves Algorithm 1 on every sample so far, with β scaled by
// optimism: 1 is the paper's rule, 0 the optimum of the models' means.
func (d *Decomposer) OdinSplit(optimism float64, targetsMs []float64) {
	w := d.fleet.borrow()
	defer d.fleet.workspaces.Put(w)
	d.solvePaper(w, optimism, targetsMs)
}

// solvePaper reports false if no split passes. The paper leaves that case
// open: each domain then gets the target with the least bound on its latency.
func (d *Decomposer) solvePaper(w *workspace, optimism float64, targetsMs []float64) bool {
	p := &w.problem
	p.limits, p.z = d.limits, 0
	for i := range d.domains {
		m := &d.domains[i]
		options := resized(p.options[i], paperGrid)
		clear(options)
		for q := range quantities {
			if q != cost && (math.IsInf(d.limits[q], 1) || q != Latency && !m.reports(q)) {
				continue
			}
			d.fitPaper(&w.paper, i, q)
			for j := range options {
				mean, sd := w.paper.at(d.gridTarget(i, j))
				if bound := mean - optimism*w.paper.beta*sd; q == cost {
					options[j].cost = bound
				} else {
					options[j].mean[q] = bound
				}
			}
		}
		equal, _ := w.paper.at(d.equalShare(i))
		m.equalCost, p.options[i] = float32(equal), options
	}
	picks, found := w.solver.solve(p)
	for i, options := range p.options {
		pick := 0
		for j := range options {
			if options[j].mean[Latency] < options[pick].mean[Latency] {
				pick = j
			}
		}
		if found {
			pick = picks[i]
		}
		targetsMs[i] = d.gridTarget(i, pick)
	}
	return found
}

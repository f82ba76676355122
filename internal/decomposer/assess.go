package decomposer

import (
	"fmt"
	"math"
)

// The answers of an Assessment.
const (
	answerYes     = "yes"
	answerNo      = "no"
	answerUnknown = "unknown"
)

// Assessment says whether the fleet's evidence allows an SLA.
type Assessment struct {
	// Answer is "yes", "no" or "unknown".
	Answer string
	// BestLatencyMs is the least latency known to be reachable, 0 without evidence.
	BestLatencyMs float64
	// Cost and TargetsMs are those of the expected split. Unless the answer is
	// "yes", that is the fastest.
	Cost      float64
	TargetsMs []float64
	// Evidence is the number of slices that the answer rests on.
	Evidence int
	Reason   string
}

// Assess answers "yes" if similar slices show a safe split, "no" if the
// domains' floors clearly rule the SLA out, and otherwise "unknown".
func (f *Fleet) Assess(sla SLA) Assessment {
	a := Assessment{Answer: answerUnknown, Reason: "no slice has reported on every domain yet"}
	d, err := f.blank(policySafe, sla)
	if err != nil {
		a.Reason = err.Error()
		return a
	}
	if a.Evidence = f.bequeath(d); a.Evidence == 0 {
		return a
	}
	safe := d.forecast(&a)
	least, floorMs := f.floors()
	for q, limit := range d.limits {
		if least[q] <= limit {
			continue
		}
		a.Answer, a.BestLatencyMs = answerNo, max(a.BestLatencyMs, floorMs)
		a.Reason = fmt.Sprintf("the domains' least %s is more than the SLA allows", rules[q].name)
		if q == Latency {
			a.Reason = fmt.Sprintf("the domains together reach no less than about %s ms", appendNumber(nil, a.BestLatencyMs))
		}
		return a
	}
	a.Reason = "the evidence shows no safe split, but does not rule one out"
	if safe {
		a.Answer, a.Reason = answerYes, "similar slices show a split that meets the SLA"
	}
	for q, limit := range d.limits {
		for i := range d.domains {
			if safe && !math.IsInf(limit, 1) && !d.domains[i].reports(q) {
				a.Answer = answerUnknown
				a.Reason = fmt.Sprintf("the latency can be met, but %s reports no %s", f.settings.Domains[i].Name, rules[q].name)
				return a
			}
		}
	}
	return a
}

// forecast fills in the split that a slice would settle on, and reports whether it is safe.
func (d *Decomposer) forecast(a *Assessment) (safe bool) {
	w := d.fleet.borrow()
	defer d.fleet.workspaces.Put(w)
	p := &w.problem
	p.limits, p.z = d.limits, d.fleet.z
	for i := range d.domains {
		d.survey(w, i)
		p.options[i] = p.options[i][:0]
		for j := range w.candidates[i] {
			p.options[i] = append(p.options[i], w.candidates[i][j].option())
		}
		a.BestLatencyMs += max(w.terrain.floor.latencyMs, 0)
	}
	picks, safe := w.solver.solve(p)
	if !safe {
		d.pickFloors(w)
		picks = w.picks
	}
	for i, pick := range picks {
		c := &w.candidates[i][pick]
		a.TargetsMs, a.Cost = append(a.TargetsMs, c.targetMs), a.Cost+c.at[cost].mean
	}
	return safe
}

// floors sums lower bounds on the domains' shares, and their likely least
// latencies. A domain counts by its most hopeful witness, and not at all if it
// has none or if any slice has seen it do better than that.
func (f *Fleet) floors() (least [Constraints]float64, latencyMs float64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for i, witnesses := range f.witnesses {
		if len(witnesses) == 0 {
			continue
		}
		for q := range least {
			hopeful := witnesses[0]
			for _, w := range witnesses {
				if w.least[q] < hopeful.least[q] {
					hopeful = w
				}
			}
			if f.seenBelow(i, q, hopeful.least[q]) {
				continue
			}
			least[q] += hopeful.least[q]
			if q == Latency {
				latencyMs += hopeful.latencyMs
			}
		}
	}
	return least, latencyMs
}

func (f *Fleet) seenBelow(domain, q int, bound float64) bool {
	for _, d := range f.donors {
		e := &d.domains[domain].evidence
		for j := range e.cells {
			c := &e.cells[j]
			if s := &c.stats[q]; s.n >= 2 && float64(s.mean)+conclusive*math.Sqrt(e.uncertainty(c, q)) < 0.9*bound {
				return true
			}
		}
	}
	return false
}

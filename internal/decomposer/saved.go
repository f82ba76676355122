package decomposer

import (
	"math"
	"slices"
)

// maxSavedDomains is far above what a configuration may have.
const maxSavedDomains = 256

// AppendBinary appends the decomposer's saved form.
func (d *Decomposer) AppendBinary(to []byte) ([]byte, error) {
	w := newWriter(to, kindDecomposer)
	w.exact(d.sla.LatencyMs)
	w.exact(d.sla.Reliability)
	for _, n := range [...]int64{int64(d.policy), d.round, int64(d.age), int64(d.wait), int64(len(d.domains))} {
		w.count(n)
	}
	w.flags(d.due, d.unsafe, d.infeasible)
	for i := range d.domains {
		m, s := &d.domains[i], &d.fleet.settings.Domains[i]
		w.text(s.Name)
		w.exact(s.CostWeight)
		w.count(d.targets[i])
		w.donation(&m.evidence, &m.shapes)
		w.count(int64(m.refusal.roundsLeft))
		for _, v := range m.savedFloats() {
			w.float(*v, 4)
		}
	}
	return w.finish(), nil
}

func (m *domain) savedFloats() (floats [6 + 2*Constraints]*float32) {
	all := append(floats[:0], &m.refusal.refusedMs, &m.refusal.acceptedMs, &m.refusal.hintMs, &m.rate, &m.homeMs, &m.equalCost)
	for q := range m.belief {
		all = append(all, &m.belief[q].mean, &m.belief[q].variance)
	}
	return [len(floats)]*float32(all)
}

// Restore continues a saved decomposer, with its SLA and targets, under any
// policy. Domains are matched by name: one that was not saved starts afresh.
func (f *Fleet) Restore(policyName string, saved []byte) (*Decomposer, error) {
	p, err := policyNamed(policyName)
	if err != nil {
		return nil, err
	}
	r, err := newReader(saved, kindDecomposer)
	if err != nil {
		return nil, err
	}
	d, err := f.blank(p, SLA{r.exact(), r.exact()})
	if err != nil {
		return nil, err
	}
	samePolicy := policy(r.count(int64(policyCustom))) == p
	d.round, d.age, d.wait = r.count(math.MaxInt64/2), int32(r.count(1<<20)), int32(r.count(1<<20))
	count := int(r.count(maxSavedDomains))
	r.flags(&d.due, &d.unsafe, &d.infeasible)
	for range count {
		d.restoreDomain(r)
	}
	if err := r.finish(); err != nil {
		return nil, err
	}
	d.refusedBy = -1
	if !samePolicy || count != len(d.domains) || slices.Contains(d.targets, 0) {
		d.due, d.infeasible, d.age = true, false, 0
	}
	for i := range d.targets {
		lo, hi := d.window(i)
		if d.targets[i] == 0 {
			d.targets[i] = int64(math.Round(1000 * lo))
		}
		d.due = d.due || d.targetMs(i) < lo || d.targetMs(i) > hi
	}
	return d, nil
}

func (f *Fleet) domainNamed(name string) int {
	return slices.IndexFunc(f.settings.Domains, func(d Domain) bool { return d.Name == name })
}

func (d *Decomposer) restoreDomain(r *reader) {
	i, weight, target := d.fleet.domainNamed(r.text()), r.exact(), r.count(math.MaxInt64)
	saved := r.donation()
	m := domain{evidence: saved.evidence, shapes: saved.shapes, plannedMs: float64(target) / 1000, retryIn: laterRetry}
	m.refusal.roundsLeft = int32(r.count(1 << 30))
	for _, v := range m.savedFloats() {
		*v = r.signed(4)
	}
	if r.require(weight > 0 && m.rate >= 1 && m.homeMs >= 0); r.bad || i < 0 {
		return
	}
	factor := d.fleet.settings.Domains[i].CostWeight / weight
	if m.reprice(factor); factor != 1 || m.equalCost == 0 {
		m.equalCost = float32(math.NaN())
		d.due = d.due || factor != 1
	}
	if !d.adaptive() {
		m.disinherit()
	}
	room := d.domains[i].cells[:0]
	for len(m.cells) > cap(room) {
		d.makeRoom(&m)
	}
	m.cells = append(room, m.cells...)
	for j := range m.cells {
		for q, s := range m.cells[j].stats {
			m.largest[q] = max(m.largest[q], abs32(s.mean))
		}
	}
	d.domains[i], d.targets[i] = m, target
}

// reprice converts costs to a new cost weight.
func (e *evidence) reprice(factor float64) {
	scale := func(s *stat) {
		s.mean = bounded(float64(s.mean) * factor)
		s.m2, s.doubt = float32(min(float64(s.m2)*factor*factor, 1e35)), float32(min(float64(s.doubt)*factor*factor, 1e35))
	}
	for i := range e.cells {
		scale(&e.cells[i].stats[cost])
	}
	scale(&e.noise[cost].carried)
	e.poolNoise()
}

// MarshalBinary saves the fleet's evidence.
func (f *Fleet) MarshalBinary() ([]byte, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	w := newWriter(nil, kindFleet)
	w.count(int64(len(f.donors)))
	for _, d := range f.donors {
		w.count(f.tick - d.tick)
		w.exact(d.slaMs)
		w.count(int64(d.age))
	}
	w.count(int64(len(f.settings.Domains)))
	for i, s := range f.settings.Domains {
		w.text(s.Name)
		w.exact(s.CostWeight)
		for _, d := range f.donors {
			w.donation(&d.domains[i].evidence, &d.domains[i].shapes)
		}
		w.count(int64(len(f.witnesses[i])))
		for _, witness := range f.witnesses[i] {
			w.count(f.tick - witness.tick)
			w.exact(witness.latencyMs)
			for _, least := range witness.least {
				w.exact(least)
			}
		}
	}
	return w.finish(), nil
}

// UnmarshalBinary replaces the fleet's evidence, matching domains by name.
// After an error the fleet is as it was.
func (f *Fleet) UnmarshalBinary(saved []byte) error {
	r, err := newReader(saved, kindFleet)
	if err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	donors, witnesses := make([]*donor, r.count(maxDonors)), make([][]witness, len(f.settings.Domains))
	for j := range donors {
		donors[j] = &donor{tick: f.tick - r.count(expiryTicks), slaMs: r.exact(), age: int32(r.count(1 << 20)), domains: make([]donation, len(witnesses))}
		r.require(donors[j].slaMs > 0)
	}
	for range r.count(maxSavedDomains) {
		i, weight := f.domainNamed(r.text()), r.exact()
		r.require(weight > 0)
		for _, d := range donors {
			if gift := r.donation(); i >= 0 && !r.bad {
				gift.reprice(f.settings.Domains[i].CostWeight / weight)
				d.domains[i] = gift
			}
		}
		for range r.count(maxWitnesses) {
			w := witness{tick: f.tick - r.count(expiryTicks), latencyMs: r.exact()}
			for q := range w.least {
				w.least[q] = r.exact()
			}
			if i >= 0 {
				witnesses[i] = append(witnesses[i], w)
			}
		}
	}
	if err := r.finish(); err != nil {
		return err
	}
	f.donors, f.witnesses = donors, witnesses
	f.forgetLegacies()
	return nil
}

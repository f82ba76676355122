package budget

import (
	"github.com/odin-nsmf/nsmf/internal/decomposer"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Status is the verdict on the recent samples. It cannot tell that they have stopped.
func (b *Budget) Status() slice.SLAStatus {
	if _, reporting := b.monitors[decomposer.Latency].Sum(); reporting < len(b.fleet.names) {
		return slice.Unknown
	}
	status, infeasible := slice.Met, b.decomposer.Infeasible()
	if !b.monitors[decomposer.Latency].Decided() {
		status = slice.Unknown
	}
	for q := range b.monitors {
		// Samples that clearly meet the SLA overrule the models.
		if infeasible && !b.monitors[q].ClearlyMet() {
			return slice.Infeasible
		}
		if b.monitors[q].Breached() {
			status = slice.Breached
		}
	}
	return status
}

// Costs returns the weighted cost now, and the estimated cost of an equal split.
func (b *Budget) Costs() (cost, equalSplitCost float64, ok bool) {
	cost, known := b.cost()
	equalSplitCost, ok = b.decomposer.EqualSplitCost()
	if !known || !ok {
		return 0, 0, false
	}
	return cost, equalSplitCost, true
}

func (b *Budget) cost() (sum float64, ok bool) {
	for i := range b.fleet.names {
		cost, ok := b.decomposer.Cost(i)
		if !ok {
			return 0, false
		}
		sum += cost
	}
	return sum, true
}

// Report describes the budget, but for its direction.
func (b *Budget) Report() slice.Budget {
	names, latency := b.fleet.names, &b.monitors[decomposer.Latency]
	// One allocation holds every value that the report points to.
	values := make([]float64, 0, 2*len(names)+4)
	optional := func(v float64, known bool) *float64 {
		if !known {
			return nil
		}
		values = append(values, v)
		return &values[len(values)-1]
	}
	sum, reporting := latency.Sum()
	r := slice.Budget{
		SLAMs: b.SLA().LatencyMs, SLAStatus: b.Status(), Round: b.Round(),
		LatencyMs:      optional(sum, reporting == len(names)),
		Cost:           optional(b.cost()),
		EqualSplitCost: optional(b.decomposer.EqualSplitCost()),
		Domains:        make([]slice.Share, len(names)),
	}
	for i, name := range names {
		r.Domains[i] = slice.Share{
			Domain: name, TargetMs: float64(b.Targets()[i]) / 1000,
			LatencyMs: optional(latency.Level(i)), Cost: optional(b.decomposer.Cost(i)),
		}
	}
	if asked := b.SLA().Reliability; asked > 0 {
		loss := &b.monitors[decomposer.Loss]
		sum, reporting := loss.Sum()
		r.Reliability = &slice.Reliability{SLAPercent: asked, Percent: optional(decomposer.ReliabilityOf(sum), reporting > 0)}
		for i, name := range names {
			if _, reported := loss.Level(i); !reported {
				r.Reliability.Unverified = append(r.Reliability.Unverified, name)
			}
		}
	}
	return r
}

// Curves returns what was learned of each domain.
func (b *Budget) Curves() []Curve { return b.decomposer.Curves() }

package budget

import (
	"github.com/odin-nsmf/nsmf/internal/decomposer"
	"github.com/odin-nsmf/nsmf/internal/slamonitor"
)

// What callers need of the decomposer, so that they import this package alone.
type (
	// Settings are what the budgets of a fleet have in common.
	Settings = decomposer.Settings
	// Domain is one of the domains that slices cross.
	Domain = decomposer.Domain
	// Odin holds the parameters of the paper's rule.
	Odin = decomposer.Odin
	// OdinModel holds those of one of its Gaussian processes.
	OdinModel = decomposer.OdinModel
	// SLA is what a budget must meet.
	SLA = decomposer.SLA
	// Sample is one report of a domain.
	Sample = decomposer.Sample
	// Assessment says whether a fleet's evidence allows an SLA.
	Assessment = decomposer.Assessment
	// Curve is what a budget has learned of one domain.
	Curve = decomposer.Curve
	// Point is a Curve at one target.
	Point = decomposer.Point
	// Policy is a caller's own rule, such as a baseline.
	Policy = decomposer.Policy
	// View is what a Policy may ask of its budget.
	View = decomposer.View
	// Average is the mean of one domain's samples of one round.
	Average = decomposer.Average
)

// Policies lists the policies that the service offers, the default first.
func Policies() []string { return decomposer.Policies() }

// Fleet is what the slices of one direction share. Its budgets teach it by
// themselves. It is safe for concurrent use.
type Fleet struct {
	shared *decomposer.Fleet
	names  []string
}

// NewFleet returns a fleet without evidence.
func NewFleet(s Settings) *Fleet {
	f := &Fleet{shared: decomposer.NewFleet(s)}
	for _, d := range s.Domains {
		f.names = append(f.names, d.Name)
	}
	return f
}

// New starts a budget, with its first targets.
func (f *Fleet) New(policy string, sla SLA) (*Budget, error) {
	return f.monitored(f.shared.New(policy, sla))
}

// NewWith starts a budget that follows the caller's own policy.
func (f *Fleet) NewWith(p Policy, sla SLA) (*Budget, error) {
	return f.monitored(f.shared.NewWith(p, sla))
}

// Restore continues a saved budget, with its SLA, targets and evidence, under
// any policy. Domains are matched by name. Its status is unknown until they report.
func (f *Fleet) Restore(policy string, saved []byte) (*Budget, error) {
	return f.monitored(f.shared.Restore(policy, saved))
}

func (f *Fleet) monitored(d *decomposer.Decomposer, err error) (*Budget, error) {
	if err != nil {
		return nil, err
	}
	b := &Budget{fleet: f, decomposer: d}
	for q, limit := range d.SLA().Limits() {
		b.monitors[q] = slamonitor.New(len(f.names), limit)
	}
	return b, nil
}

// Tick must be called once a decision epoch. Evidence of slices that are gone expires by it.
func (f *Fleet) Tick() { f.shared.Tick() }

// Assess judges an SLA by the fleet's evidence.
func (f *Fleet) Assess(sla SLA) Assessment { return f.shared.Assess(sla) }

// MarshalBinary saves the fleet's evidence.
func (f *Fleet) MarshalBinary() ([]byte, error) { return f.shared.MarshalBinary() }

// UnmarshalBinary replaces the fleet's evidence, or fails and changes nothing.
func (f *Fleet) UnmarshalBinary(saved []byte) error { return f.shared.UnmarshalBinary(saved) }

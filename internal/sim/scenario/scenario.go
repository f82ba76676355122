// Package scenario reads simulated networks from YAML, and knows their truth:
// what each domain delivers for a target, and the best split of an SLA.
package scenario

import (
	"math/rand/v2"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/config"
)

// defaultMinTargetShare is the share of the SLA that is a domain's tightest
// target, unless the domain names one.
const defaultMinTargetShare = 1.0 / 200

// Scenario is a simulated network. It is safe for concurrent use, and its
// fields are for reading only.
type Scenario struct {
	// SLAsMs are the end-to-end SLAs to try.
	SLAsMs []float64
	// Reliability is the share of packets that must arrive, in per cent, or 0.
	Reliability float64
	Domains     []Domain
	// Changes are in the order of their rounds.
	Changes []Change

	scaleLow, scaleHigh float64
	optima              optimumCache
}

// Domain is one part of the network.
type Domain struct {
	Name string
	Kind config.Kind
	// MinTargetMs and MaxTargetMs are 0 to follow the SLA.
	MinTargetMs, MaxTargetMs float64
	// SamplesPerRound is the decision epoch divided by the query epoch.
	SamplesPerRound int

	initial *Behaviour
	table   table
}

// Change gives a domain a new behaviour from a round on.
type Change struct {
	Round int
	// Domain is an index into Scenario.Domains.
	Domain int

	behaviour *Behaviour
}

// Tenant is one slice, as the network sees it.
type Tenant struct {
	// SLAMs bounds the targets of domains that name no bounds.
	SLAMs float64
	// Scale is the s of the formulas.
	Scale float64
}

// Split is a target for each domain, and what truly results.
type Split struct {
	TargetsMs []float64
	LatencyMs float64
	Cost      float64
	// Loss is the share of packets lost end to end.
	Loss float64
}

// Bounds are the tightest and the loosest target that may be asked under an SLA.
func (d Domain) Bounds(slaMs float64) (lowMs, highMs float64) {
	lowMs, highMs = d.MinTargetMs, d.MaxTargetMs
	if highMs == 0 {
		highMs = max(slaMs, lowMs)
	}
	if lowMs == 0 {
		lowMs = min(slaMs*defaultMinTargetShare, highMs)
	}
	return lowMs, highMs
}

// DrawScale draws a new slice's s.
func (s *Scenario) DrawScale(rng *rand.Rand) float64 {
	return s.scaleLow + (s.scaleHigh-s.scaleLow)*rng.Float64()
}

// Behaviour is how a domain behaves in a round.
func (s *Scenario) Behaviour(domain, round int) *Behaviour {
	for _, change := range slices.Backward(s.Changes) {
		if change.Domain == domain && change.Round <= round {
			return change.behaviour
		}
	}
	return s.Domains[domain].initial
}

// Evaluate tells what targets truly yield in a round. The split keeps targetsMs.
func (s *Scenario) Evaluate(t Tenant, round int, targetsMs []float64) Split {
	split := Split{TargetsMs: targetsMs}
	for d, target := range targetsMs {
		outcome := s.Behaviour(d, round).True(t, target)
		split.LatencyMs += outcome.LatencyMs
		split.Cost += outcome.Cost
		split.Loss += (1 - split.Loss) * outcome.Loss
	}
	return split
}

// Meets reports whether a split keeps every SLA of the tenant.
func (s *Scenario) Meets(t Tenant, split Split) bool {
	// Parts that add up to the SLA exactly may pass it by a rounding error.
	const slack = 1 + 1e-9
	return split.LatencyMs <= t.SLAMs*slack && split.Loss <= (1-s.Reliability/100)*slack
}

// Equal is the split of a static template: the same share for each domain,
// within its bounds.
func (s *Scenario) Equal(t Tenant, round int) Split {
	targets := make([]float64, len(s.Domains))
	for d, domain := range s.Domains {
		low, high := domain.Bounds(t.SLAMs)
		targets[d] = min(max(t.SLAMs/float64(len(targets)), low), high)
	}
	return s.Evaluate(t, round, targets)
}

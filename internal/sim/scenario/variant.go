package scenario

import (
	"slices"

	"github.com/odin-nsmf/nsmf/internal/config"
)

// WithRANCondition is the same network with its measured RAN held in one
// condition, and no changes. It is false if no RAN has a table with that condition.
func (s *Scenario) WithRANCondition(condition string) (*Scenario, bool) {
	held := s.clone()
	held.Changes = nil
	found := false
	for d, domain := range s.Domains {
		if measured, err := domain.table.levels(condition); err == nil && domain.Kind == config.RAN {
			b := domain.initial.clone()
			b.levels, held.Domains[d].initial, found = measured, b, true
		}
	}
	return held, found
}

// WithSamplesPerRound is the same network with every domain sampled n times a round.
func (s *Scenario) WithSamplesPerRound(n int) *Scenario {
	sampled := s.clone()
	for d := range sampled.Domains {
		sampled.Domains[d].SamplesPerRound = n
	}
	return sampled
}

// clone leaves out the known optima, so that the copy's domains may be changed.
func (s *Scenario) clone() *Scenario {
	return &Scenario{
		SLAsMs: s.SLAsMs, Reliability: s.Reliability, Domains: slices.Clone(s.Domains), Changes: s.Changes,
		scaleLow: s.scaleLow, scaleHigh: s.scaleHigh,
	}
}

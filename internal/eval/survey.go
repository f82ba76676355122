package eval

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/odin-nsmf/nsmf/internal/eval/grid"
	"github.com/odin-nsmf/nsmf/internal/eval/netgen"
)

const maxNetworks = 10_000

// Survey is one policy's results on random networks.
type Survey []Surveyed

// Surveyed is one network of a survey.
type Surveyed struct {
	// Seed drew the network, and is the seed of its first run.
	Seed   uint64   `json:"seed"`
	Traits []string `json:"traits"`
	Row
	YAML string `json:"-"`
}

// RunSurvey runs base's one policy on random networks. Network i, from 0, is that of base.Seed + i.
func RunSurvey(ctx context.Context, progress Progress, base Experiment, networks int) (Survey, error) {
	if networks < 1 || networks > maxNetworks {
		return nil, fmt.Errorf("networks must be from 1 to %d, not %d", maxNetworks, networks)
	}
	if err := base.validate(); err != nil {
		return nil, err
	}
	survey, experiments := make(Survey, networks), make([]Experiment, networks)
	for i := range networks {
		e := base
		e.Seed += uint64(i)
		network, err := netgen.New(e.Seed, e.Rounds)
		if err != nil {
			return nil, err
		}
		e.Scenario = network.Scenario
		experiments[i], survey[i] = e, Surveyed{Seed: e.Seed, Traits: network.Traits, YAML: network.YAML}
	}
	results, err := Run(ctx, progress, experiments...)
	if err != nil {
		return nil, err
	}
	for i, rows := range results {
		survey[i].Row = rows[0]
	}
	return survey, nil
}

// Summary is a measure's mean over all networks, and over the tenth where it is worst.
type Summary struct{ Mean, WorstTenth float64 }

// Satisfaction sums up how often the SLAs were met.
func (s Survey) Satisfaction() Summary {
	missed := s.summarise(func(m Measures) float64 { return 1 - m.Satisfaction })
	return Summary{1 - missed.Mean, 1 - missed.WorstTenth}
}

// summarise takes a measure of which more is worse.
func (s Survey) summarise(measure func(Measures) float64) Summary {
	values := make([]float64, len(s))
	for i, network := range s {
		values[i] = measure(network.Measures)
	}
	slices.Sort(values)
	return Summary{stat.Mean(values, nil), stat.Mean(values[len(values)*9/10:], nil)}
}

// NewSurveyTable starts a table of surveys, whose first column has this heading.
func NewSurveyTable(heading string) *grid.Table {
	return grid.New(1, heading, "Networks", "Satisfaction", "worst tenth", "Late cost ratio", "worst tenth", "Late changes", "worst tenth")
}

// AddTo sums the survey up in one row.
func (s Survey) AddTo(table *grid.Table, name string) {
	met := s.Satisfaction()
	cost := s.summarise(func(m Measures) float64 { return m.LateCostRatio })
	changes := s.summarise(func(m Measures) float64 { return m.LateChangeRate })
	table.Addf("%s|%d|%.3f|%.3f|%.3f|%.3f|%.3f|%.3f", name, len(s),
		met.Mean, met.WorstTenth, cost.Mean, cost.WorstTenth, changes.Mean, changes.WorstTenth)
}

// AddTraitsTo adds a row for the networks with each trait.
func (s Survey) AddTraitsTo(table *grid.Table) {
	byTrait := map[string]Survey{}
	for _, network := range s {
		for _, trait := range network.Traits {
			byTrait[trait] = append(byTrait[trait], network)
		}
	}
	for _, trait := range slices.Sorted(maps.Keys(byTrait)) {
		byTrait[trait].AddTo(table, trait)
	}
}

// TabulateWorst lists the n networks with the least satisfaction, and the n dearest.
func (s Survey) TabulateWorst(n int) *grid.Table {
	table := grid.New(2, "Worst by", "Traits", "Seed", "SLA ms", "Satisfaction", "Late cost ratio", "Late changes", "Recovery")
	add := func(by string, order func(a, b Surveyed) int) {
		for _, w := range slices.SortedStableFunc(slices.Values(s), order)[:min(n, len(s))] {
			table.Addf("%s|%s|%d|%v|%.3f|%.3f|%.3f|%.1f", by, strings.Join(w.Traits, ", "), w.Seed, w.SLAMs,
				w.Satisfaction, w.LateCostRatio, w.LateChangeRate, w.RecoveryRounds)
		}
	}
	add("satisfaction", func(a, b Surveyed) int { return cmp.Compare(a.Satisfaction, b.Satisfaction) })
	add("cost", func(a, b Surveyed) int { return cmp.Compare(b.LateCostRatio, a.LateCostRatio) })
	return table
}

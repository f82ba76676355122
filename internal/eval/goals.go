package eval

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/eval/grid"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/scenarios"
)

// Goal is what the default policy must reach on one scenario, averaged over its SLAs.
type Goal struct {
	Scenario string
	Rounds   int
	// Fleet, if set, is the number of settled slices that the measured one joins.
	Fleet           int
	MinSatisfaction float64
	// A maximum of 0 is no limit.
	MaxLateCostRatio, MaxLateChangeRate, MaxRecoveryRounds float64
}

// maxExcessInFleet limits the cost above the optimum of a slice that joins a
// fleet, as a share of a lone slice's.
const maxExcessInFleet = 0.5

// Goals lists them all. One default setting has to reach every one.
func Goals() []Goal {
	return []Goal{
		{"paper-noise5", 100, 0, 0.98, 1.10, 0, 0},
		{"paper-noise5", 1000, 0, 0.99, 1.05, 0.1, 0},
		{"paper-noise50", 100, 0, 0.97, 1.55, 0, 0},
		{"paper-noise50", 1000, 0, 0.98, 1.30, 0.1, 0},
		{"measured", 100, 0, 0.97, 1.03, 0, 0},
		{"measured", 1000, 0, 0.99, 1.02, 0.1, 0},
		{"radio-bound", 100, 0, 0.97, 1.10, 0, 0},
		{"radio-bound", 1000, 0, 0.99, 1.05, 0.1, 0},
		{"measured-shift", 1000, 0, 0.98, 1.05, 0.1, 5},
		{"channel-fade", 1000, 0, 0.98, 1.07, 0.1, 5},
		{"reliability", 1000, 0, 0.97, 1.08, 0.1, 0},
		{"fleet", 20, 50, 0.97, 0, 0, 0},
	}
}

// Verdict sets what was measured beside a goal.
type Verdict struct {
	Goal
	Measures
	// LoneCostRatio is, for a goal with a fleet, the cost ratio without it.
	LoneCostRatio float64
}

// Named loads one of the goals' scenarios. Those that replay measurements are
// not built in: they are in the folder scenarios of dataDir.
func Named(name, dataDir string) (*scenario.Scenario, error) {
	if yaml, err := scenarios.Files.ReadFile(name + ".yaml"); err == nil {
		return scenario.Parse(yaml, "")
	}
	sc, err := scenario.Load(filepath.Join(dataDir, "scenarios", name+".yaml"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("scenario %s needs outside data, in the folder that --data or NSMF_TEST_DATA names: %w", name, err)
	}
	return sc, err
}

// Judge measures base's one policy against goals, with base's runs, seed and risk.
func Judge(ctx context.Context, progress Progress, base Experiment, goals []Goal, dataDir string) ([]Verdict, error) {
	var experiments []Experiment
	for _, goal := range goals {
		e := base
		var err error
		if e.Scenario, err = Named(goal.Scenario, dataDir); err != nil {
			return nil, err
		}
		e.Rounds = goal.Rounds
		if goal.Fleet > 0 {
			experiments = append(experiments, e)
			e.Fleet = goal.Fleet
		}
		experiments = append(experiments, e)
	}
	results, err := Run(ctx, progress, experiments...)
	if err != nil {
		return nil, err
	}
	next := func() Measures {
		mean := Mean(results[0], base.Policies[0])
		results = results[1:]
		return mean.Measures
	}
	verdicts := make([]Verdict, len(goals))
	for i, goal := range goals {
		verdicts[i].Goal = goal
		if goal.Fleet > 0 {
			verdicts[i].LoneCostRatio = next().CostRatio
		}
		verdicts[i].Measures = next()
	}
	return verdicts, nil
}

// Misses names the measures that fall short of the goal.
func (v Verdict) Misses() []string {
	var misses []string
	check := func(name string, missed bool) {
		if missed {
			misses = append(misses, name)
		}
	}
	check("satisfaction", v.Satisfaction < v.MinSatisfaction)
	check("late cost", v.MaxLateCostRatio > 0 && v.LateCostRatio > v.MaxLateCostRatio)
	check("late changes", v.MaxLateChangeRate > 0 && v.LateChangeRate > v.MaxLateChangeRate)
	check("recovery", v.MaxRecoveryRounds > 0 && v.RecoveryRounds > v.MaxRecoveryRounds)
	check("cost in a fleet", v.Fleet > 0 && v.CostRatio > v.maxCostRatio())
	return misses
}

func (v Verdict) maxCostRatio() float64 { return 1 + maxExcessInFleet*(v.LoneCostRatio-1) }

// TabulateVerdicts sets out verdicts, each figure with its goal in brackets.
func TabulateVerdicts(verdicts []Verdict) *grid.Table {
	table := grid.New(1, "Scenario", "Rounds", "Satisfaction", "Late cost ratio", "Late changes", "Also", "Result")
	atMost := func(value, limit float64) string {
		if limit == 0 {
			return fmt.Sprintf("%.3f", value)
		}
		return fmt.Sprintf("%.3f (≤ %.2f)", value, limit)
	}
	for _, v := range verdicts {
		name, also, result := v.Scenario, "", "reached"
		if v.MaxRecoveryRounds > 0 {
			also = fmt.Sprintf("recovery %.1f (≤ %v)", v.RecoveryRounds, v.MaxRecoveryRounds)
		}
		if v.Fleet > 0 {
			name = fmt.Sprintf("%s, joining %d", name, v.Fleet)
			also = fmt.Sprintf("cost ratio %.3f (≤ %.3f; alone %.3f)", v.CostRatio, v.maxCostRatio(), v.LoneCostRatio)
		}
		if misses := v.Misses(); misses != nil {
			result = "MISSED: " + strings.Join(misses, ", ")
		}
		table.Addf("%s|%d|%.4f (≥ %.2f)|%s|%s|%s|%s", name, v.Rounds, v.Satisfaction, v.MinSatisfaction,
			atMost(v.LateCostRatio, v.MaxLateCostRatio), atMost(v.LateChangeRate, v.MaxLateChangeRate), also, result)
	}
	return table
}

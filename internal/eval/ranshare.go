package eval

import (
	"context"
	"errors"
	"fmt"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

// ErrNoCondition says that a scenario's RAN was not measured in a condition.
var ErrNoCondition = errors.New("the scenario has no RAN whose table has this condition")

// RANConditions are the measured loads that stand in for the paper's good,
// moderate and bad channel.
func RANConditions() []string { return []string{"res020", "res050", "res100"} }

// RANShares is how much of each SLA the policies gave the RAN, in one condition.
type RANShares struct {
	Condition string
	// Rows end with those of the policy "optimum", which have only an SLA and a share.
	Rows []Row
}

// CompareRANShares repeats an experiment with the RAN held in each condition.
func CompareRANShares(ctx context.Context, progress Progress, base Experiment, conditions []string) ([]RANShares, error) {
	if len(conditions) == 0 {
		return nil, errors.New("the heat map needs a condition of the RAN")
	}
	experiments := make([]Experiment, len(conditions))
	for i, condition := range conditions {
		experiments[i] = base
		var ok bool
		if experiments[i].Scenario, ok = base.Scenario.WithRANCondition(condition); !ok {
			return nil, fmt.Errorf("%q: %w", condition, ErrNoCondition)
		}
	}
	results, err := Run(ctx, progress, experiments...)
	if err != nil {
		return nil, err
	}
	shares := make([]RANShares, len(conditions))
	for i, rows := range results {
		shares[i] = RANSharesOf(experiments[i].Scenario, conditions[i], rows)
	}
	return shares, nil
}

// RANSharesOf sets the optimum of round 0 beside a scenario's rows.
func RANSharesOf(sc *scenario.Scenario, condition string, rows []Row) RANShares {
	shares := RANShares{Condition: condition, Rows: append([]Row(nil), rows...)}
	for _, sla := range sc.SLAsMs {
		tenant := scenario.Tenant{SLAMs: sla, Scale: 1}
		optimum, feasible := sc.Optimum(tenant, 0)
		shares.Rows = append(shares.Rows, Row{
			Policy: "optimum", SLAMs: sla, Feasible: feasible,
			Measures: Measures{LateRANShare: ranLatencyMs(sc, tenant, 0, optimum.TargetsMs) / sla},
		})
	}
	return shares
}

// ranLatencyMs is what the RAN delivers. That, and not its target, is the part
// of the SLA that it takes: below a floor or on a step, many targets are the same.
func ranLatencyMs(sc *scenario.Scenario, t scenario.Tenant, round int, targetsMs []float64) (sum float64) {
	for d, target := range targetsMs {
		if sc.Domains[d].Kind == config.RAN {
			sum += sc.Behaviour(d, round).True(t, target).LatencyMs
		}
	}
	return sum
}

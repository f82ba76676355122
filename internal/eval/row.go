package eval

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/odin-nsmf/nsmf/internal/eval/grid"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

// Row is one policy at one SLA, averaged over the runs.
type Row struct {
	Policy string  `json:"policy"`
	SLAMs  float64 `json:"slaMs"`
	// OptimumCost is the least cost at round 0 and scale 1. Where no split meets
	// the SLAs, Feasible is false, and the fastest split stands in for the optimum.
	OptimumCost float64 `json:"optimumCost"`
	Feasible    bool    `json:"feasible"`
	Measures
	// Deviation is each measure's standard deviation among the runs.
	Deviation Measures `json:"deviation"`
	History   []Sums   `json:"-"`
}

func newRow(sc *scenario.Scenario, policy string, slaMs float64, runs []Score) Row {
	optimum, feasible := sc.Optimum(scenario.Tenant{SLAMs: slaMs, Scale: 1}, 0)
	row := Row{Policy: policy, SLAMs: slaMs, OptimumCost: optimum.Cost, Feasible: feasible}
	row.Measures, row.Deviation, row.History = average(runs)
	return row
}

// Mean averages a policy's rows over their SLAs.
func Mean(rows []Row, policy string) Score {
	var scores []Score
	for _, row := range rows {
		if row.Policy == policy {
			scores = append(scores, Score{row.Measures, row.History})
		}
	}
	mean, _, history := average(scores)
	return Score{mean, history}
}

func average(scores []Score) (mean, deviation Measures, history []Sums) {
	column := make([]float64, len(scores))
	for m := range measureNames() {
		for i := range scores {
			column[i] = *scores[i].values()[m]
		}
		*mean.values()[m] = stat.Mean(column, nil)
		if len(scores) > 1 {
			*deviation.values()[m] = stat.StdDev(column, nil)
		}
	}
	for _, score := range scores {
		for i, sums := range score.History {
			if i == len(history) {
				history = append(history, Sums{Rounds: sums.Rounds})
			}
			history[i].Regret += sums.Regret / float64(len(scores))
			history[i].Violation += sums.Violation / float64(len(scores))
		}
	}
	return mean, deviation, history
}

// PoliciesOf lists the policies of rows, in their order.
func PoliciesOf(rows []Row) []string {
	var policies []string
	for _, row := range rows {
		policies = append(policies, row.Policy)
	}
	return slices.Compact(policies)
}

// Tabulate sets out rows for reading, with each policy's mean below its rows.
func Tabulate(rows []Row) *grid.Table {
	table := grid.New(1, "Policy", "SLA ms", "Optimum", "Satisfaction", "Violation", "Regret", "Latency ms",
		"Cost ratio", "Late cost ratio", "Late changes", "Recovery")
	add := func(policy, sla, optimum string, m Measures) {
		table.Addf("%s|%s|%s|%.3f|%.4f|%s|%s|%.3f|%.3f|%.3f|%.1f", policy, sla, optimum, m.Satisfaction, m.Violation,
			grid.Number(m.Regret), grid.Number(m.MeanLatencyMs), m.CostRatio, m.LateCostRatio, m.LateChangeRate, m.RecoveryRounds)
	}
	for i, row := range rows {
		optimum := grid.Number(row.OptimumCost)
		if !row.Feasible {
			optimum = "infeasible"
		}
		add(row.Policy, fmt.Sprint(row.SLAMs), optimum, row.Measures)
		isLast := i+1 == len(rows) || rows[i+1].Policy != row.Policy
		if isLast && i > 0 && rows[i-1].Policy == row.Policy {
			add(row.Policy, "mean", "", Mean(rows, row.Policy).Measures)
		}
	}
	return table
}

// WriteCSV writes rows under the names that they have in JSON.
func WriteCSV(w io.Writer, rows []Row) error {
	header := append([]string{"policy", "slaMs", "optimumCost", "feasible"}, measureNames()...)
	for _, name := range measureNames() {
		header = append(header, name+"Deviation")
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	records := [][]string{header}
	for _, row := range rows {
		record := []string{row.Policy, number(row.SLAMs), number(row.OptimumCost), strconv.FormatBool(row.Feasible)}
		for _, v := range append(row.values(), row.Deviation.values()...) {
			record = append(record, number(*v))
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

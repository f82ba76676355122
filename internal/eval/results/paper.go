package results

import (
	"context"
	"fmt"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/eval/baseline"
	"github.com/odin-nsmf/nsmf/internal/eval/figure"
	"github.com/odin-nsmf/nsmf/internal/eval/grid"
)

// gainSLAMs is the SLA at which the paper states its gains.
const gainSLAMs = 7.5

// setting is one of the paper's four simulations.
type setting struct {
	noise, rounds int
	// gains are its published gains in mean latency, in per cent, in the order of baseline.Names.
	gains [3]float64
}

func paperSettings() []setting {
	return []setting{
		{5, 100, [3]float64{25, 20, 40}},
		{5, 1000, [3]float64{46, 60, 26.6}},
		{50, 100, [3]float64{45, 5.3, 12}},
		{50, 1000, [3]float64{26, 21, 26.5}},
	}
}

func (s setting) scenario() string { return fmt.Sprintf("paper-noise%d", s.noise) }
func (s setting) String() string   { return fmt.Sprintf("%d%%, %d", s.noise, s.rounds) }

func (b *builder) paper(ctx context.Context) error {
	means := newMeansTable("Noise, rounds")
	gains := grid.New(2, "Noise, rounds", "Baseline", "Its latency, ms", "odin's, ms", "Gain here", "Gain in the paper", "odin-safe's gain")
	for _, s := range paperSettings() {
		e, err := b.experiment(s.scenario(), s.rounds, eval.Policies()...)
		if err != nil {
			return err
		}
		results, err := eval.Run(ctx, b.progress("paper, "+s.String()), e)
		if err != nil {
			return err
		}
		rows := results[0]
		for _, policy := range e.Policies {
			addMean(means, s.String(), policy, rows)
		}
		s.addGains(gains, rows)
		b.figures[fmt.Sprintf("%s-%d", s.scenario(), s.rounds)] = figure.Together(rows)
	}
	b.blocks["paper"], b.blocks["gains"] = means.String(), gains.String()
	return nil
}

func (s setting) addGains(table *grid.Table, rows []eval.Row) {
	latency := map[string]float64{}
	for _, row := range rows {
		if row.SLAMs == gainSLAMs {
			latency[row.Policy] = row.MeanLatencyMs
		}
	}
	for i, name := range baseline.Names() {
		gain := func(policy string) float64 { return 100 * (1 - latency[policy]/latency[name]) }
		table.Addf("%s|%s|%.2f|%.2f|%.1f%%|%v%%|%.1f%%", s, name, latency[name], latency["odin"], gain("odin"), s.gains[i], gain(safePolicy))
	}
}

func (b *builder) measured(ctx context.Context) error {
	e, err := b.experiment("measured", 100, eval.Policies()...)
	if err != nil {
		return err
	}
	results, err := eval.Run(ctx, b.progress("measured"), e)
	if err != nil {
		return err
	}
	table := newMeansTable("Rounds")
	for _, policy := range e.Policies {
		addMean(table, fmt.Sprint(e.Rounds), policy, results[0])
	}
	shares, err := eval.CompareRANShares(ctx, b.progress("heat map"), e, eval.RANConditions())
	if err != nil {
		return err
	}
	b.blocks["measured"], b.blocks["shares"] = table.String(), tabulateShares(shares).String()
	b.figures["measured"], b.figures["ran-share"] = figure.Together(results[0]), figure.HeatMap(shares)
	return nil
}

// tabulateShares gives the RAN's share in each condition, averaged over the SLAs that all can meet.
func tabulateShares(shares []eval.RANShares) *grid.Table {
	header, infeasible := []string{"Policy"}, map[float64]bool{}
	for _, condition := range shares {
		header = append(header, condition.Condition)
		for _, row := range condition.Rows {
			infeasible[row.SLAMs] = infeasible[row.SLAMs] || !row.Feasible
		}
	}
	table := grid.New(1, header...)
	for _, policy := range eval.PoliciesOf(shares[0].Rows) {
		cells := []string{policy}
		for _, condition := range shares {
			rows := slices.DeleteFunc(slices.Clone(condition.Rows), func(row eval.Row) bool { return infeasible[row.SLAMs] })
			cells = append(cells, fmt.Sprintf("%.0f%%", 100*eval.Mean(rows, policy).LateRANShare))
		}
		table.Add(cells...)
	}
	return table
}

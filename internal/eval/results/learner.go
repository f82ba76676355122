package results

import (
	"context"
	"fmt"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/eval/grid"
)

const safePolicy = "odin-safe"

func (b *builder) goals(ctx context.Context) error {
	base := eval.Experiment{Policies: []string{safePolicy}, Runs: runs, Seed: seed}
	verdicts, err := eval.Judge(ctx, b.progress("goals"), base, eval.Goals(), b.DataDir)
	if err != nil {
		return err
	}
	base.Seed = freshSeed
	fresh, err := eval.Judge(ctx, b.progress("goals, fresh seeds"), base, eval.Goals(), b.DataDir)
	if err != nil {
		return err
	}
	missed := slices.DeleteFunc(slices.Clone(fresh), func(v eval.Verdict) bool { return v.Misses() == nil })
	text := fmt.Sprintf("%s\nWith `--seed %d`, which was not used in tuning, %d of the %d goals are reached.\n",
		eval.TabulateVerdicts(verdicts), freshSeed, len(fresh)-len(missed), len(fresh))
	if len(missed) > 0 {
		text += "\n" + eval.TabulateVerdicts(missed).String()
	}
	b.blocks["goals"] = text
	return nil
}

func (b *builder) survey(ctx context.Context, policy string, networks, rounds int, risk float64) (eval.Survey, error) {
	base := eval.Experiment{Policies: []string{policy}, Rounds: rounds, Runs: 1, Seed: freshSeed, Risk: risk}
	return eval.RunSurvey(ctx, b.progress("random networks, "+policy), base, networks)
}

func (b *builder) random(ctx context.Context) error {
	const networks = 200
	table := eval.NewSurveyTable("Policy and rounds")
	for i, row := range []struct {
		policy string
		rounds int
	}{{safePolicy, 1000}, {safePolicy, 100}, {"odin", 100}, {"equal", 100}} {
		survey, err := b.survey(ctx, row.policy, networks, row.rounds, 0)
		if err != nil {
			return err
		}
		survey.AddTo(table, fmt.Sprintf("%s, %d", row.policy, row.rounds))
		if i == 0 {
			traits := eval.NewSurveyTable("Trait")
			survey.AddTraitsTo(traits)
			b.blocks["traits"] = traits.String()
		}
	}
	b.blocks["random"] = table.String()
	return nil
}

func (b *builder) risk(ctx context.Context) error {
	table := eval.NewSurveyTable("Risk")
	for _, risk := range []float64{0.002, 0.02, 0.1, 0.3} {
		survey, err := b.survey(ctx, safePolicy, 100, 300, risk)
		if err != nil {
			return err
		}
		survey.AddTo(table, fmt.Sprint(risk))
	}
	b.blocks["risk"] = table.String()
	return nil
}

func (b *builder) samples(ctx context.Context) error {
	base, err := b.experiment("paper-noise50", 100, safePolicy, "odin")
	if err != nil {
		return err
	}
	counts := []int{1, 4, 16, 64}
	experiments := slices.Repeat([]eval.Experiment{base}, len(counts))
	for i, n := range counts {
		experiments[i].Scenario = base.Scenario.WithSamplesPerRound(n)
	}
	results, err := eval.Run(ctx, b.progress("samples"), experiments...)
	if err != nil {
		return err
	}
	table := newMeansTable("Samples a round")
	for _, policy := range base.Policies {
		for i, n := range counts {
			addMean(table, fmt.Sprint(n), policy, results[i])
		}
	}
	b.blocks["samples"] = table.String()
	return nil
}

func newMeansTable(setting string) *grid.Table {
	return grid.New(2, setting, "Policy", "Satisfaction", "Violation", "Regret", "Cost ratio", "Late cost ratio")
}

// addMean adds a policy's mean over the SLAs.
func addMean(table *grid.Table, setting, policy string, rows []eval.Row) {
	m := eval.Mean(rows, policy)
	table.Addf("%s|%s|%.3f|%.4f|%.1f|%.3f|%.3f", setting, policy, m.Satisfaction, m.Violation, m.Regret, m.CostRatio, m.LateCostRatio)
}

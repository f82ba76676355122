package results

import (
	"context"
	"fmt"
	"math"

	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/eval/baseline"
	"github.com/odin-nsmf/nsmf/internal/eval/figure"
	"github.com/odin-nsmf/nsmf/internal/eval/grid"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

func (b *builder) growth(ctx context.Context) error {
	table := grid.New(2, "Noise", "Sum", "100 rounds", "1,000", "10,000", "Exponent")
	for _, noise := range []int{5, 50} {
		e, err := b.experiment(setting{noise: noise}.scenario(), 10_000, "odin")
		if err != nil {
			return err
		}
		e.Runs = 3 // each is long
		results, err := eval.Run(ctx, b.progress("growth"), e)
		if err != nil {
			return err
		}
		at := map[int]eval.Sums{}
		for _, sums := range eval.Mean(results[0], "odin").History {
			at[sums.Rounds] = sums
		}
		add := func(name string, of func(eval.Sums) float64) {
			short, medium, long := of(at[100]), of(at[1000]), of(at[10_000])
			exponent := "changes sign"
			if long*medium > 0 {
				exponent = fmt.Sprintf("%.2f", math.Log10(long/medium))
			}
			table.Addf("%d%%|%s|%.1f|%.1f|%.1f|%s", noise, name, short, medium, long, exponent)
		}
		gap := gridGap(e.Scenario)
		add("violation, in SLAs", func(s eval.Sums) float64 { return s.Violation })
		add("regret against the grid's best split", func(s eval.Sums) float64 { return s.Regret - gap*float64(s.Rounds) })
		add("regret against the exact optimum", func(s eval.Sums) float64 { return s.Regret })
		b.figures[fmt.Sprintf("growth-noise%d", noise)] = figure.Growth(results[0])
	}
	b.blocks["growth"] = table.String()
	return nil
}

// gridGap is how much more than the optimum the best split on odin's grid costs,
// averaged over the SLAs. It tries every split, so it suits only a few domains.
func gridGap(sc *scenario.Scenario) (gap float64) {
	targets := make([]float64, len(sc.Domains))
	for _, sla := range sc.SLAsMs {
		tenant, least := scenario.Tenant{SLAMs: sla, Scale: 1}, math.Inf(1)
		for code := range int(math.Pow(baseline.GridSize, float64(len(targets)))) {
			for d, domain := range sc.Domains {
				low, high := domain.Bounds(sla)
				targets[d] = low + (high-low)*float64(code%baseline.GridSize)/(baseline.GridSize-1)
				code /= baseline.GridSize
			}
			if split := sc.Evaluate(tenant, 0, targets); sc.Meets(tenant, split) {
				least = min(least, split.Cost)
			}
		}
		optimum, _ := sc.Optimum(tenant, 0)
		gap += (least - optimum.Cost) / float64(len(sc.SLAsMs))
	}
	return gap
}

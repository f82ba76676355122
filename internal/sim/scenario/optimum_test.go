package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func mustParse(t testing.TB, yaml string) *Scenario {
	t.Helper()
	s, err := Parse([]byte(yaml), "")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// The reference costs come from a search, apart from this project, over 1,000
// targets for each domain.
func TestOptimumAgreesWithReference(t *testing.T) {
	paper := []float64{10.8655, 7.9557, 5.7253, 4.0998, 3.0244, 2.5210, 2.2762}
	for name, costs := range map[string][]float64{
		"paper-noise5":   paper,
		"paper-noise50":  paper,
		"measured":       {2.0214, 1.7500, 1.5286, 1.3786, 1.1786, 0.9786, 0.9071},
		"measured-shift": {1.7500, 1.6500, 1.3786, 1.1786, 1.0286},
		"channel-fade":   {1.0635, 0.9116, 0.7976, 0.7090},
		"radio-bound":    {2.5215, 2.2248, 1.8911, 1.5759},
		"reliability":    {1.5659, 1.3825, 1.2896},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(testenv.Root(t), "scenarios", name+".yaml")
			if strings.HasPrefix(name, "measured") {
				path = testenv.Data(t, "scenarios/"+name+".yaml")
			}
			s, err := Load(path)
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range costs {
				got, ok := s.Optimum(Tenant{SLAMs: s.SLAsMs[i], Scale: 1}, 0)
				if !ok || got.Cost > want+1e-4 || got.Cost < 0.99*want {
					t.Errorf("SLA %v: got %+v (feasible: %v), want a cost just below %v", s.SLAsMs[i], got, ok, want)
				}
			}
		})
	}
}

// With latency x and cost w ÷ x, the least cost is (Σ√w)² ÷ L. A loss of a·x
// in the first half of the domains gives that half a budget of its own.
func TestOptimumOfSixteenDomainsWithReliability(t *testing.T) {
	const sla, lossPerMs, lossyBudget = 100.0, 1e-6, 10.0
	yaml := "slaMs: [100]\nreliability: 99.999\ndomains:\n"
	var roots [2]float64
	for d := range 16 {
		yaml += fmt.Sprintf("- {name: d%d, kind: core, latency: x, cost: %d / x, loss: %v * x}\n", d, d+1, lossPerMs*float64(1-d/8))
		roots[d/8] += math.Sqrt(float64(d + 1))
	}
	want := roots[0]*roots[0]/lossyBudget + roots[1]*roots[1]/(sla-lossyBudget)
	got, ok := mustParse(t, yaml).Optimum(Tenant{SLAMs: sla, Scale: 1}, 0)
	if !ok || math.Abs(got.Cost/want-1) > 0.001 {
		t.Errorf("got %+v (feasible: %v), want cost %v", got, ok, want)
	}
}

func TestOptimumMatchesExhaustiveSearchOnSteps(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 12 {
		yaml := fmt.Sprintf("slaMs: [%d]\nreliability: 99\ndomains:\n", 8+rng.IntN(20))
		for d := range 4 {
			yaml += fmt.Sprintf("- {name: d%d, kind: ran, minTargetMs: 1, maxTargetMs: 8.9, latency: %.2f * floor(x), cost: 'x < %d ? 3 : %.2f / floor(x)', loss: %.5f * floor(x)}\n",
				d, 0.5+rng.Float64(), 2+rng.IntN(6), 1+4*rng.Float64(), 0.0015*rng.Float64())
		}
		s := mustParse(t, yaml)
		tenant, want := Tenant{SLAMs: s.SLAsMs[0], Scale: 1}, math.Inf(1)
		for i := range 1 << 12 {
			split := s.Evaluate(tenant, 0, []float64{float64(1 + i&7), float64(1 + i>>3&7), float64(1 + i>>6&7), float64(1 + i>>9)})
			if s.Meets(tenant, split) {
				want = min(want, split.Cost)
			}
		}
		if got, ok := s.Optimum(tenant, 0); !ok || math.Abs(got.Cost/want-1) > 1e-9 {
			t.Errorf("got %+v (feasible: %v), want cost %v, for\n%s", got, ok, want, yaml)
		}
	}
}

func TestOptimumFollowsChangesAndTellsInfeasible(t *testing.T) {
	s := mustParse(t, `
slaMs: [10]
domains: [{name: a, kind: ran, latency: "max(x, 2)", cost: "1 / max(x, 2)"}]
changes: [{round: 5, domain: a, latency: "max(x, 12)"}]`)
	tenant := Tenant{SLAMs: 10, Scale: 1}
	if got, ok := s.Optimum(tenant, 4); !ok || got.Cost != 0.1 {
		t.Errorf("before the change: %+v, %v", got, ok)
	}
	if got, ok := s.Optimum(tenant, 5); ok || got.LatencyMs != 12 {
		t.Errorf("after the change: %+v, %v", got, ok)
	}
}

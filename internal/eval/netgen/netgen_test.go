package netgen

import (
	"testing"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

func TestNetworksAreFeasibleVariedAndRepeatable(t *testing.T) {
	const rounds = 100
	traits, domains := map[string]bool{}, map[int]bool{}
	for seed := range uint64(25) {
		network, err := New(seed, rounds)
		if err != nil {
			t.Fatal(err)
		}
		if again, _ := New(seed, rounds); again.YAML != network.YAML {
			t.Errorf("seed %d gave two networks", seed)
		}
		sc := network.Scenario
		if best, ok := sc.Optimum(scenario.Tenant{SLAMs: sc.SLAsMs[0], Scale: 1}, rounds); !ok || best.Cost <= 0 {
			t.Errorf("the optimum is %+v (feasible: %v) in\n%s", best, ok, network.YAML)
		}
		domains[len(sc.Domains)] = true
		for _, trait := range network.Traits {
			traits[trait] = true
		}
	}
	for _, trait := range []string{"steps", "plateau", "cliff", "heavy tails", "price change", "fade", "reliability"} {
		if !traits[trait] {
			t.Errorf("no network has the trait %s", trait)
		}
	}
	if !domains[2] || !domains[8] || domains[1] || domains[9] {
		t.Errorf("numbers of domains: %v", domains)
	}
}

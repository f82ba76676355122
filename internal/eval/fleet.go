package eval

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/budget"
)

// settlingRounds is how long the slices of a fleet have run when the measured one joins.
const settlingRounds = 200

// peers is the size of the fleet. The lab's own policies learn nothing from one.
func (e Experiment) peers(policy string) int {
	if slices.Contains(budget.Policies(), policy) {
		return e.Fleet
	}
	return 0
}

// settleFleet runs the fleet's slices side by side on the network of round 0, each
// with its own scale and the scenario's SLAs in turn. It returns what they share
// as the service would save it, or nil if there are none.
func (e Experiment) settleFleet(ctx context.Context, policy string, seed uint64, meter *meter) ([]byte, error) {
	n := e.peers(policy)
	if n == 0 {
		return nil, nil
	}
	fleet := budget.NewFleet(Settings(e.Scenario, e.Risk))
	seeds := rand.New(rand.NewPCG(seed, 0))
	trials, budgets := make([]*Trial, n), make([]*budget.Budget, n)
	for i := range n {
		trials[i] = NewTrial(e.Scenario, e.Scenario.SLAsMs[i%len(e.Scenario.SLAsMs)], seeds.Uint64())
		var err error
		if budgets[i], err = fleet.New(policy, trials[i].SLA()); err != nil {
			return nil, err
		}
	}
	for range settlingRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i, trial := range trials {
			trial.Step(budgets[i], 0)
		}
		fleet.Tick()
		meter.add(n)
	}
	return fleet.MarshalBinary()
}

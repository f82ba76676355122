package eval

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

func mustParse(t *testing.T, yaml string) *scenario.Scenario {
	t.Helper()
	sc, err := scenario.Parse([]byte(yaml), "")
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

// scripted follows a list of targets for the first domain. If urgentAbove is
// set, it answers a higher latency by halving that target.
type scripted struct {
	targets, next []int64
	urgentAbove   float64
	seen          [2][]float64
}

func (s *scripted) Targets() []int64 { return s.targets }

func (s *scripted) Observe(domain int, sample budget.Sample) bool {
	s.seen[domain] = append(s.seen[domain], sample.TargetMs)
	return s.urgentAbove > 0 && sample.LatencyMs > s.urgentAbove
}

func (s *scripted) Decide(trigger slice.Trigger, _ bool) budget.Decision {
	if trigger == slice.TriggerBreach {
		s.targets[0] /= 2
	} else if len(s.next) > 0 {
		s.targets[0], s.next = s.next[0], s.next[1:]
	}
	return budget.Decision{}
}

func play(t *testing.T, yaml string, agent Agent, rounds int) Score {
	t.Helper()
	tally := NewTally(NewTrial(mustParse(t, yaml), 10, 1), rounds)
	tally.Play(agent, rounds)
	score, err := tally.Score()
	if err != nil {
		t.Fatal(err)
	}
	return score
}

func TestMeasuresOfAScriptedRun(t *testing.T) {
	// round       0   1   2   3   4   5
	// target      5  10  10   8   5   4
	// latency     5  10  20  16  10   8
	// cost       15  10  10  12  15  16
	// least cost 10  10  15  15  15  15
	got := play(t, `
slaMs: [10]
domains: [{name: a, kind: ran, latency: x, cost: 20 - x}]
changes: [{round: 2, domain: a, latency: 2 * x}]`,
		&scripted{targets: []int64{5000}, next: []int64{10000, 10000, 8000, 5000, 4000}}, 6)
	want := Score{
		Measures: Measures{
			Satisfaction: 4.0 / 6, Violation: 16.0 / 60, Regret: -2, MeanLatencyMs: 69.0 / 6, CostRatio: 78.0 / 80,
			LateCostRatio: 43.0 / 45, LateChangeRate: 2.0 / 3, RecoveryRounds: 2, LateRANShare: 34.0 / 30,
		},
		History: []Sums{{1, 5, 0}, {2, 5, 0}, {5, -3, 1.6}},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-3, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestARepairDoesNotExcuseItsRound(t *testing.T) {
	agent := &scripted{targets: []int64{12000, 1000}, urgentAbove: 9}
	got := play(t, `
slaMs: [10]
domains:
- {name: a, kind: ran, latency: x, cost: 1, samplesPerRound: 3}
- {name: b, kind: core, latency: x, cost: 1}`, agent, 1)
	if got.Satisfaction != 0 || got.MeanLatencyMs != 13 || got.LateChangeRate != 1 {
		t.Errorf("got %+v", got)
	}
	if diff := cmp.Diff([2][]float64{{12, 6, 6}, {1}}, agent.seen); diff != "" {
		t.Errorf("targets that the samples name: %s", diff)
	}
}

func TestLossCountsAgainstSatisfaction(t *testing.T) {
	got := play(t, `
slaMs: [10]
reliability: 99
domains: [{name: a, kind: ran, latency: x, cost: 1 / x, loss: x / 500}]`,
		&scripted{targets: []int64{5000}, next: []int64{5001}}, 2)
	if got.Satisfaction != 0.5 || got.Violation != 0 {
		t.Errorf("got %+v", got)
	}
}

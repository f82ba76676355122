package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

// Measures say how a policy did, by the network's true latency and cost.
type Measures struct {
	// Satisfaction is the share of rounds in which every SLA is met.
	Satisfaction float64 `json:"satisfaction"`
	// Violation is the mean excess of latency over the SLA, as a share of the SLA.
	Violation float64 `json:"violation"`
	// Regret sums the cost above the optimum's. Breaking the SLA can make it negative.
	Regret        float64 `json:"regret"`
	MeanLatencyMs float64 `json:"meanLatencyMs"`
	// CostRatio is the cost over the optimum's, or 0 where the optimum costs
	// nothing. The late measures cover the second half of the rounds.
	CostRatio      float64 `json:"costRatio"`
	LateCostRatio  float64 `json:"lateCostRatio"`
	LateChangeRate float64 `json:"lateChangeRate"`
	// RecoveryRounds is the longest wait from a change of the network until the SLAs are met.
	RecoveryRounds float64 `json:"recoveryRounds"`
	// LateRANShare is the RAN's latency, as a share of the SLA.
	LateRANShare float64 `json:"lateRanShare"`
}

// Score is the result of one run.
type Score struct {
	Measures
	// History has the running sums at rounds 1, 2, 5, 10, 20, 50 and so on.
	History []Sums
}

// Sums are regret and violation added up over the first rounds.
type Sums struct {
	Rounds int
	Regret float64
	// Violation is in multiples of the SLA.
	Violation float64
}

// Tally plays a trial and scores it. Each round counts with the targets in
// force at its start: a repair within the round does not excuse it.
type Tally struct {
	trial  *Trial
	rounds int

	sums      Sums
	history   []Sums
	all, late costs
	met       int
	latency   float64
	changes   int
	ranMs     float64

	targetsMs []float64
	leastCost float64
	// pending are the scenario's changes that are yet to happen.
	pending []scenario.Change
	// recovering holds from a change until the SLAs are met, for waited rounds so far.
	recovering      bool
	waited, longest int
}

type costs struct{ spent, least float64 }

func (c *costs) add(spent, least float64) { c.spent, c.least = c.spent+spent, c.least+least }

func (c costs) ratio() float64 {
	if c.least <= 0 {
		return 0
	}
	return c.spent / c.least
}

// NewTally prepares to score a trial of so many rounds.
func NewTally(trial *Trial, rounds int) *Tally {
	return &Tally{
		trial: trial, rounds: rounds, pending: trial.Scenario.Changes,
		targetsMs: make([]float64, len(trial.Scenario.Domains)),
	}
}

// Play plays and scores the next rounds.
func (t *Tally) Play(agent Agent, rounds int) {
	for range rounds {
		round := t.sums.Rounds
		t.followChanges(round)
		for d, target := range agent.Targets() {
			t.targetsMs[d] = milliseconds(target)
		}
		truth := t.trial.Scenario.Evaluate(t.trial.Tenant, round, t.targetsMs)
		changed := t.trial.Step(agent, round)
		t.count(truth)
		if round >= t.rounds/2 {
			t.countLate(round, truth, changed)
		}
	}
}

func (t *Tally) followChanges(round int) {
	stale := round == 0
	for len(t.pending) > 0 && t.pending[0].Round <= round {
		t.pending, t.recovering, stale = t.pending[1:], true, true
	}
	if stale {
		optimum, _ := t.trial.Scenario.Optimum(t.trial.Tenant, round)
		t.leastCost = optimum.Cost
	}
}

func (t *Tally) count(truth scenario.Split) {
	tenant := t.trial.Tenant
	if t.trial.Scenario.Meets(tenant, truth) {
		t.met++
		t.recovering, t.waited = false, 0
	} else {
		t.sums.Violation += max(truth.LatencyMs/tenant.SLAMs-1, 0)
		if t.recovering {
			t.waited++
			t.longest = max(t.longest, t.waited)
		}
	}
	t.latency += truth.LatencyMs
	t.all.add(truth.Cost, t.leastCost)
	t.sums.Regret += truth.Cost - t.leastCost
	t.sums.Rounds++
	if isMilestone(t.sums.Rounds) {
		t.history = append(t.history, t.sums)
	}
}

func (t *Tally) countLate(round int, truth scenario.Split, changed bool) {
	t.late.add(truth.Cost, t.leastCost)
	t.ranMs += ranLatencyMs(t.trial.Scenario, t.trial.Tenant, round, truth.TargetsMs)
	if changed {
		t.changes++
	}
}

func isMilestone(n int) bool {
	for n%10 == 0 {
		n /= 10
	}
	return n == 1 || n == 2 || n == 5
}

// Score is the result, once all rounds are played.
func (t *Tally) Score() (Score, error) {
	all, late := float64(t.rounds), float64(t.rounds-t.rounds/2)
	m := Measures{
		Satisfaction:   float64(t.met) / all,
		Violation:      t.sums.Violation / all,
		Regret:         t.sums.Regret,
		MeanLatencyMs:  t.latency / all,
		CostRatio:      t.all.ratio(),
		LateCostRatio:  t.late.ratio(),
		LateChangeRate: float64(t.changes) / late,
		RecoveryRounds: float64(t.longest),
		LateRANShare:   t.ranMs / late / t.trial.Tenant.SLAMs,
	}
	if slices.ContainsFunc(m.values(), func(v *float64) bool { return math.IsNaN(*v) || math.IsInf(*v, 0) }) {
		return Score{}, fmt.Errorf("a formula of the scenario is not finite at a target that was asked; the last were %v ms", t.targetsMs)
	}
	return Score{m, t.history}, nil
}

// values lists the measures, in the order of measureNames.
func (m *Measures) values() []*float64 {
	return []*float64{
		&m.Satisfaction, &m.Violation, &m.Regret, &m.MeanLatencyMs,
		&m.CostRatio, &m.LateCostRatio, &m.LateChangeRate, &m.RecoveryRounds, &m.LateRANShare,
	}
}

func measureNames() []string {
	return []string{
		"satisfaction", "violation", "regret", "meanLatencyMs",
		"costRatio", "lateCostRatio", "lateChangeRate", "recoveryRounds", "lateRanShare",
	}
}

package main

import (
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// timing is the mean cost of one decision: a sample from each domain, and the round's end.
type timing struct {
	cpu time.Duration
	// solved is the share of decisions that ran the solver.
	solved         float64
	allocatedBytes float64
}

// call is one call to a budget: Decide if it has a trigger, and else Observe.
type call struct {
	domain  int
	sample  budget.Sample
	trigger slice.Trigger
	hold    bool
}

// recorder notes the calls to a budget, so that its twin can be timed on them
// without the simulator's work.
type recorder struct {
	*budget.Budget
	// forced makes every round refit and solve, even if nothing has moved.
	forced bool
	calls  []call
}

func (r *recorder) Observe(domain int, s budget.Sample) bool {
	r.calls = append(r.calls, call{domain: domain, sample: s})
	return r.Budget.Observe(domain, s)
}

func (r *recorder) Decide(trigger slice.Trigger, hold bool) budget.Decision {
	if r.forced && trigger == slice.TriggerScheduled {
		r.calls = append(r.calls, call{trigger: trigger, hold: true})
		r.Budget.Decide(trigger, true)
		trigger = slice.TriggerOperator
	}
	r.calls = append(r.calls, call{trigger: trigger, hold: hold})
	return r.Budget.Decide(trigger, hold)
}

// cohort is slices of one age on one network, each alone in its fleet.
type cohort struct {
	trials    []*eval.Trial
	recorders []*recorder
	twins     []*budget.Budget
	// fleets are the twins'. The service has one for all slices, so they do not count as a slice's memory.
	fleets []*budget.Fleet
	round  int
}

func newCohort(sc *scenario.Scenario, n int) (*cohort, error) {
	c := &cohort{}
	for i := range n {
		trial := eval.NewTrial(sc, sc.SLAsMs[i%len(sc.SLAsMs)], uint64(1+i))
		recorded, err := newBudget("odin-safe", trial)
		if err != nil {
			return nil, err
		}
		fleet := budget.NewFleet(eval.Settings(sc, 0))
		twin, err := fleet.New("odin-safe", trial.SLA())
		if err != nil {
			return nil, err
		}
		c.trials, c.recorders = append(c.trials, trial), append(c.recorders, &recorder{Budget: recorded})
		c.twins, c.fleets = append(c.twins, twin), append(c.fleets, fleet)
	}
	return c, nil
}

func newBudget(policy string, trial *eval.Trial) (*budget.Budget, error) {
	return budget.NewFleet(eval.Settings(trial.Scenario, 0)).New(policy, trial.SLA())
}

// play runs the next rounds, and times the twins on them.
func (c *cohort) play(rounds int, forced bool) (t timing, err error) {
	var before, after runtime.MemStats
	for i, r := range c.recorders {
		r.forced, r.calls = forced, r.calls[:0]
		for round := range rounds {
			c.trials[i].Step(r, c.round+round)
		}
		twin := c.twins[i]
		runtime.ReadMemStats(&before)
		start := cpuTime()
		for _, call := range r.calls {
			if call.trigger == "" {
				twin.Observe(call.domain, call.sample)
			} else if twin.Decide(call.trigger, call.hold).Solved {
				t.solved++
			}
		}
		t.cpu += cpuTime() - start
		runtime.ReadMemStats(&after)
		t.allocatedBytes += float64(after.TotalAlloc - before.TotalAlloc)
		if !slices.Equal(twin.Targets(), r.Targets()) {
			return t, errors.New("a budget and its twin chose different targets from the same samples")
		}
		r.calls = nil
	}
	c.round += rounds
	n := rounds * len(c.twins)
	return timing{t.cpu / time.Duration(max(n, 1)), t.solved / float64(n), t.allocatedBytes / float64(n)}, nil
}

// retained is the heap that each twin keeps alive. It ends the cohort.
func (c *cohort) retained() float64 {
	n, with := len(c.twins), memory().HeapAlloc
	c.twins = nil
	without := memory().HeapAlloc
	runtime.KeepAlive(c)
	return (float64(with) - float64(without)) / float64(n)
}

// profile is what a decision costs at one age.
type profile struct {
	// scheduled is as the service runs: it skips the solver while nothing has moved.
	scheduled, forced timing
	retainedBytes     float64
}

// profileAt times the same slices in a window around an age, once scheduled and once forced.
func profileAt(sc *scenario.Scenario, age int, size sizes) (p profile, err error) {
	for _, forced := range []bool{false, true} {
		c, err := newCohort(sc, size.slices)
		if err != nil {
			return p, err
		}
		if _, err := c.play(age-size.window/2, false); err != nil {
			return p, err
		}
		t, err := c.play(size.window, forced)
		if err != nil {
			return p, err
		}
		if forced {
			p.forced = t
		} else {
			p.scheduled, p.retainedBytes = t, c.retained()
		}
	}
	return p, nil
}

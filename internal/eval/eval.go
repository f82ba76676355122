// Package eval measures policies on simulated networks. It drives the service's
// own budgets, without HTTP or a clock, and scores them on the network's truth.
package eval

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

// Limits on one experiment.
const (
	maxRounds = 10_000_000
	maxRuns   = 10_000
	maxFleet  = 10_000
)

// Experiment is some policies on each SLA of one scenario.
type Experiment struct {
	Scenario *scenario.Scenario
	Policies []string
	Rounds   int
	// Run k, from 0, uses Seed + k.
	Runs int
	Seed uint64
	// Fleet is the number of settled slices that the measured one joins.
	Fleet int
	// Risk is the operator's knob, or 0 for the service's default.
	Risk float64
}

// Progress hears how many of all rounds are done. Calls do not overlap.
type Progress func(done, total int64)

// Run runs experiments on all cores. It returns each one's rows, by policy and
// then by SLA. The rows do not depend on the number of cores.
func Run(ctx context.Context, progress Progress, experiments ...Experiment) ([][]Row, error) {
	meter := &meter{report: progress}
	for _, e := range experiments {
		if err := e.validate(); err != nil {
			return nil, err
		}
		meter.total += e.allRounds()
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	scores := make([][][]Score, len(experiments)) // by experiment, row and run
	for i, e := range experiments {
		for _, policy := range e.Policies {
			scores[i] = append(scores[i], e.start(ctx, group, policy, meter)...)
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	rows := make([][]Row, len(experiments))
	for i, e := range experiments {
		slas := e.Scenario.SLAsMs
		for r, runs := range scores[i] {
			rows[i] = append(rows[i], newRow(e.Scenario, e.Policies[r/len(slas)], slas[r%len(slas)], runs))
		}
	}
	return rows, nil
}

// start starts one policy's runs. Their scores, by SLA and run, are ready once group is done.
func (e Experiment) start(ctx context.Context, group *errgroup.Group, policy string, meter *meter) [][]Score {
	peers := make([]func() ([]byte, error), e.Runs)
	for k := range peers {
		peers[k] = sync.OnceValues(func() ([]byte, error) { return e.settleFleet(ctx, policy, e.Seed+uint64(k), meter) })
	}
	scores := make([][]Score, len(e.Scenario.SLAsMs))
	for i, sla := range e.Scenario.SLAsMs {
		scores[i] = make([]Score, e.Runs)
		for k := range e.Runs {
			group.Go(func() error {
				if err := ctx.Err(); err != nil {
					return err
				}
				fleet, err := peers[k]()
				if err == nil {
					scores[i][k], err = e.runOnce(ctx, policy, sla, e.Seed+uint64(k), fleet, meter)
				}
				if err != nil {
					return fmt.Errorf("%s at an SLA of %v ms: %w", policy, sla, err)
				}
				return nil
			})
		}
	}
	return scores
}

func (e Experiment) runOnce(ctx context.Context, policy string, slaMs float64, seed uint64, fleet []byte, meter *meter) (Score, error) {
	trial := NewTrial(e.Scenario, slaMs, seed)
	agent, err := e.newAgent(policy, trial, fleet)
	if err != nil {
		return Score{}, err
	}
	const stride = 100
	tally := NewTally(trial, e.Rounds)
	for round := 0; round < e.Rounds; round += stride {
		if err := ctx.Err(); err != nil {
			return Score{}, err
		}
		rounds := min(stride, e.Rounds-round)
		tally.Play(agent, rounds)
		meter.add(rounds)
	}
	return tally.Score()
}

func (e Experiment) validate() error {
	switch {
	case e.Rounds < 1 || e.Rounds > maxRounds:
		return fmt.Errorf("rounds must be from 1 to %d, not %d", maxRounds, e.Rounds)
	case e.Runs < 1 || e.Runs > maxRuns:
		return fmt.Errorf("runs must be from 1 to %d, not %d", maxRuns, e.Runs)
	case e.Fleet < 0 || e.Fleet > maxFleet:
		return fmt.Errorf("fleet must be from 0 to %d, not %d", maxFleet, e.Fleet)
	case !(e.Risk >= 0 && e.Risk <= 0.5):
		return fmt.Errorf("risk must be above 0 and at most 0.5, not %v", e.Risk)
	case len(e.Policies) == 0:
		return fmt.Errorf("policy is missing: there are %s", strings.Join(Policies(), ", "))
	}
	for i, policy := range e.Policies {
		if !slices.Contains(Policies(), policy) {
			return fmt.Errorf("policy %q is unknown: there are %s", policy, strings.Join(Policies(), ", "))
		}
		if slices.Contains(e.Policies[:i], policy) {
			return fmt.Errorf("policy %s is named twice", policy)
		}
	}
	return nil
}

func (e Experiment) allRounds() (total int64) {
	for _, policy := range e.Policies {
		total += int64(e.Runs) * int64(len(e.Scenario.SLAsMs)*e.Rounds+e.peers(policy)*settlingRounds)
	}
	return total
}

type meter struct {
	mu          sync.Mutex
	done, total int64
	report      Progress
}

func (m *meter) add(rounds int) {
	if m.report == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += int64(rounds)
	m.report(m.done, m.total)
}

package main

import (
	"fmt"
	"math"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// benchScenario is the paper's simulation at 5% noise: three domains, seven SLAs.
const benchScenario = "paper-noise5"

// optimiser picks the next split from all samples so far, by domain and round.
type optimiser interface {
	// next also tells the processor time that the decision took.
	next(history [][]budget.Sample) (targetsMs []float64, cpu time.Duration, err error)
}

// contender is a way to split an SLA.
type contender struct {
	name string
	// Either policy is one of ours, or start makes a peer.
	policy string
	start  func(trial *eval.Trial, seed uint64) (optimiser, error)
	// stateless peers decide from the history alone, so they can be timed on one
	// that odin made. Reaching round 1,000 by themselves would take minutes.
	stateless bool
}

func contenders(sklearn *sklearn) []contender {
	book := func(s solver) func(*eval.Trial, uint64) (optimiser, error) {
		return func(trial *eval.Trial, _ uint64) (optimiser, error) { return byTheBook{trial, s}, nil }
	}
	return []contender{
		{name: "`odin-safe`", policy: "odin-safe"},
		{name: "`odin`", policy: "odin"},
		{name: "By the book, gonum", start: book(gonumSolver{}), stateless: true},
		{name: "By the book, scikit-learn " + sklearn.version, start: book(sklearn), stateless: true},
		{name: "goptuna's TPE", start: newTPE},
	}
}

// standing is a contender's time at the middle age, and its results from a cold start.
type standing struct {
	contender
	cpu time.Duration
	eval.Measures
}

// peer lets the evaluation drive an optimiser.
type peer struct {
	optimiser
	history [][]budget.Sample
	targets []int64
	cpu     time.Duration
	err     error
}

func (p *peer) Targets() []int64 { return p.targets }

func (p *peer) Observe(domain int, s budget.Sample) bool {
	p.history[domain] = append(p.history[domain], s)
	return false
}

func (p *peer) Decide(slice.Trigger, bool) budget.Decision {
	if p.err != nil {
		return budget.Decision{}
	}
	targetsMs, cpu, err := p.next(p.history)
	p.cpu, p.err = p.cpu+cpu, err
	for d, target := range targetsMs {
		p.targets[d] = int64(math.Round(1000 * target))
	}
	return budget.Decision{}
}

func (c contender) newPeer(trial *eval.Trial, seed uint64) (*peer, error) {
	o, err := c.start(trial, seed)
	if err != nil {
		return nil, err
	}
	n := len(trial.Scenario.Domains)
	p := &peer{optimiser: o, history: make([][]budget.Sample, n), targets: make([]int64, n)}
	p.Decide(slice.TriggerInitial, false)
	return p, p.err
}

func (c contender) measure(size sizes) (standing, error) {
	s := standing{contender: c}
	sc, err := eval.Named(benchScenario, "")
	if err != nil {
		return s, err
	}
	var rows []eval.Row
	for _, sla := range sc.SLAsMs {
		for run := range uint64(size.runs) {
			score, err := c.score(eval.NewTrial(sc, sla, 1+run), 1+run, size.rounds)
			if err != nil {
				return s, fmt.Errorf("at an SLA of %v ms: %w", sla, err)
			}
			rows = append(rows, eval.Row{Measures: score.Measures})
		}
	}
	s.Measures = eval.Mean(rows, "").Measures
	s.cpu, err = c.time(eval.NewTrial(sc, sc.SLAsMs[len(sc.SLAsMs)/2], 1), size)
	return s, err
}

func (c contender) score(trial *eval.Trial, seed uint64, rounds int) (eval.Score, error) {
	tally := eval.NewTally(trial, rounds)
	if c.policy != "" {
		b, err := newBudget(c.policy, trial)
		if err != nil {
			return eval.Score{}, err
		}
		tally.Play(b, rounds)
		return tally.Score()
	}
	p, err := c.newPeer(trial, seed)
	if err != nil {
		return eval.Score{}, err
	}
	if tally.Play(p, rounds); p.err != nil {
		return eval.Score{}, p.err
	}
	return tally.Score()
}

// time is the mean of some decisions from the middle age on.
func (c contender) time(trial *eval.Trial, size sizes) (time.Duration, error) {
	steps := func(agent eval.Agent, n int) {
		for range n {
			trial.Step(agent, 0)
		}
	}
	odin, err := newBudget("odin", trial)
	if err != nil {
		return 0, err
	}
	switch c.policy {
	case "odin-safe":
		return 0, nil // too quick to time like this: profileAt does it
	case "odin":
		steps(odin, size.middle)
		start := cpuTime()
		steps(odin, size.window)
		return (cpuTime() - start) / time.Duration(size.window), nil
	}
	p, err := c.newPeer(trial, 1)
	if err != nil {
		return 0, err
	}
	if c.stateless {
		r := &recorder{Budget: odin}
		steps(r, size.middle-1)
		for _, call := range r.calls {
			if call.trigger == "" {
				p.Observe(call.domain, call.sample)
			}
		}
	} else {
		steps(p, size.middle-1)
	}
	p.cpu = 0
	steps(p, size.peerDecisions)
	return p.cpu / time.Duration(size.peerDecisions), p.err
}

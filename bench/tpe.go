package main

import (
	"math"
	"time"

	"github.com/c-bata/goptuna"
	"github.com/c-bata/goptuna/tpe"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/eval"
)

// penalty multiplies the excess over the SLA, since goptuna knows no constraints.
// A split 10% too slow counts as twice as dear.
const penalty = 10

// parzen is goptuna's TPE with its defaults, one trial for each round.
type parzen struct {
	trial *eval.Trial
	study *goptuna.Study
	open  goptuna.Trial
}

func newTPE(trial *eval.Trial, seed uint64) (optimiser, error) {
	study, err := goptuna.CreateStudy("split",
		goptuna.StudyOptionSampler(tpe.NewSampler(tpe.SamplerOptionSeed(int64(seed)))), goptuna.StudyOptionLogger(nil))
	return &parzen{trial: trial, study: study}, err
}

func (p *parzen) next(history [][]budget.Sample) (targetsMs []float64, cpu time.Duration, err error) {
	start := cpuTime()
	if len(history[0]) > 0 {
		if err := p.tell(history); err != nil {
			return nil, 0, err
		}
	}
	p.open = goptuna.Trial{Study: p.study}
	if p.open.ID, err = p.study.Storage.CreateNewTrial(p.study.ID); err != nil {
		return nil, 0, err
	}
	for _, domain := range p.trial.Scenario.Domains {
		low, high := domain.Bounds(p.trial.Tenant.SLAMs)
		target, err := p.open.SuggestFloat(domain.Name, low, high)
		if err != nil {
			return nil, 0, err
		}
		targetsMs = append(targetsMs, target)
	}
	return targetsMs, cpuTime() - start, nil
}

// tell ends the open trial with the last round's samples.
func (p *parzen) tell(history [][]budget.Sample) error {
	var latency, cost float64
	for _, samples := range history {
		last := samples[len(samples)-1]
		latency, cost = latency+last.LatencyMs, cost+last.Cost
	}
	value := cost + math.Abs(cost)*penalty*max(latency/p.trial.Tenant.SLAMs-1, 0)
	if err := p.study.Storage.SetTrialValue(p.open.ID, value); err != nil {
		return err
	}
	return p.study.Storage.SetTrialState(p.open.ID, goptuna.TrialStateComplete)
}

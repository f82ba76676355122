package eval

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Agent is what the loop of the service needs of a budget.
type Agent interface {
	Observe(domain int, s budget.Sample) (urgent bool)
	Decide(trigger slice.Trigger, hold bool) budget.Decision
	// Targets are in microseconds.
	Targets() []int64
}

// Trial is one slice on a simulated network. Trials with the same seed and SLA
// draw the same scale and noise, so that policies are compared on equal luck.
type Trial struct {
	Scenario *scenario.Scenario
	Tenant   scenario.Tenant

	// own is for the agent's random choices, and noise for each domain's samples.
	own   *rand.Rand
	noise []*rand.Rand
	// polls lists the domains that report at each moment of a round.
	polls   [][]int
	inForce []int64
}

// NewTrial draws a slice.
func NewTrial(sc *scenario.Scenario, slaMs float64, seed uint64) *Trial {
	root := rand.New(rand.NewPCG(seed, math.Float64bits(slaMs)))
	fork := func() *rand.Rand { return rand.New(rand.NewPCG(root.Uint64(), root.Uint64())) }
	t := &Trial{
		Scenario: sc,
		Tenant:   scenario.Tenant{SLAMs: slaMs, Scale: sc.DrawScale(fork())},
		own:      fork(),
		polls:    schedulePolls(sc.Domains),
	}
	for range sc.Domains {
		t.noise = append(t.noise, fork())
	}
	return t
}

// schedulePolls spreads each domain's samples evenly over a round, the last at its end.
func schedulePolls(domains []scenario.Domain) [][]int {
	type poll struct {
		at     float64
		domain int
	}
	var all []poll
	for d, domain := range domains {
		for i := range domain.SamplesPerRound {
			all = append(all, poll{float64(i+1) / float64(domain.SamplesPerRound), d})
		}
	}
	slices.SortStableFunc(all, func(a, b poll) int { return cmp.Compare(a.at, b.at) })
	var moments [][]int
	for i, p := range all {
		if i == 0 || p.at != all[i-1].at {
			moments = append(moments, nil)
		}
		moments[len(moments)-1] = append(moments[len(moments)-1], p.domain)
	}
	return moments
}

// Step plays one round as the service does: every sample is observed, an urgent
// one is answered at once, and a scheduled decision ends the round. A repair
// shows in the samples of the next moment. Step reports whether a target changed.
func (t *Trial) Step(agent Agent, round int) (changed bool) {
	for _, domains := range t.polls {
		t.inForce = append(t.inForce[:0], agent.Targets()...)
		for _, d := range domains {
			targetMs := milliseconds(t.inForce[d])
			out := t.Scenario.Behaviour(d, round).Sample(t.Tenant, targetMs, t.noise[d])
			sample := budget.Sample{TargetMs: targetMs, LatencyMs: out.LatencyMs, Cost: out.Cost, Loss: out.Loss, HasLoss: out.HasLoss}
			if agent.Observe(d, sample) {
				agent.Decide(slice.TriggerBreach, false)
				changed = changed || !slices.Equal(t.inForce, agent.Targets())
			}
		}
	}
	agent.Decide(slice.TriggerScheduled, false)
	return changed || !slices.Equal(t.inForce, agent.Targets())
}

func milliseconds(microseconds int64) float64 { return float64(microseconds) / 1000 }

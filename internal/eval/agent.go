package eval

import (
	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/eval/baseline"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Policies lists the service's policies, and then the lab's own.
func Policies() []string { return append(budget.Policies(), baseline.Names()...) }

// Settings are those of a service that is configured for a scenario's domains.
// A risk of 0 is the default.
func Settings(sc *scenario.Scenario, risk float64) budget.Settings {
	settings := budget.Settings{Risk: risk}
	for _, d := range sc.Domains {
		settings.Domains = append(settings.Domains, budget.Domain{
			Name: d.Name, CostWeight: 1, MinTargetMs: d.MinTargetMs, MaxTargetMs: d.MaxTargetMs,
		})
	}
	return settings
}

// SLA is what the trial's slice was promised.
func (t *Trial) SLA() budget.SLA {
	return budget.SLA{LatencyMs: t.Tenant.SLAMs, Reliability: t.Scenario.Reliability}
}

// newAgent starts a budget, in a fleet restored from saved unless that is nil.
func (e Experiment) newAgent(policy string, trial *Trial, saved []byte) (Agent, error) {
	fleet := budget.NewFleet(Settings(e.Scenario, e.Risk))
	if saved != nil {
		if err := fleet.UnmarshalBinary(saved); err != nil {
			return nil, err
		}
	}
	if rule, ok := baseline.New(policy, e.Rounds, trial.own); ok {
		return fleet.NewWith(rule, trial.SLA())
	}
	b, err := fleet.New(policy, trial.SLA())
	return member{b, fleet}, err
}

// member is a fleet's only running budget, so its rounds are the fleet's epochs.
type member struct {
	*budget.Budget
	fleet *budget.Fleet
}

func (m member) Decide(trigger slice.Trigger, hold bool) budget.Decision {
	if trigger == slice.TriggerScheduled {
		defer m.fleet.Tick()
	}
	return m.Budget.Decide(trigger, hold)
}

package demo

import (
	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// judge holds the splits in force against the simulator's true values.
type judge struct {
	scenario *scenario.Scenario
	network  *sim.Network
	controls *controls

	scores map[budgetKey]score
	// total goes on counting slices that have been deleted.
	total score
}

type budgetKey struct {
	sliceID   string
	direction api.Direction
}

// score counts the rounds in which a budget ran, and those in which it met its SLA.
type score struct{ rounds, met int }

func (s score) plus(met bool) score {
	if s.rounds++; met {
		s.met++
	}
	return s
}

func (s score) share() float64 { return float64(s.met) / float64(max(s.rounds, 1)) }

// row is one direction of one slice, now.
type row struct {
	name  string
	slaMs float64
	score score
	// idle is the state of a slice that the domains do not carry. The splits are then unset.
	idle          api.State
	actual, equal judged
	// optimum is nil where no split meets the SLA, and where the simulator cannot tell.
	optimum *scenario.Split
}

type judged struct {
	scenario.Split
	meets bool
}

// follow tells the simulator of the viewer's slices and SLAs, and forgets those that are gone.
func (j *judge) follow(before, now []api.Slice) {
	for _, s := range now {
		if old, _ := find(before, s.ID); old.Version != s.Version && len(s.Budgets) > 0 {
			j.network.SetSLA(s.ID, s.Budgets[0].SLAMs)
		}
	}
	for _, s := range before {
		if _, stays := find(now, s.ID); !stays {
			j.network.SetSLA(s.ID, 0)
			delete(j.scores, budgetKey{s.ID, api.DirectionDL})
			delete(j.scores, budgetKey{s.ID, api.DirectionUL})
		}
	}
}

// score counts one round for every budget that the domains carry.
func (j *judge) score(all []api.Slice) {
	for _, s := range all {
		for _, b := range s.Budgets {
			if truth, carried := j.network.Truth(s.ID, slice.Direction(b.Direction)); carried {
				key, met := budgetKey{s.ID, b.Direction}, against(b, truth).meets
				j.scores[key], j.total = j.scores[key].plus(met), j.total.plus(met)
			}
		}
	}
}

func (j *judge) rows(all []api.Slice) []row {
	var rows []row
	for _, s := range all {
		for _, b := range s.Budgets {
			r := row{name: nameOf(s.Name, s.ID), slaMs: b.SLAMs, score: j.scores[budgetKey{s.ID, b.Direction}]}
			if len(s.Budgets) > 1 || b.Direction == api.DirectionUL {
				r.name += " " + string(b.Direction)
			}
			if truth, carried := j.network.Truth(s.ID, slice.Direction(b.Direction)); carried {
				r.actual = against(b, truth)
				r.equal, r.optimum = j.yardsticks(s.ID, b)
			} else {
				r.idle = s.State
			}
			rows = append(rows, r)
		}
	}
	return rows
}

// yardsticks are the equal split and the optimum. The scenario knows its optimum
// only for its own reliability, and only while no domain is slowed by hand.
func (j *judge) yardsticks(sliceID string, b api.Budget) (judged, *scenario.Split) {
	tenant, round, switches := j.network.Tenant(sliceID), j.network.Round(), j.controls.state()
	tenant.SLAMs = b.SLAMs
	equal, slowed := j.scenario.Equal(tenant, round), false
	for d, domain := range j.scenario.Domains {
		if factor := slowdownOf(switches, domain.Name); factor != 1 {
			equal.LatencyMs += (factor - 1) * j.scenario.Behaviour(d, round).True(tenant, equal.TargetsMs[d]).LatencyMs
			slowed = true
		}
	}
	if !slowed && reliabilityOf(b) == j.scenario.Reliability {
		if optimum, exists := j.scenario.Optimum(tenant, round); exists {
			return against(b, equal), &optimum
		}
	}
	return against(b, equal), nil
}

// against judges a split by the budget's own SLAs, which need not be the scenario's.
func against(b api.Budget, split scenario.Split) judged {
	asked := scenario.Scenario{Reliability: reliabilityOf(b)}
	return judged{split, asked.Meets(scenario.Tenant{SLAMs: b.SLAMs}, split)}
}

func reliabilityOf(b api.Budget) float64 {
	if b.Reliability == nil {
		return 0
	}
	return b.Reliability.SLAPercent
}

// Package budget is one direction of one slice: a decomposer that learns how to
// split the SLA, and monitors that judge whether it is met. The service and the
// lab both drive exactly this. It has no I/O, clock or goroutine.
package budget

import (
	"github.com/odin-nsmf/nsmf/internal/decomposer"
	"github.com/odin-nsmf/nsmf/internal/slamonitor"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Budget is not safe for concurrent use.
type Budget struct {
	fleet      *Fleet
	decomposer *decomposer.Decomposer
	monitors   [decomposer.Constraints]slamonitor.Monitor
}

// Decision says whether the split changed, and if so why, in plain words.
type Decision = decomposer.Decision

// Observe takes one sample of a domain. True asks for Decide(slice.TriggerBreach)
// now. It is said when a breach starts or a domain worsens, not while that lasts.
func (b *Budget) Observe(domain int, s Sample) (urgent bool) {
	var o decomposer.Observation
	b.decomposer.Observe(domain, s, &o)
	for q := range b.monitors {
		for n := 0; n < o.Count && o.Has[q]; n++ {
			urgent = b.monitors[q].Observe(domain, s.TargetMs, o.Shares[q], o.Noise[q]) || urgent
		}
	}
	return urgent || o.Worsened
}

// Warm reads the memory that Observe will, to fetch it into the cache. The result means nothing.
func (b *Budget) Warm(domain int) float32 {
	level, _ := b.monitors[decomposer.Latency].Level(domain)
	return float32(level) + b.decomposer.Warm(domain)
}

// RoundReady tells whether every domain has reported since the last round.
func (b *Budget) RoundReady() bool { return b.decomposer.RoundReady() }

// Decide ends a round if the trigger is slice.TriggerScheduled, and otherwise
// solves at once. With hold the budget learns but keeps its split; what it
// would have done, it does at the first call without.
func (b *Budget) Decide(trigger slice.Trigger, hold bool) Decision {
	if hold && b.withinLimits() {
		b.decomposer.MarkFeasible()
	}
	if trigger == slice.TriggerScheduled {
		return b.decomposer.Round(hold)
	}
	return b.decomposer.Solve(hold)
}

func (b *Budget) withinLimits() bool {
	for q := range b.monitors {
		if !b.monitors[q].Within() {
			return false
		}
	}
	return b.monitors[decomposer.Latency].Decided()
}

// Targets is the split in whole microseconds: a view, valid until the next call.
func (b *Budget) Targets() []int64 { return b.decomposer.Targets() }

// SLA is what the budget must meet.
func (b *Budget) SLA() SLA { return b.decomposer.SLA() }

// SetSLA changes the SLA and keeps the evidence. A Decide must follow.
func (b *Budget) SetSLA(sla SLA) {
	if sla == b.SLA() {
		return
	}
	b.decomposer.SetSLA(sla)
	for q, limit := range sla.Limits() {
		b.monitors[q].SetLimit(limit)
	}
}

// Adopt takes targets as the split in force: after a restart, or pinned by hand.
func (b *Budget) Adopt(targets []int64) { b.decomposer.Adopt(targets) }

// Refuse takes a target that a domain refused as a floor, until it expires.
// A Decide must follow; it changes nothing if the loosest target allowed was refused.
func (b *Budget) Refuse(domain int, target int64) { b.decomposer.Refuse(domain, target) }

// Round counts the rounds so far.
func (b *Budget) Round() int64 { return b.decomposer.Rounds() }

// AppendBinary appends the form that Fleet.Restore reads.
func (b *Budget) AppendBinary(to []byte) ([]byte, error) { return b.decomposer.AppendBinary(to) }

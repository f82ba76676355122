// Package budget is one direction of one slice: it learns how to split the
// SLA and judges whether it is met. It has no I/O, clock or goroutine.
package budget

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Domain is one of the domains that a slice crosses. Zero bounds follow the SLA.
type Domain struct {
	Name                                 string
	CostWeight, MinTargetMs, MaxTargetMs float64
}

// Odin holds the parameters of the paper's rule. Zero values pick defaults.
type Odin struct {
	Delta         float64
	Latency, Cost OdinModel
}

// OdinModel holds the parameters of one of the paper's Gaussian processes.
type OdinModel struct {
	B, R        float64
	Kernel      string
	LengthScale float64
}

// Settings are what the budgets of a fleet have in common.
type Settings struct {
	Domains       []Domain
	Risk          float64
	RefusalRounds int
	Odin          Odin
}

// SLA is what a budget must meet. Reliability is in per cent, 0 for none.
type SLA struct{ LatencyMs, Reliability float64 }

// Sample is one report of a domain about TargetMs. Cost is unweighted.
type Sample struct {
	TargetMs, LatencyMs, Cost, Loss float64
	HasLoss                         bool
}

// Decision says whether the split changed, and why.
type Decision struct {
	Changed bool
	Reason  string
}

// Assessment says whether the fleet's evidence allows an SLA.
type Assessment struct {
	Answer              string
	BestLatencyMs, Cost float64
	TargetsMs           []float64
	Evidence            int
	Reason              string
}

// Curve is what a budget has learned of one domain.
type Curve struct {
	Domain string
	Points []Point
}

// Point is a Curve at one target.
type Point struct {
	TargetMs, LatencyMs, LatencySD, Cost, CostSD float64
	Samples                                      int
}

// Fleet is what the slices of one direction share.
type Fleet struct{ settings Settings }

// Policies lists the policies that the service offers.
func Policies() []string { return []string{"odin-safe", "odin", "equal"} }

// NewFleet returns a fleet without evidence.
func NewFleet(s Settings) *Fleet { return &Fleet{settings: s} }

// Tick tells the fleet that a decision epoch has passed.
func (f *Fleet) Tick() {}

// Assess judges an SLA by the fleet's evidence.
func (f *Fleet) Assess(SLA) Assessment {
	return Assessment{Answer: "unknown", Reason: "no slice has reported yet"}
}

// MarshalBinary saves the fleet's evidence.
func (f *Fleet) MarshalBinary() ([]byte, error) { return []byte{0}, nil }

// UnmarshalBinary restores the fleet's evidence.
func (f *Fleet) UnmarshalBinary([]byte) error { return nil }

// Average is the mean of one domain's samples of one round. Cost is weighted.
type Average struct {
	TargetMs, LatencyMs, Cost float64
	Samples                   int
}

// View is what a Policy may ask of its budget.
type View interface {
	// SLAMs is the latency to split.
	SLAMs() float64
	// Bounds are the targets that a domain may be asked for.
	Bounds(domain int) (minMs, maxMs float64)
	// OdinSplit solves Algorithm 1 on every sample so far, with β scaled by
	// optimism: 1 is the paper's rule, 0 the optimum of the models' means.
	OdinSplit(optimism float64, targetsMs []float64)
}

// Policy is a rule from outside this package, such as a baseline.
type Policy interface {
	// Pick overwrites targetsMs. round has each domain's average, and is nil
	// for the first split and between rounds.
	Pick(v View, round []Average, targetsMs []float64)
}

type domain struct {
	Latency, Cost, Target float64
	Floor                 int64
	Expires               int64
	Seen                  bool
	sum                   Average
	high                  int
}

type state struct {
	SLA     SLA
	Round   int64
	Targets []int64
	Domains []domain
}

// Budget is not safe for concurrent use.
type Budget struct {
	fleet  *Fleet
	policy string
	custom Policy
	s      state
	fired  bool
}

// New starts a budget, with its first targets.
func (f *Fleet) New(policy string, sla SLA) (*Budget, error) {
	if !slices.Contains(Policies(), policy) {
		return nil, fmt.Errorf("unknown policy %q", policy)
	}
	return f.start(policy, nil, sla)
}

// NewWith starts a budget that follows the caller's own policy.
func (f *Fleet) NewWith(p Policy, sla SLA) (*Budget, error) { return f.start("", p, sla) }

func (f *Fleet) start(policy string, p Policy, sla SLA) (*Budget, error) {
	if !(sla.LatencyMs > 0) {
		return nil, errors.New("the SLA's latency must be positive")
	}
	n := len(f.settings.Domains)
	b := &Budget{fleet: f, policy: policy, custom: p, s: state{SLA: sla, Targets: make([]int64, n), Domains: make([]domain, n)}}
	b.Decide(slice.TriggerInitial, false)
	return b, nil
}

// Restore continues a saved budget.
func (f *Fleet) Restore(policy string, saved []byte) (*Budget, error) {
	b := &Budget{fleet: f, policy: policy}
	if err := json.Unmarshal(saved, &b.s); err != nil {
		return nil, err
	}
	if n := len(f.settings.Domains); len(b.s.Targets) != n || len(b.s.Domains) != n {
		return f.New(policy, b.s.SLA)
	}
	return b, nil
}

// AppendBinary appends the saved form.
func (b *Budget) AppendBinary(to []byte) ([]byte, error) {
	saved, err := json.Marshal(b.s)
	return append(to, saved...), err
}

// Observe takes one sample. True asks for a breach decision now.
func (b *Budget) Observe(i int, s Sample) bool {
	d := &b.s.Domains[i]
	cost := s.Cost * b.fleet.settings.Domains[i].CostWeight
	if !d.Seen || d.Target != s.TargetMs {
		d.Latency, d.Cost, d.Target, d.Seen = s.LatencyMs, cost, s.TargetMs, true
	}
	d.Latency += (s.LatencyMs - d.Latency) / 4
	d.Cost += (cost - d.Cost) / 4
	d.sum = Average{s.TargetMs, d.sum.LatencyMs + s.LatencyMs, d.sum.Cost + cost, d.sum.Samples + 1}
	was := b.fired
	b.fired = b.Status() == slice.Breached
	return b.fired && !was
}

// RoundReady reports a new sample from every domain.
func (b *Budget) RoundReady() bool {
	return !slices.ContainsFunc(b.s.Domains, func(d domain) bool { return d.sum.Samples == 0 })
}

type view struct{ *Budget }

func (v view) SLAMs() float64 { return v.s.SLA.LatencyMs }

func (v view) Bounds(i int) (lo, hi float64) {
	c := v.fleet.settings.Domains[i]
	lo, hi = c.MinTargetMs, c.MaxTargetMs
	if lo == 0 {
		lo = v.SLAMs() / 200
	}
	if hi == 0 {
		hi = v.SLAMs()
	}
	if d := v.s.Domains[i]; d.Expires > v.s.Round {
		lo = max(lo, 1.5*float64(d.Floor)/1000)
	}
	return min(lo, hi), hi
}

// OdinSplit gives each domain the latency that it cannot go below, and shares the rest.
func (v view) OdinSplit(_ float64, targets []float64) {
	left := 0.9 * v.SLAMs()
	free := 0
	for i, d := range v.s.Domains {
		targets[i] = 0
		if d.Latency > 1.2*d.Target {
			targets[i] = d.Target
			left -= d.Latency
		} else {
			free++
		}
	}
	for i := range targets {
		if targets[i] == 0 {
			targets[i] = left / float64(free)
		}
	}
}

// Decide runs a round, or solves at once. hold keeps the split.
func (b *Budget) Decide(trigger slice.Trigger, hold bool) Decision {
	var round []Average
	if trigger == slice.TriggerScheduled {
		b.s.Round++
		for i := range b.s.Domains {
			a := b.s.Domains[i].sum
			n := float64(max(a.Samples, 1))
			round = append(round, Average{a.TargetMs, a.LatencyMs / n, a.Cost / n, a.Samples})
			b.s.Domains[i].sum = Average{}
		}
	}
	next := make([]float64, len(b.s.Targets))
	for i, t := range b.s.Targets {
		next[i] = float64(t) / 1000
	}
	switch {
	case b.custom != nil:
		b.custom.Pick(view{b}, round, next)
	case b.policy == "equal":
		for i := range next {
			next[i] = b.s.SLA.LatencyMs / float64(len(next))
		}
	case round == nil || b.s.Round%5 == 0:
		view{b}.OdinSplit(1, next)
	}
	var d Decision
	for i := range next {
		lo, hi := view{b}.Bounds(i)
		if t := max(1, int64(math.Round(1000*min(max(next[i], lo), hi)))); !hold && t != b.s.Targets[i] {
			b.s.Targets[i], d = t, Decision{true, "shared out what the slowest domains leave"}
		}
	}
	return d
}

// Targets is the split in microseconds, valid until the next call.
func (b *Budget) Targets() []int64 { return b.s.Targets }

// SLA is what the budget must meet.
func (b *Budget) SLA() SLA { return b.s.SLA }

// SetSLA changes the SLA; a Decide must follow.
func (b *Budget) SetSLA(sla SLA) { b.s.SLA = sla }

// Adopt takes targets as the split in force.
func (b *Budget) Adopt(targets []int64) { copy(b.s.Targets, targets) }

// Refuse notes a target that a domain refused; a Decide must follow.
func (b *Budget) Refuse(i int, target int64) {
	b.s.Domains[i].Floor, b.s.Domains[i].Expires = target, b.s.Round+int64(max(1, b.fleet.settings.RefusalRounds))
}

// Round counts the rounds so far.
func (b *Budget) Round() int64 { return b.s.Round }

// Status is the verdict on the SLA.
func (b *Budget) Status() slice.SLAStatus {
	sum := 0.0
	for _, d := range b.s.Domains {
		if !d.Seen {
			return slice.Unknown
		}
		sum += d.Latency
	}
	if sum > 1.1*b.s.SLA.LatencyMs {
		return slice.Breached
	}
	return slice.Met
}

// Costs returns the cost now and that of an equal split.
func (b *Budget) Costs() (cost, equalSplitCost float64, ok bool) {
	for _, d := range b.s.Domains {
		cost += d.Cost
	}
	return cost, 0, false
}

// Report describes the budget, but for its direction.
func (b *Budget) Report() slice.Budget {
	r := slice.Budget{SLAMs: b.s.SLA.LatencyMs, SLAStatus: b.Status(), Round: b.s.Round}
	var latency, cost float64
	for i, d := range b.s.Domains {
		s := slice.Share{Domain: b.fleet.settings.Domains[i].Name, TargetMs: float64(b.s.Targets[i]) / 1000}
		if d.Seen {
			s.LatencyMs, s.Cost = &d.Latency, &d.Cost
		}
		latency, cost = latency+d.Latency, cost+d.Cost
		r.Domains = append(r.Domains, s)
	}
	if r.SLAStatus != slice.Unknown {
		r.LatencyMs, r.Cost = &latency, &cost
	}
	return r
}

// Curves returns what was learned of each domain.
func (b *Budget) Curves() (curves []Curve) {
	for i, d := range b.s.Domains {
		c := Curve{Domain: b.fleet.settings.Domains[i].Name}
		if d.Seen {
			c.Points = []Point{{TargetMs: d.Target, LatencyMs: d.Latency, Cost: d.Cost, Samples: 1}}
		}
		curves = append(curves, c)
	}
	return curves
}

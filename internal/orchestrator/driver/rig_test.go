package driver

import (
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const epoch = 10 * time.Second

const (
	ran = iota
	transport
	core
)

// rig drives one slice by hand. Its policy is equal, so that pins and the SLA alone set the split.
type rig struct {
	*testing.T
	*Driver
	now    time.Time
	frozen bool
	stored slice.Slice
	rounds int
}

func newRig(t *testing.T, change ...func(*rig, *Env)) *rig {
	b := &rig{T: t, now: time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC)}
	settings := budget.Settings{Risk: 0.02, RefusalRounds: 60}
	env := &Env{DecisionEpoch: epoch, ProvisioningTimeout: 5 * time.Minute, History: 4, Frozen: func() bool { return b.frozen }}
	env.Decided = func(trigger slice.Trigger, _ bool) {
		if trigger == slice.TriggerScheduled {
			b.rounds++
		}
	}
	for _, name := range []string{"ran", "transport", "core"} {
		settings.Domains = append(settings.Domains, budget.Domain{Name: name, CostWeight: 1})
		env.Domains = append(env.Domains, Domain{Name: name, QueryEpoch: time.Second, Timeout: 5 * time.Second, Answering: func() bool { return true }})
	}
	env.Fleets = [2]*budget.Fleet{budget.NewFleet(settings), budget.NewFleet(settings)}
	b.stored = slice.Slice{
		ID: "s", Policy: "equal", Profile: slice.Profile{DLLatencyMs: 30},
		Phase: slice.PhaseProvisioning, Version: 1, CreatedAt: b.now,
	}
	for _, apply := range change {
		apply(b, env)
	}
	var err error
	if b.Driver, err = New(env, b.stored, b.now); err != nil {
		t.Fatal(err)
	}
	return b
}

// activeRig has a slice that runs, saved, on 10 ms in each domain.
func activeRig(t *testing.T, change ...func(*rig, *Env)) *rig {
	b := newRig(t, change...)
	for domain := range 3 {
		b.push(domain, Create, 10, Accepted)
	}
	b.save()
	b.report(10, 10, 10)
	return b
}

func (b *rig) pass(d time.Duration) { b.now = b.now.Add(d) }

func (b *rig) edit(change func(*slice.Slice)) {
	b.Helper()
	change(&b.stored)
	b.stored.Version++
	if err := b.SetIntent(b.stored, b.now); err != nil {
		b.Fatal(err)
	}
}

func (b *rig) pinTo(ms ...float64) {
	b.edit(func(s *slice.Slice) {
		s.Pins = nil
		for i, target := range ms {
			s.Pins = append(s.Pins, slice.Pin{Direction: slice.Downlink, Domain: b.env.Domains[i].Name, TargetMs: target})
		}
	})
}

func (b *rig) save() Changes {
	c := b.Changes(b.now)
	if c.Phase != "" {
		b.stored.Phase = c.Phase
	}
	b.Saved(c, b.now)
	return c
}

// restart gives the slice a new driver, from what a store would hold.
func (b *rig) restart(applied int64) {
	b.Helper()
	var err error
	stored := Stored{Intent: b.stored, Report: b.Report(b.now), Applied: applied}
	if b.Driver, err = Restore(b.env, stored, b.now); err != nil {
		b.Fatal(err)
	}
}

func (b *rig) sample(domain int, targetMs, latencyMs float64) {
	b.pass(time.Millisecond)
	b.Observe(domain, Sample{budget.Sample{TargetMs: targetMs, LatencyMs: latencyMs, Cost: 1}, slice.Downlink, b.now}, b.now)
}

// report sends a sample from each domain, a little within the target that it names.
func (b *rig) report(targetsMs ...float64) {
	for domain, target := range targetsMs {
		b.sample(domain, target, 0.9*target)
	}
}

func (b *rig) start(domain int, verb Verb, targetMs float64) Call {
	b.Helper()
	call, due := b.Start(domain, b.now)
	if !due || call.Verb != verb || call.Targets[0] != Micros(targetMs) {
		b.Fatalf("domain %d: due %t, %s to %d µs; want %s to %g ms", domain, due, call.Verb, call.Targets[0], verb, targetMs)
	}
	return call
}

func (b *rig) push(domain int, verb Verb, targetMs float64, outcome Outcome) Call {
	b.Helper()
	call, fault := b.start(domain, verb, targetMs), ""
	if outcome != Accepted {
		fault = "a fault"
	}
	b.pass(time.Millisecond)
	b.Finish(call, outcome, fault, b.now)
	return call
}

func (b *rig) idle(why string, domains ...int) {
	b.Helper()
	for _, domain := range domains {
		if verb, targets, due := b.plan(domain, b.now); due {
			b.Fatalf("domain %d is due to %s %v, though %s", domain, verb, targets, why)
		}
	}
}

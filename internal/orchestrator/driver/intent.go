package driver

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// SLA is what a profile asks of one direction.
func SLA(p slice.Profile, d slice.Direction) budget.SLA {
	return budget.SLA{LatencyMs: p.LatencyMs(d), Reliability: p.Reliability(d)}
}

// SetIntent takes a stored intent. One that is older than the driver's is ignored.
func (d *Driver) SetIntent(intent slice.Slice, now time.Time) error {
	switch {
	case !intent.CreatedAt.Equal(d.intent.CreatedAt):
		// A caller may choose the id of a slice that has been deleted.
		if d.phase != slice.PhaseDeleting {
			return nil
		}
		d.journal = journal{}
		return d.begin(intent, now)
	case d.removed || intent.Version <= d.intent.Version:
		return nil
	case d.Leaving() || intent.Phase == slice.PhaseDeleting:
		return d.begin(intent, now)
	}

	before := d.intent
	d.intent = intent
	if before.Locked != intent.Locked || !samePassedDown(before.Profile, intent.Profile) {
		d.spec++
	}
	if before.Locked && !intent.Locked {
		d.since = now
	}
	return d.applyIntent(before, now)
}

// begin starts afresh in the intent's phase, keeping only what is known of the subnets.
func (d *Driver) begin(intent slice.Slice, now time.Time) error {
	d.intent, d.removed, d.since = intent, false, now
	d.spec++
	d.enter(intent.Phase, intent.Cause, now)
	if d.Leaving() {
		return nil
	}
	return d.applyIntent(intent, now)
}

// enter moves the slice to a phase.
func (d *Driver) enter(phase slice.Phase, cause string, now time.Time) {
	d.phase, d.cause, d.since = phase, cause, now
	if d.Leaving() {
		d.lanes, d.watchUntil, d.priority = [2]lane{}, now.Add(WatchTime), Requested
		for i := range d.subnets {
			d.subnets[i].links, d.subnets[i].returns = [2]link{}, 0
		}
	}
	d.touch()
	d.judge(now)
}

func (d *Driver) applyIntent(before slice.Slice, now time.Time) error {
	d.priority = min(d.priority, Requested)
	d.touch()
	for _, direction := range slice.Directions() {
		if err := d.applyLane(direction, before, now); err != nil {
			d.enter(slice.PhaseFailed, err.Error(), now)
			return err
		}
	}
	d.progress(now)
	d.judge(now)
	return nil
}

// applyLane makes one direction's budget match the intent, and splits anew if that changed it.
func (d *Driver) applyLane(direction slice.Direction, before slice.Slice, now time.Time) error {
	dir := direction.Index()
	l, sla := &d.lanes[dir], SLA(d.intent.Profile, direction)
	if sla.LatencyMs == 0 {
		*l = lane{}
		return nil
	}

	var trigger slice.Trigger
	switch {
	case l.budget == nil:
		fresh, err := d.env.Fleets[dir].New(d.intent.Policy, sla)
		if err != nil {
			return fmt.Errorf("start the %s budget: %w", direction, err)
		}
		l.budget = fresh
		d.env.Decided(slice.TriggerInitial, true)
		d.record(dir, slice.TriggerInitial, "first split, before any sample of this slice", nil, now)
	case before.Policy != d.intent.Policy:
		saved, err := l.budget.AppendBinary(nil)
		if err == nil {
			l.budget, err = d.env.Fleets[dir].Restore(d.intent.Policy, saved)
		}
		if err != nil {
			return fmt.Errorf("change the %s budget's policy: %w", direction, err)
		}
		trigger = slice.TriggerOperator
	}
	if l.budget.SLA() != sla {
		l.budget.SetSLA(sla)
		trigger = slice.TriggerSLAChange
	}

	wasPinned := l.pinned
	if l.pinned = d.pin(direction, now); wasPinned && !l.pinned && trigger == "" {
		trigger = slice.TriggerOperator
	}
	if trigger != "" {
		d.decide(dir, trigger, l.pinned, now)
	}
	return nil
}

// pin puts the intent's pins in force, and reports whether the direction has any.
func (d *Driver) pin(direction slice.Direction, now time.Time) bool {
	dir, pinned := direction.Index(), false
	l := &d.lanes[dir]
	previous := slices.Clone(l.budget.Targets())
	targets := slices.Clone(previous)
	for _, pin := range d.intent.Pins {
		domain := d.env.index(pin.Domain)
		if pin.Direction == direction && domain >= 0 {
			targets[domain], pinned = Micros(pin.TargetMs), true
		}
	}
	if !slices.Equal(targets, previous) {
		l.budget.Adopt(targets)
		d.env.Decided(slice.TriggerOperator, true)
		d.record(dir, slice.TriggerOperator, "an operator pinned the split", previous, now)
	}
	return pinned
}

func (e *Env) index(domain string) int {
	return slices.IndexFunc(e.Domains, func(d Domain) bool { return d.Name == domain })
}

// samePassedDown reports whether two profiles differ in nothing but their latencies.
func samePassedDown(a, b slice.Profile) bool {
	a.DLLatencyMs, a.ULLatencyMs = b.DLLatencyMs, b.ULLatencyMs
	return reflect.DeepEqual(a, b)
}

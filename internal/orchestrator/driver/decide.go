package driver

import (
	"fmt"
	"strings"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// maxDomains sizes a buffer that keeps a round free of allocation.
const maxDomains = 16

// silentRepushTime is how often a subnet is pushed again while a domain that answers
// has no sample for it: the domain may have lost or locked it without saying so.
const silentRepushTime = 2 * time.Minute

// roundGraceShare is the part of an epoch, as 1/n, that a round waits for a
// late sample. With none, jitter would cost rounds; with all of it, every
// slice would end up deciding at the slowest domain's poll.
const roundGraceShare = 4

// Tick marks a decision epoch.
func (d *Driver) Tick(now time.Time) {
	d.CheckTimeout(now)
	d.checkLateCalls(now)
	for dir := range d.lanes {
		if d.lanes[dir].budget == nil {
			continue
		}
		// Time alone can end the wait of a push.
		d.stirred = d.stirred || d.moving(dir)
		if d.running() {
			d.lanes[dir].roundDueUntil = now.Add(d.env.DecisionEpoch / roundGraceShare)
			d.round(dir, now)
		}
		if !d.intent.Locked {
			d.checkSilence(dir, now)
		}
	}
	d.judge(now)
}

// round makes the scheduled decision that is due, if every domain has a new sample.
func (d *Driver) round(dir int, now time.Time) {
	l := &d.lanes[dir]
	if l.budget.RoundReady() {
		l.roundDueUntil = time.Time{}
		// A split is given the time to take effect, so that loosening is never starved by new tightenings.
		d.decide(dir, slice.TriggerScheduled, l.pinned || d.env.Frozen() || d.moving(dir), now)
	}
}

// moving reports whether a direction is between two splits.
func (d *Driver) moving(dir int) bool {
	for i := range d.subnets {
		l, want := &d.subnets[i].links[dir], d.want(dir, i)
		if l.sent != want || l.ceiling > want {
			return true
		}
	}
	return false
}

func (d *Driver) decide(dir int, trigger slice.Trigger, hold bool, now time.Time) {
	l := &d.lanes[dir]
	var buffer [maxDomains]int64
	previous := append(buffer[:0], l.budget.Targets()...)
	decision := l.budget.Decide(trigger, hold)
	d.journal.learned = true
	d.env.Decided(trigger, decision.Changed)
	if !decision.Changed {
		return
	}
	if trigger == slice.TriggerBreach || l.budget.Status() == slice.Breached {
		d.priority = Repair
	}
	d.record(dir, trigger, decision.Reason, previous, now)
}

// checkLateCalls has the last word once a lost call can no longer land.
// Samples would show its target, but not its lock or its profile.
func (d *Driver) checkLateCalls(now time.Time) {
	for i := range d.subnets {
		s := &d.subnets[i]
		if s.overwrittenUntil.IsZero() || s.busy || !now.After(s.overwrittenUntil) {
			continue
		}
		if s.doneAt.Before(s.overwrittenUntil) {
			s.spec, d.stirred = 0, true
		}
		s.overwrittenUntil = time.Time{}
	}
}

// checkSilence stops waiting for samples that do not come.
func (d *Driver) checkSilence(dir int, now time.Time) {
	for i := range d.subnets {
		if !d.silent(dir, i, now) {
			continue
		}
		d.stirred = true
		s := &d.subnets[i]
		if !s.busy && now.Sub(s.doneAt) > silentRepushTime && d.env.Domains[i].Answering() {
			s.spec = 0
		}
	}
}

// CheckTimeout rolls back a slice that the domains have not taken in time. A freeze restarts the clock.
func (d *Driver) CheckTimeout(now time.Time) {
	if d.phase != slice.PhaseProvisioning {
		return
	}
	d.stirred = true
	if d.env.Frozen() {
		d.since = now
	}
	if now.Sub(d.since) < d.env.ProvisioningTimeout {
		return
	}
	var causes []string
	for i := range d.subnets {
		s := &d.subnets[i]
		switch name := d.env.Domains[i].Name; {
		case s.problem != "":
			causes = append(causes, name+": "+s.problem)
		case s.presence != present:
			causes = append(causes, name+": its subnet was still waiting to be created")
		}
	}
	d.enter(slice.PhaseFailed, fmt.Sprintf("not provisioned within %s: %s", d.env.ProvisioningTimeout, strings.Join(causes, "; ")), now)
}

package driver

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Stored is what the store keeps of a slice.
type Stored struct {
	Intent       slice.Slice
	Report       slice.Report
	Applied      int64
	LastSequence int64
	Models       [2][]byte
}

// Restore drives a slice that was driven before, here or by another replica.
// The driver is usable even with an error, which says what learning was lost.
func Restore(env *Env, stored Stored, now time.Time) (*Driver, error) {
	intent := stored.Intent
	d := blank(env, intent.ID, unsure)
	d.journal = journal{applied: stored.Applied, sequence: stored.LastSequence, alarmUnknown: true}
	d.intent = intent
	d.enter(intent.Phase, intent.Cause, now)
	if d.Leaving() {
		return d, nil
	}

	var lost error
	for _, direction := range slice.Directions() {
		lost = errors.Join(lost, d.restoreLane(direction, stored))
	}
	if err := d.applyIntent(intent, now); err != nil {
		return d, errors.Join(lost, err)
	}
	d.presume(now)
	if stored.Applied == intent.Version {
		d.priority = Routine
	}
	return d, lost
}

// Tombstone watches for the subnets of a slice that was deleted before.
func Tombstone(env *Env, id string, until time.Time) *Driver {
	d := blank(env, id, absent)
	d.phase, d.removed, d.watchUntil = slice.PhaseDeleting, true, until
	return d
}

// restoreLane revives a budget from its models and from the last report, whose split is the more recent.
func (d *Driver) restoreLane(direction slice.Direction, stored Stored) error {
	dir, sla := direction.Index(), SLA(d.intent.Profile, direction)
	if sla.LatencyMs == 0 {
		return nil
	}
	l, fleet := &d.lanes[dir], d.env.Fleets[dir]
	var lost error
	if saved := stored.Models[dir]; len(saved) > 0 {
		if l.budget, lost = fleet.Restore(d.intent.Policy, saved); lost != nil {
			l.budget, lost = nil, fmt.Errorf("read the %s models: %w", direction, lost)
		}
	}
	if targets := d.reportedSplit(direction, stored.Report); targets != nil {
		if l.budget == nil {
			fresh, err := fleet.New(d.intent.Policy, sla)
			if err != nil {
				return errors.Join(lost, err)
			}
			l.budget = fresh
		} else if l.budget.SLA() != sla {
			l.budget.SetSLA(sla)
		}
		if !slices.Equal(targets, l.budget.Targets()) {
			l.budget.Adopt(targets)
		}
	}
	return lost
}

// reportedSplit is the report's split, if it is one for today's SLA and domains.
func (d *Driver) reportedSplit(direction slice.Direction, report slice.Report) []int64 {
	for _, b := range report.Budgets {
		if b.Direction != direction || b.SLAMs != d.intent.Profile.LatencyMs(direction) {
			continue
		}
		targets := make([]int64, len(d.env.Domains))
		for _, share := range b.Domains {
			if domain := d.env.index(share.Domain); domain >= 0 {
				targets[domain] = Micros(share.TargetMs)
			}
		}
		if !slices.Contains(targets, 0) {
			return targets
		}
	}
	return nil
}

// presume takes the subnets to exist, on targets that samples have yet to tell.
// The domains are then brought from those to the saved split, in the usual order.
func (d *Driver) presume(now time.Time) {
	for i := range d.subnets {
		s := &d.subnets[i]
		s.presence = present
		if d.intent.Locked {
			s.overwrittenUntil = d.lateUntil(i, now) // no sample would show the last owner's late push
		}
		for dir := range s.links {
			if want := d.want(dir, i); want > 0 {
				// A locked slice has no traffic, so no sample will come.
				s.links[dir] = link{sent: want, ceiling: unbounded, guessed: !d.intent.Locked}
			}
		}
	}
}

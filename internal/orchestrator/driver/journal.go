package driver

import (
	"fmt"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// maxWaitingAlarms bounds the changes of alarm that wait for a store that is away.
const maxWaitingAlarms = 8

// journal is what has happened to a slice and is not yet in the store.
type journal struct {
	// applied is the version that the store knows the domains to have taken.
	applied int64
	// revision counts changes that the stored report should show.
	revision, savedRevision int64
	// learned is set when the models have changed.
	learned bool

	sequence  int64
	decisions []slice.Decision

	alarm      event.Condition
	alarmSince time.Time
	// alarmUnknown is set after a restart, when the store may hold any alarm.
	alarmUnknown bool
	// alarms keeps each change, so that a breach mended between two saves is still told.
	alarms []event.Condition
}

func (j *journal) setAlarm(next event.Condition, now time.Time) {
	if next.Kind != j.alarm.Kind {
		j.alarmSince = now
	}
	j.alarm, j.alarmUnknown = next, false
	j.alarms = append(j.alarms[:min(len(j.alarms), maxWaitingAlarms-1)], next)
}

// touch notes that the stored report is out of date.
func (d *Driver) touch() {
	d.journal.revision++
	d.stirred = true
}

// Refresh asks for the report to be saved with its latest measurements.
func (d *Driver) Refresh() {
	if d.running() {
		d.touch()
	}
}

// record notes a change of split. A first split has no previous targets.
func (d *Driver) record(dir int, trigger slice.Trigger, reason string, previous []int64, now time.Time) {
	j, report := &d.journal, d.lanes[dir].budget.Report()
	moves := make([]slice.Move, len(report.Domains))
	for i, share := range report.Domains {
		moves[i].Share = share
		if previous != nil {
			moves[i].PreviousTargetMs = millis(previous[i])
		}
	}
	j.sequence++
	if len(j.decisions) >= d.env.History {
		j.decisions = j.decisions[1:]
	}
	j.decisions = append(j.decisions, slice.Decision{
		Sequence: j.sequence, Time: now, Direction: slice.Directions()[dir], Round: report.Round,
		Trigger: trigger, Reason: reason, SLAMs: report.SLAMs, Domains: moves,
	})
	d.touch()
}

// UnsavedDecisions are the decisions that the store does not have yet, oldest first.
func (d *Driver) UnsavedDecisions() []slice.Decision { return slices.Clone(d.journal.decisions) }

// Changes is what the store should be told of a slice.
type Changes struct {
	// Intent is the one that the rest was derived from.
	Intent slice.Slice
	// Phase is set, with Cause, when it is not the intent's.
	Phase slice.Phase
	Cause string
	// Applied is set when every domain has newly taken the intent.
	// A slice that is being deleted is then to be removed.
	Applied   bool
	Report    *slice.Report
	Decisions []slice.Decision
	// Alarms are the slice's conditions in order; a zero one clears.
	Alarms []event.Condition

	revision int64
}

// Removes reports whether the slice is to leave the store.
func (c Changes) Removes() bool { return c.Applied && c.Intent.Phase == slice.PhaseDeleting }

// Unsaved reports whether there are changes to save, and whether callers or subscribers wait for them.
func (d *Driver) Unsaved() (unsaved, awaited bool) {
	if d.removed {
		return false, false
	}
	j := &d.journal
	awaited = d.phase != d.intent.Phase || len(j.alarms) > 0 || d.newlyApplied() && d.Leaving()
	return awaited || d.newlyApplied() || j.revision != j.savedRevision, awaited
}

func (d *Driver) newlyApplied() bool { return d.journal.applied < d.intent.Version && d.applied() }

// Changes collects what is unsaved. It stays so until Saved is called.
func (d *Driver) Changes(now time.Time) Changes {
	j := &d.journal
	c := Changes{
		Intent: d.intent, Applied: d.newlyApplied(), revision: j.revision,
		Decisions: slices.Clip(j.decisions), Alarms: slices.Clone(j.alarms),
	}
	if d.phase != d.intent.Phase {
		c.Phase, c.Cause = d.phase, d.cause
	}
	if j.revision != j.savedRevision {
		report := d.Report(now)
		c.Report = &report
	}
	return c
}

// Saved notes that the store has taken the changes.
func (d *Driver) Saved(c Changes, now time.Time) {
	if !c.Intent.CreatedAt.Equal(d.intent.CreatedAt) {
		return
	}
	j := &d.journal
	d.stirred = true
	if c.Removes() {
		d.removed, d.watchUntil, d.intent.Profile = true, now.Add(WatchTime), slice.Profile{}
		*j = journal{}
		return
	}
	j.savedRevision = c.revision
	if c.Applied {
		j.applied = c.Intent.Version
	}
	if c.Phase != "" && c.Intent.Version == d.intent.Version {
		d.intent.Phase, d.intent.Cause = c.Phase, c.Cause
	}
	if n := len(c.Decisions); n > 0 {
		newer := j.sequence - c.Decisions[n-1].Sequence
		j.decisions = append([]slice.Decision(nil), j.decisions[len(j.decisions)-min(int(newer), len(j.decisions)):]...)
	}
	// The last place may have been overwritten since, and is then told again.
	told := len(c.Alarms)
	if told > 0 && j.alarms[told-1] != c.Alarms[told-1] {
		told--
	}
	j.alarms = append([]event.Condition(nil), j.alarms[told:]...)
}

// TakeModels encodes the models if they have changed since they were last
// taken. If they cannot be saved, call KeepModels.
func (d *Driver) TakeModels() (models [2][]byte, changed bool, err error) {
	if !d.journal.learned || d.Leaving() {
		return models, false, nil
	}
	for dir, l := range d.lanes {
		if l.budget == nil {
			continue
		}
		if models[dir], err = l.budget.AppendBinary(nil); err != nil {
			return models, false, fmt.Errorf("encode the models of slice %s: %w", d.intent.ID, err)
		}
	}
	d.journal.learned = false
	return models, true, nil
}

// KeepModels notes that the models last taken were not saved.
func (d *Driver) KeepModels() { d.journal.learned = true }

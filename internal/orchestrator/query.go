package orchestrator

import (
	"context"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// staleReport is the age past which another replica's report no longer vouches for a slice.
const staleReport = 15 * reportInterval

// Get reads a slice, with its latest report.
func (o *Orchestrator) Get(ctx context.Context, id string) (slicestore.Entry, error) {
	entry, err := o.store.Slice(ctx, id)
	if err != nil {
		return entry, err
	}
	return o.present(entry), nil
}

// List reads a page of slices, and the cursor of the next one.
func (o *Orchestrator) List(ctx context.Context, query slicestore.Query) ([]slicestore.Entry, string, error) {
	entries, next, err := o.store.List(ctx, query)
	for i := range entries {
		entries[i] = o.present(entries[i])
	}
	// The store filtered by a status that may since have changed.
	moved := func(e slicestore.Entry) bool { return query.SLAStatus != "" && e.Report.SLAStatus != query.SLAStatus }
	return slices.DeleteFunc(entries, moved), next, err
}

// present gives a stored slice its driver's report or, on another replica,
// brings the stored report into line with the intent.
func (o *Orchestrator) present(entry slicestore.Entry) slicestore.Entry {
	live, now := false, time.Now()
	o.inspect(entry.ID, func(d *driver.Driver) {
		entry.Report, live = d.Report(now), d.Version() == entry.Version && d.State() == entry.State()
	})
	if live {
		return entry
	}

	stored := entry.Report
	current := entry.State() == slice.Active && now.Sub(stored.Time) < staleReport
	entry.Report.Budgets = nil
	for dir, direction := range slice.Directions() {
		sla := driver.SLA(entry.Profile, direction)
		if sla.LatencyMs == 0 || entry.Phase == slice.PhaseFailed || entry.Phase == slice.PhaseDeleting {
			continue
		}
		var part slice.Budget
		if i := slices.IndexFunc(stored.Budgets, func(b slice.Budget) bool { return b.Direction == direction }); i >= 0 {
			part = stored.Budgets[i]
		} else if first, err := o.env.Fleets[dir].New(entry.Policy, sla); err == nil {
			part, current = first.Report(), false
		}
		current = current && part.SLAMs == sla.LatencyMs
		part.Direction, part.SLAMs = direction, sla.LatencyMs
		entry.Report.Budgets = append(entry.Report.Budgets, part)
	}
	if !current {
		entry.Report.SLAStatus = slice.Unknown
		for i := range entry.Report.Budgets {
			entry.Report.Budgets[i].SLAStatus = slice.Unknown
		}
	}
	return entry
}

// Decisions reads up to limit of a slice's changes of split, newest first.
// Unless before is 0, they are those with a lower sequence.
func (o *Orchestrator) Decisions(ctx context.Context, id string, before int64, limit int) ([]slice.Decision, error) {
	if _, err := o.store.Slice(ctx, id); err != nil {
		return nil, err
	}
	// Unsaved ones are read first, so that none is missed for being saved in between.
	var unsaved []slice.Decision
	o.inspect(id, func(d *driver.Driver) { unsaved = d.UnsavedDecisions() })
	decisions, err := o.store.Decisions(ctx, id, before, limit)
	if err != nil {
		return nil, err
	}
	decisions = append(decisions, unsaved...)
	slices.SortFunc(decisions, func(a, b slice.Decision) int { return int(b.Sequence - a.Sequence) })
	decisions = slices.CompactFunc(decisions, func(a, b slice.Decision) bool { return a.Sequence == b.Sequence })
	var overwritten int64
	if len(unsaved) > 0 {
		overwritten = unsaved[len(unsaved)-1].Sequence - int64(o.env.History)
	}
	decisions = slices.DeleteFunc(decisions, func(d slice.Decision) bool {
		return d.Sequence <= overwritten || before != 0 && d.Sequence >= before
	})
	return decisions[:min(len(decisions), limit)], nil
}

// Model is what one direction of a slice has learned of each domain, and its targets there.
type Model struct {
	Direction slice.Direction
	Curves    []budget.Curve
	TargetsMs []float64
}

// Models reads a slice's learned curves. Those of another replica's slice are as last saved.
func (o *Orchestrator) Models(ctx context.Context, id string) ([]Model, error) {
	entry, err := o.store.Slice(ctx, id)
	if err != nil {
		return nil, err
	}
	var models []Model
	found := false
	o.inspect(id, func(d *driver.Driver) { models, found = modelsOf(d), true })
	if found {
		return models, nil
	}
	saved, err := o.store.Models(ctx, id)
	if err != nil {
		return nil, err
	}
	env := *o.env
	env.Decided = func(slice.Trigger, bool) {} // this driver only shows, and is thrown away
	d, err := driver.Restore(&env, driver.Stored{Intent: entry.Slice, Report: entry.Report, Models: saved}, time.Now())
	return modelsOf(d), err
}

func modelsOf(d *driver.Driver) []Model {
	var models []Model
	for _, direction := range slice.Directions() {
		b := d.Budget(direction)
		if b == nil {
			continue
		}
		model := Model{Direction: direction, Curves: b.Curves()}
		for _, target := range b.Targets() {
			model.TargetsMs = append(model.TargetsMs, float64(target)/1000)
		}
		models = append(models, model)
	}
	return models
}

// Totals counts the slices, and sums their costs.
func (o *Orchestrator) Totals(ctx context.Context) (slicestore.Totals, error) {
	totals, err := o.store.Totals(ctx)
	if err != nil || o.store.Shared() {
		return totals, err
	}
	// A lone replica saves a report only when its status or split changes, so the costs in memory are newer.
	totals.Cost, totals.EqualSplitCost = 0, 0
	for entry := range o.driven() {
		entry.mu.Lock()
		for _, direction := range slice.Directions() {
			if b := entry.driver.Budget(direction); b != nil && entry.driver.State() == slice.Active {
				if cost, equal, known := b.Costs(); known {
					totals.Cost, totals.EqualSplitCost = totals.Cost+cost, totals.EqualSplitCost+equal
				}
			}
		}
		entry.mu.Unlock()
	}
	return totals, nil
}

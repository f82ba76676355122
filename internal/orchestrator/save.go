package orchestrator

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/sleep"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	// saveDelay is the longest that a report or a decision waits to be written.
	saveDelay = time.Second
	// savePause gathers the changes that callers wait for into one commit.
	savePause = 20 * time.Millisecond
	// saveBatch bounds a transaction, and so how long an intent waits behind one.
	saveBatch = 500
)

// saver writes behind what the drivers have done.
type saver struct {
	o       *Orchestrator
	wake    signal
	trouble troubleLog

	// writing keeps two saves of one slice's changes from overlapping.
	writing sync.Mutex

	mu      sync.Mutex
	unsaved []*driven
}

func newSaver(o *Orchestrator) *saver {
	return &saver{o: o, wake: newSignal(), trouble: troubleLog{log: o.log, what: "saving to the store"}}
}

// add lists a locked slice for the next save.
func (v *saver) add(s *driven, awaited bool) {
	if !s.listed {
		s.listed = true
		v.mu.Lock()
		v.unsaved = append(v.unsaved, s)
		v.mu.Unlock()
	}
	if awaited {
		v.wake.send()
	}
}

func (v *saver) loop(ctx context.Context) {
	for v.wake.wait(ctx, saveDelay-savePause) && sleep.For(ctx, savePause) {
		v.mu.Lock()
		unsaved := v.unsaved
		v.unsaved = nil
		v.mu.Unlock()

		// A shard that has been handed back saves itself, and one that was lost must not.
		stopped := func(s *driven) bool { return s.shard.loopCtx.Err() != nil }
		if left, err := v.saveAll(ctx, slices.DeleteFunc(unsaved, stopped)); err != nil {
			v.mu.Lock()
			v.unsaved = append(left, v.unsaved...)
			v.mu.Unlock()
			sleep.For(ctx, saveDelay)
		}
	}
}

// saveShard writes all that a stopped shard has left unsaved.
func (v *saver) saveShard(ctx context.Context, s *shard) error {
	if _, err := v.saveAll(ctx, s.list()); err != nil {
		return err
	}
	return v.saveModels(ctx, s)
}

// saveAll writes slices' changes in batches, and on an error returns the slices that are left.
func (v *saver) saveAll(ctx context.Context, entries []*driven) (left []*driven, err error) {
	for len(entries) > 0 {
		batch := entries[:min(len(entries), saveBatch)]
		if err := v.save(ctx, batch); err != nil {
			return entries, err
		}
		entries = entries[len(batch):]
	}
	return nil, nil
}

func (v *saver) save(ctx context.Context, batch []*driven) error {
	v.writing.Lock()
	defer v.writing.Unlock()

	now := time.Now()
	changes := make([]*driver.Changes, len(batch))
	var leases []slicestore.Lease
	for i, s := range batch {
		s.mu.Lock()
		if unsaved, _ := s.driver.Unsaved(); unsaved {
			c := s.driver.Changes(now)
			changes[i] = &c
			if !slices.Contains(leases, s.shard.lease) {
				leases = append(leases, s.shard.lease)
			}
		}
		s.mu.Unlock()
	}

	if len(leases) > 0 {
		err := v.write(ctx, leases, func(tx *slicestore.Tx) error {
			for _, c := range changes {
				if c == nil {
					continue
				}
				if err := writeChanges(tx, c, now); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		v.logAlarms(changes)
	}

	for i, s := range batch {
		s.mu.Lock()
		s.listed = false
		if changes[i] != nil {
			s.driver.Saved(*changes[i], now)
		}
		v.o.schedule(s, now)
		s.mu.Unlock()
	}
	return nil
}

// write commits under the shards' leases.
func (v *saver) write(ctx context.Context, leases []slicestore.Lease, write func(*slicestore.Tx) error) error {
	limited, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	err := v.o.store.Write(limited, func(tx *slicestore.Tx) error {
		if err := tx.Fence(leases...); err != nil {
			return err
		}
		return write(tx)
	})
	if ctx.Err() == nil && !errors.Is(err, slicestore.ErrFenced) {
		v.trouble.note(err)
		if err != nil {
			v.o.metrics.storeErrors.Inc()
		}
	}
	return err
}

func writeChanges(tx *slicestore.Tx, c *driver.Changes, now time.Time) error {
	id := c.Intent.ID
	for _, condition := range c.Alarms {
		var conditions []event.Condition
		if condition.Kind != "" {
			conditions = append(conditions, condition)
		}
		if err := notify.SetAlarms(tx, event.Subject{SliceID: id}, c.Intent.Name, now, conditions); err != nil {
			return err
		}
	}
	if c.Phase != "" || c.Removes() {
		if err := writePhase(tx, c, now); err != nil || c.Removes() {
			return err
		}
	}
	if c.Applied {
		if err := tx.SetApplied(id, c.Intent.Version); err != nil {
			return err
		}
	}
	if c.Report != nil {
		if err := tx.SaveReport(id, *c.Report); err != nil {
			return err
		}
	}
	if len(c.Decisions) > 0 {
		return tx.AddDecisions(id, c.Decisions)
	}
	return nil
}

// writePhase moves the stored slice on, unless a caller has changed it since:
// the driver will then get the new intent, and say its phase again.
func writePhase(tx *slicestore.Tx, c *driver.Changes, now time.Time) error {
	before, err := tx.Slice(c.Intent.ID)
	if errors.Is(err, slicestore.ErrNotFound) {
		return nil
	}
	if err != nil || before.Version != c.Intent.Version || !before.CreatedAt.Equal(c.Intent.CreatedAt) {
		return err
	}
	if c.Removes() {
		if err := tx.RemoveSlice(before.ID, now.Add(driver.WatchTime)); err != nil {
			return err
		}
		return notify.Publish(tx, event.Event{Type: event.SliceDeleted, Time: now, Slice: &before})
	}
	if before.Phase == c.Phase {
		return nil
	}
	after := before
	after.Phase, after.Cause = c.Phase, c.Cause
	return updateSlice(tx, before, after, now)
}

func updateSlice(tx *slicestore.Tx, before, after slice.Slice, now time.Time) error {
	if err := tx.UpdateSlice(after); err != nil {
		return err
	}
	return notify.Publish(tx, event.Event{Type: event.SliceChanged, Time: now, Slice: &after, SliceBefore: &before})
}

// logAlarms writes one line for a batch's alarms, since a fade raises one for every slice.
func (v *saver) logAlarms(changes []*driver.Changes) {
	var first []zap.Field
	count := 0
	for _, c := range changes {
		if c == nil {
			continue
		}
		for _, condition := range c.Alarms {
			if condition.Kind == "" {
				continue
			}
			if count++; first == nil {
				first = []zap.Field{zap.String("slice", c.Intent.ID), zap.String("kind", string(condition.Kind)), zap.String("detail", condition.Detail)}
			}
		}
	}
	if count > 0 {
		v.o.log.Warn("alarm raised", append(first, zap.Int("others", count-1))...)
	}
}

package orchestrator

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Errors that callers branch on, beside the store's and the parser's.
var (
	ErrTooMany  = errors.New("too many slices")
	ErrDeleting = errors.New("the slice is being deleted")
	ErrVersion  = errors.New("the slice has changed since that version")
)

// createAttempts bounds the tries at an assigned S-NSSAI that is free.
const createAttempts = 8

// Request asks for a slice.
type Request struct {
	// ID is empty to have one assigned.
	ID      string
	Name    string
	Policy  string
	Profile slice.Profile
	Locked  bool
	// Force admits a slice that the evidence rules out.
	Force          bool
	IdempotencyKey string
}

// Create commits a new slice, whose subnets then follow. A repeated
// idempotency key gives the first slice, and created is then false.
func (o *Orchestrator) Create(ctx context.Context, req Request) (entry slicestore.Entry, created bool, err error) {
	now := timestamp()
	intent := slice.Slice{
		ID: req.ID, Name: req.Name, Policy: req.Policy, Locked: req.Locked,
		Phase: slice.PhaseProvisioning, Version: 1, CreatedAt: now, UpdatedAt: now,
	}
	if intent.ID == "" {
		intent.ID = uuid.NewString()
	} else if err := slice.ValidateID(intent.ID); err != nil {
		return entry, false, err
	}

	var first slice.Slice
	for attempt := 1; ; attempt++ {
		intent.Profile = req.Profile
		assigned := o.complete(&intent, slice.Profile{})
		if err := o.validate(intent, req.Force); err != nil {
			return entry, false, err
		}
		first, err = o.insert(ctx, intent, req)
		// Another replica may have won a race on the same key, which the next attempt then finds.
		var taken *slicestore.TakenError
		unlucky := errors.As(err, &taken) && assigned
		raced := req.IdempotencyKey != "" && attempt == 1 && (taken != nil || errors.Is(err, slicestore.ErrKeyUsed) || errors.Is(err, slicestore.ErrExists))
		if !unlucky && !raced || attempt == createAttempts {
			break
		}
	}
	if err != nil {
		return entry, false, err
	}
	if first.ID != "" {
		entry, err = o.Get(ctx, first.ID)
		return entry, false, err
	}
	o.drive(intent)
	return o.present(slicestore.Entry{Slice: intent}), true, nil
}

// insert stores an intent, or returns the slice that already has the request's key.
func (o *Orchestrator) insert(ctx context.Context, intent slice.Slice, req Request) (first slice.Slice, err error) {
	var refusal error
	if !req.Force {
		refusal = o.admit(intent.Profile, slice.Profile{})
	}
	err = o.store.Write(ctx, func(tx *slicestore.Tx) error {
		if req.IdempotencyKey != "" {
			var err error
			if first, err = tx.SliceByKey(req.IdempotencyKey); !errors.Is(err, slicestore.ErrNotFound) {
				return err
			}
		}
		if refusal != nil {
			return refusal
		}
		count, err := tx.CountSlices()
		if err != nil {
			return err
		}
		if limit := o.cfg.Limits.MaxSlices; count >= limit {
			return fmt.Errorf("%w: the limit is %d (limits.maxSlices)", ErrTooMany, limit)
		}
		if err := tx.InsertSlice(intent, req.IdempotencyKey); err != nil {
			return err
		}
		return notify.Publish(tx, event.Event{Type: event.SliceCreated, Time: intent.CreatedAt, Slice: &intent})
	})
	return first, err
}

// complete fills in what a request left out, and reports whether it drew an SD.
func (o *Orchestrator) complete(s *slice.Slice, previous slice.Profile) (assigned bool) {
	if s.Policy == "" {
		s.Policy = o.cfg.Decomposition.Policy
	}
	plmn := slice.PLMN{MCC: o.cfg.Slices.MCC, MNC: o.cfg.Slices.MNC}
	s.Profile = s.Profile.Complete(previous, plmn, func() string {
		assigned = true
		return fmt.Sprintf("%06X", 1+rand.IntN(0xFFFFFE)) // FFFFFF means no SD
	})
	return assigned
}

// Change asks for a slice to be modified.
type Change struct {
	// IfVersion, unless 0, is the version that the slice must have.
	IfVersion int64
	// Force takes an SLA that the evidence rules out, or pins that add up to more than the SLA.
	Force bool
	// Edit may set Name, Policy, Profile, Locked and Pins. It may be called more than once.
	Edit func(*slice.Slice) error
}

// Update commits a change, which then takes effect at once. Changing a failed slice provisions it again.
func (o *Orchestrator) Update(ctx context.Context, id string, change Change) (slicestore.Entry, error) {
	return o.modify(ctx, id, change.IfVersion, func(s *slice.Slice) error {
		if s.Phase == slice.PhaseDeleting {
			return ErrDeleting
		}
		before := *s
		s.Pins = slices.Clone(s.Pins)
		if err := change.Edit(s); err != nil {
			return err
		}
		o.complete(s, before.Profile)
		if s.Phase == slice.PhaseFailed {
			s.Phase, s.Cause = slice.PhaseProvisioning, ""
		}
		// What was forced once need not be forced again for an unrelated change.
		sameSplit := slices.Equal(s.Pins, before.Pins) &&
			s.Profile.DLLatencyMs >= before.Profile.DLLatencyMs && s.Profile.ULLatencyMs >= before.Profile.ULLatencyMs
		if err := o.validate(*s, change.Force || sameSplit); err != nil || change.Force {
			return err
		}
		return o.admit(s.Profile, before.Profile)
	})
}

// Delete commits the intent to remove a slice, in whatever state. It is gone once every domain has let go.
func (o *Orchestrator) Delete(ctx context.Context, id string, ifVersion int64) (slicestore.Entry, error) {
	return o.modify(ctx, id, ifVersion, func(s *slice.Slice) error {
		s.Phase, s.Cause = slice.PhaseDeleting, ""
		return nil
	})
}

// modify commits an edit as the slice's next version, unless it changes nothing.
func (o *Orchestrator) modify(ctx context.Context, id string, ifVersion int64, edit func(*slice.Slice) error) (slicestore.Entry, error) {
	var after slice.Slice
	err := o.store.Write(ctx, func(tx *slicestore.Tx) error {
		before, err := tx.Slice(id)
		if err != nil {
			return err
		}
		if ifVersion != 0 && ifVersion != before.Version {
			return ErrVersion
		}
		after = before
		if err := edit(&after); err != nil || reflect.DeepEqual(after, before) {
			return err
		}
		after.Version, after.UpdatedAt = before.Version+1, timestamp()
		return updateSlice(tx, before, after, after.UpdatedAt)
	})
	if err != nil {
		return slicestore.Entry{}, err
	}
	o.drive(after)
	entry := slicestore.Entry{Slice: after}
	if o.store.Shared() {
		// The report of another replica's slice is in the store. The intent is committed, so a failure here is none of the caller's.
		if stored, err := o.store.Slice(ctx, id); err == nil {
			entry.Report = stored.Report
		}
	}
	return o.present(entry), nil
}

// timestamp is now, as precisely as the store keeps it.
func timestamp() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

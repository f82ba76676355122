package slicestore

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// race runs n calls at once, on two replicas in turn.
func race(n int, a, b *Store, call func(i int, s *Store) error) []error {
	errs := make([]error, n)
	var running sync.WaitGroup
	for i := range errs {
		running.Go(func() { errs[i] = call(i, []*Store{a, b}[i%2]) })
	}
	running.Wait()
	return errs
}

func testRacingInserts(t *testing.T, a, b *Store) {
	const racers = 12
	before := count(t, a, "slices")
	for round, collision := range []struct {
		share func(s *slice.Slice) (key string)
		lost  func(error) bool
	}{
		{func(*slice.Slice) string { return "key" }, func(err error) bool { return errors.Is(err, ErrKeyUsed) }},
		{func(s *slice.Slice) string { s.ID = "same"; return "" }, func(err error) bool { return errors.Is(err, ErrExists) }},
		{
			func(s *slice.Slice) string { s.Profile.PLMNInfoList[0] = identity(999); return "" },
			func(err error) bool { return errors.As(err, new(*TakenError)) },
		},
	} {
		errs := race(racers, a, b, func(i int, s *Store) error {
			sl := newSlice(100*(round+1) + i)
			key := collision.share(&sl)
			return insert(s, sl, key)
		})
		wantEqual(t, slices.DeleteFunc(errs, collision.lost), []error{nil})
		wantEqual(t, count(t, a, "slices"), before+round+1)
	}
}

func testRacingUpdates(t *testing.T, a, b *Store) {
	const racers, targets = 60, 3
	for n := range targets {
		must(t, insert(a, newSlice(n), ""))
	}
	must(t, errors.Join(race(racers, a, b, func(i int, s *Store) error {
		return s.Write(t.Context(), func(tx *Tx) error {
			sl, err := tx.Slice(sliceID(i % targets))
			if err != nil {
				return err
			}
			sl.Version++
			sl.Locked = !sl.Locked
			return tx.UpdateSlice(sl)
		})
	})...))
	for n := range targets {
		e, err := b.Slice(t.Context(), sliceID(n))
		must(t, err)
		wantEqual(t, e.Version, 1+racers/targets)
	}
	wantEqual(t, count(t, a, "state_counts WHERE state = 'locked' AND slices <> 0"), 0)
}

func testGroupFailsApart(t *testing.T, s *Store) {
	apply(t, s, func(tx *Tx) []error { return []error{tx.PutSubscription(event.Subscription{ID: "all"})} })
	refused := errors.New("refused")
	create := func(tx *Tx, n int) error {
		return errors.Join(tx.InsertSlice(newSlice(n), ""), tx.Enqueue(event.Event{Type: event.SliceCreated}))
	}
	var group []*write
	for _, change := range []func(*Tx) error{
		func(tx *Tx) error { return create(tx, 0) },
		func(*Tx) error { return refused },
		func(tx *Tx) error { return errors.Join(create(tx, 2), refused) },
		func(tx *Tx) error { return create(tx, 3) },
		// A statement fails, perhaps only later, and the error is swallowed.
		func(tx *Tx) error { _ = create(tx, 4); _ = tx.SetSetting("\x00", []byte("v")); return nil },
		func(tx *Tx) error { return create(tx, 5) },
	} {
		group = append(group, &write{change, make(chan error, 1)})
	}
	s.commitGroup(group)
	var failed []int
	for i, w := range group {
		if <-w.done != nil {
			failed = append(failed, i)
		}
	}
	wantEqual(t, failed, []int{1, 2, 4})
	wantEqual(t, listIDs(t, s, Query{}), []string{sliceID(0), sliceID(3), sliceID(5)})
	wantEqual(t, count(t, s, "outbox"), 3)
	wantEqual(t, count(t, s, "state_counts WHERE slices = 3"), 1)
}

func testPanic(t *testing.T, s *Store) {
	defer func() {
		if report := fmt.Sprint(recover()); !strings.Contains(report, "a bug") {
			t.Errorf("recovered %q", report)
		}
		must(t, insert(s, newSlice(1), ""))
	}()
	_ = s.Write(t.Context(), func(tx *Tx) error {
		_ = tx.InsertSlice(newSlice(1), "")
		panic("a bug")
	})
}

func testReadDuringWrite(t *testing.T, s *Store) {
	sl := newSlice(1)
	must(t, insert(s, sl, ""))
	sl.Version++
	var during Entry
	apply(t, s, func(tx *Tx) []error {
		errs := []error{tx.UpdateSlice(sl), nil}
		during, errs[1] = s.Slice(t.Context(), sl.ID)
		return errs
	})
	wantEqual(t, during.Version, 1)
}

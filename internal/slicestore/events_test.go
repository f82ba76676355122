package slicestore

import (
	"math"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/event"
)

func testAlarms(t *testing.T, s *Store) {
	ctx := t.Context()
	apply(t, s, func(tx *Tx) (errs []error) {
		for n := range 5 {
			a := event.Alarm{Subject: event.Subject{SliceID: sliceID(n % 4)}, Condition: event.Condition{Kind: event.SLABreached}}
			id, err := tx.InsertAlarm(a)
			if a.ID, a.ClearedAt = id, moment(); n == 0 {
				errs = append(errs, tx.UpdateAlarm(a))
			}
			errs = append(errs, err)
		}
		return errs
	})
	for q, want := range map[AlarmQuery]string{
		{Limit: 3}:                                  "5432",
		{Limit: 2, IncludeCleared: true}:            "54321",
		{SliceID: sliceID(0)}:                       "5",
		{SliceID: sliceID(0), IncludeCleared: true}: "51",
		{SliceID: "\x00"}:                           "",
	} {
		got := ""
		for more := true; more; more = q.Cursor != "" {
			alarms, next, err := s.Alarms(ctx, q)
			must(t, err)
			for _, a := range alarms {
				got += a.ID
			}
			q.Cursor = next
		}
		wantEqual(t, got, want)
	}
	for _, id := range []string{"6", "01", "x", ""} {
		_, err := s.Alarm(ctx, id)
		wantError(t, err, ErrNotFound)
	}

	apply(t, s, func(tx *Tx) []error {
		return []error{tx.execOnRow(series(maxClearedAlarms)+`INSERT INTO alarms (slice_id, domain, kind, cleared_at_us, body)
			SELECT '', '', '', $1, $2 FROM series`, moment().UnixMicro(), []byte{0})}
	})
	must(t, s.prune(time.Now()))
	_, err := s.Alarm(ctx, "1")
	wantError(t, err, ErrNotFound)
	open, err := s.CountOpenAlarms(ctx)
	must(t, err)
	wantEqual(t, []int{open, count(t, s, "alarms")}, []int{4, 4 + maxClearedAlarms})
}

func testOutbox(t *testing.T, s *Store) {
	ctx, sl := t.Context(), newSlice(1)
	created := event.Event{Type: event.SliceCreated, Time: moment(), Slice: &sl}
	deleted := event.Event{Type: event.SliceDeleted, Time: moment(), Slice: &sl}
	apply(t, s, func(tx *Tx) []error {
		return []error{
			tx.Enqueue(created),
			tx.PutSubscription(event.Subscription{ID: "some", Types: []event.Type{event.SliceDeleted}}),
			tx.PutSubscription(event.Subscription{ID: "all"}),
			tx.Enqueue(created), tx.Enqueue(deleted), tx.DeleteSubscription("all"),
		}
	})
	outboxes, err := s.Outboxes(ctx)
	must(t, err)
	wantEqual(t, []int64{int64(len(outboxes)), outboxes[0].Waiting}, []int64{1, 1})
	waiting, err := s.Notifications(ctx, outboxes[0].Key, 0, 10)
	must(t, err)
	wantEqual(t, waiting, []Notification{{ID: 2, Place: 1, Event: deleted}})

	// An empty outbox does not bring ids or places back.
	apply(t, s, func(tx *Tx) []error {
		_, err := tx.Dequeue(outboxes[0].Key, math.MaxInt64)
		return []error{err, tx.Enqueue(deleted)}
	})
	waiting, err = s.Notifications(ctx, outboxes[0].Key, 0, 10)
	must(t, err)
	wantEqual(t, waiting, []Notification{{ID: 3, Place: 2, Event: deleted}})
	apply(t, s, func(tx *Tx) []error { return []error{tx.DeleteSubscription("some")} })
	wantEqual(t, count(t, s, "outbox"), 0)
}

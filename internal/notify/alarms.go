package notify

import (
	"context"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Publish queues an event for each subscription that wants it. It is sent only if tx commits.
func Publish(tx *slicestore.Tx, e event.Event) error { return tx.Enqueue(e) }

// SetAlarms makes a subject's open alarms match what is wrong with it now: it
// raises the new conditions, changes those whose severity or detail differs,
// clears the rest, and publishes each step. Repeating a call does nothing.
// Of several conditions of one kind, the first counts.
func SetAlarms(tx *slicestore.Tx, about event.Subject, sliceName string, now time.Time, conditions []event.Condition) error {
	open, err := tx.OpenAlarms(about)
	if err != nil {
		return err
	}
	raised := map[event.AlarmKind]bool{}
	for _, alarm := range open {
		raised[alarm.Kind] = true
		switch i := slices.IndexFunc(conditions, func(c event.Condition) bool { return c.Kind == alarm.Kind }); {
		case i < 0:
			err = clearAlarm(tx, alarm, now)
		case conditions[i] != alarm.Condition:
			err = changeAlarm(tx, alarm, conditions[i], now)
		}
		if err != nil {
			return err
		}
	}
	for _, condition := range conditions {
		if raised[condition.Kind] {
			continue
		}
		raised[condition.Kind] = true
		alarm := event.Alarm{Subject: about, Condition: condition, SliceName: sliceName, RaisedAt: now}
		if alarm.ID, err = tx.InsertAlarm(alarm); err != nil {
			return err
		}
		if err := Publish(tx, event.Event{Type: event.AlarmRaised, Time: now, Alarm: &alarm}); err != nil {
			return err
		}
	}
	return nil
}

func changeAlarm(tx *slicestore.Tx, before event.Alarm, condition event.Condition, now time.Time) error {
	alarm := before
	alarm.Condition, alarm.ChangedAt = condition, now
	// Whoever acknowledged the alarm has not seen it this bad.
	if condition.Severity == event.Critical && before.Severity != event.Critical {
		alarm.AcknowledgedAt, alarm.AcknowledgedBy = time.Time{}, ""
	}
	if err := tx.UpdateAlarm(alarm); err != nil {
		return err
	}
	return Publish(tx, event.Event{Type: event.AlarmChanged, Time: now, Alarm: &alarm, AlarmBefore: &before})
}

func clearAlarm(tx *slicestore.Tx, alarm event.Alarm, now time.Time) error {
	alarm.ClearedAt = now
	if err := tx.UpdateAlarm(alarm); err != nil {
		return err
	}
	return Publish(tx, event.Event{Type: event.AlarmCleared, Time: now, Alarm: &alarm})
}

// Alarms returns a page of alarms, newest first, and the next page's cursor.
func (n *Notifier) Alarms(ctx context.Context, q slicestore.AlarmQuery) ([]event.Alarm, string, error) {
	return n.store.Alarms(ctx, q)
}

// Alarm reads one alarm, open or cleared.
func (n *Notifier) Alarm(ctx context.Context, id string) (event.Alarm, error) {
	return n.store.Alarm(ctx, id)
}

// Acknowledge marks an alarm as seen, or takes that back. Acknowledging it a
// second time keeps the first name and time.
func (n *Notifier) Acknowledge(ctx context.Context, alarmID, by string, acknowledged bool) (alarm event.Alarm, err error) {
	err = n.store.Write(ctx, func(tx *slicestore.Tx) (err error) {
		if alarm, err = tx.Alarm(alarmID); err != nil || acknowledged == !alarm.AcknowledgedAt.IsZero() {
			return err
		}
		alarm.AcknowledgedAt, alarm.AcknowledgedBy = time.Time{}, ""
		if acknowledged {
			alarm.AcknowledgedAt, alarm.AcknowledgedBy = time.Now().UTC(), by
		}
		return tx.UpdateAlarm(alarm)
	})
	return alarm, err
}

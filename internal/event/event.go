// Package event defines what the service tells its subscribers: alarms, and
// changes to slices. It does no I/O.
package event

import (
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Type is a kind of event, spelled as 3GPP's notificationType.
type Type string

// The kinds of event.
const (
	SliceCreated Type = "notifyMOICreation"
	SliceDeleted Type = "notifyMOIDeletion"
	SliceChanged Type = "notifyMOIAttributeValueChanges"
	AlarmRaised  Type = "notifyNewAlarm"
	AlarmChanged Type = "notifyChangedAlarmGeneral"
	AlarmCleared Type = "notifyClearedAlarm"
)

// Types lists every kind of event.
func Types() []Type {
	return []Type{SliceCreated, SliceDeleted, SliceChanged, AlarmRaised, AlarmChanged, AlarmCleared}
}

// Event is one thing that happened, to a slice or to an alarm.
type Event struct {
	Type Type
	Time time.Time

	Slice *slice.Slice
	// SliceBefore is set for SliceChanged.
	SliceBefore *slice.Slice

	Alarm *Alarm
	// AlarmBefore is set for AlarmChanged.
	AlarmBefore *Alarm
}

// Subscription asks for events to be posted to a recipient.
type Subscription struct {
	ID        string
	Recipient string
	// Types is empty to ask for all.
	Types     []Type
	CreatedAt time.Time
}

// Wants reports whether the subscription asks for a kind of event.
func (s Subscription) Wants(t Type) bool { return len(s.Types) == 0 || slices.Contains(s.Types, t) }

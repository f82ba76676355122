package mns

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const systemDN = rootDN + ",MnsAgent=nsmf"

type notificationHeader struct {
	Href     string     `json:"href"`
	ID       int64      `json:"notificationId"`
	Type     event.Type `json:"notificationType"`
	Time     time.Time  `json:"eventTime"`
	SystemDN string     `json:"systemDN"`
}

type sliceNotification struct {
	notificationHeader
	Source     string           `json:"sourceIndicator"`
	Text       string           `json:"additionalText,omitempty"`
	Attributes *sliceAttributes `json:"attributeList,omitempty"`
	Changes    []attributes     `json:"attributeListValueChanges,omitempty"`
}

type alarmNotification struct {
	notificationHeader
	AlarmID string `json:"alarmId"`
	alarmFacts
	Text string `json:"additionalText,omitempty"`
	// Old has the values from before a change.
	Old attributes `json:"changedAlarmAttributes,omitempty"`
}

// RenderNotification words an event as a 3GPP notification with the given id.
func RenderNotification(id int64, e event.Event) ([]byte, error) {
	header := notificationHeader{ID: id, Type: e.Type, Time: e.Time.UTC(), SystemDN: systemDN}
	switch {
	case e.Alarm != nil:
		return renderAlarm(header, e)
	case e.Slice != nil:
		return renderSlice(header, e)
	}
	return nil, fmt.Errorf("the %s event is about neither a slice nor an alarm", e.Type)
}

func renderAlarm(header notificationHeader, e event.Event) ([]byte, error) {
	record := recordOf(*e.Alarm)
	header.Href = hrefOf(record.ObjectInstance)
	n := alarmNotification{notificationHeader: header, AlarmID: e.Alarm.ID, alarmFacts: record.alarmFacts, Text: record.Text}
	if e.Type == event.AlarmCleared {
		n.Severity, n.Text = "CLEARED", "" // its schema has no additionalText
	}
	if e.AlarmBefore != nil && e.Type == event.AlarmChanged {
		before := recordOf(*e.AlarmBefore)
		before.ChangedTime = record.ChangedTime
		changes, err := difference(record, before)
		if err != nil {
			return nil, err
		}
		if changes != nil {
			n.Old = changes[1]
		}
	}
	return json.Marshal(n)
}

func renderSlice(header notificationHeader, e event.Event) ([]byte, error) {
	header.Href = hrefOf(dnOf(sliceClass, e.Slice.ID))
	n := sliceNotification{notificationHeader: header, Source: "MANAGEMENT_OPERATION"}
	now := sliceAttributesOf(*e.Slice)
	if e.Type != event.SliceChanged {
		n.Attributes = &now
		return json.Marshal(n)
	}
	if e.SliceBefore == nil {
		return nil, fmt.Errorf("the %s event lacks the slice as it was", e.Type)
	}
	if e.Slice.Version == e.SliceBefore.Version {
		n.Source = "RESOURCE_OPERATION" // no caller asked for it
	}
	n.Text = changeText(*e.Slice, *e.SliceBefore)
	var err error
	if n.Changes, err = difference(now, sliceAttributesOf(*e.SliceBefore)); err != nil {
		return nil, err
	}
	if n.Changes == nil {
		// What changed has no attribute in 3GPP, so it is in the text, but the set may not be empty.
		state, err := attributesOf(now.states)
		if err != nil {
			return nil, err
		}
		n.Changes = []attributes{state}
	}
	return json.Marshal(n)
}

// changeText says what 3GPP's attributes cannot.
func changeText(now, before slice.Slice) string {
	switch {
	case now.Phase == slice.PhaseFailed && before.Phase != now.Phase:
		return "provisioning failed: " + now.Cause
	case now.State() != before.State():
		return "the slice is " + string(now.State())
	case now.Name != before.Name:
		return fmt.Sprintf("the slice is named %q", now.Name)
	case now.Policy != before.Policy:
		return "the policy is " + now.Policy
	case len(now.Pins) == 0 && len(before.Pins) > 0:
		return "the split is released"
	case !slices.Equal(now.Pins, before.Pins):
		return "the split is pinned"
	}
	return ""
}

// difference is an AttributeValueChangeSet: the new values of what differs,
// then the old. It is nil if nothing does.
func difference(now, before any) ([]attributes, error) {
	newer, err := attributesOf(now)
	if err != nil {
		return nil, err
	}
	older, err := attributesOf(before)
	if err != nil {
		return nil, err
	}
	changes := []attributes{{}, {}}
	for _, either := range []attributes{newer, older} {
		for name := range either {
			if !bytes.Equal(newer[name], older[name]) {
				changes[0][name], changes[1][name] = newer[name], older[name] // one that is absent becomes null
			}
		}
	}
	if len(changes[0]) == 0 {
		return nil, nil
	}
	return changes, nil
}

func attributesOf(object any) (members attributes, err error) {
	text, err := json.Marshal(object)
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(text, &members)
	return members, err
}

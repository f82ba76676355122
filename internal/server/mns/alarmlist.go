package mns

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	alarmListID  = "1"
	alarmRecords = "alarmRecords"

	acknowledged   = "ACKNOWLEDGED"
	unacknowledged = "UNACKNOWLEDGED"
)

type alarmListAttributes struct {
	states
	Count int `json:"numOfAlarmRecords"`
	// Records is set only for a patch. A read streams them.
	Records map[string]alarmRecord `json:"alarmRecords,omitzero"`
}

// alarmFacts are what a record and every notification of an alarm share.
type alarmFacts struct {
	Type            string `json:"alarmType"`
	ProbableCause   string `json:"probableCause"`
	SpecificProblem string `json:"specificProblem"`
	Severity        string `json:"perceivedSeverity"`
}

type alarmRecord struct {
	ObjectInstance string `json:"objectInstance"`
	alarmFacts
	Text        string    `json:"additionalText,omitempty"`
	RaisedTime  time.Time `json:"alarmRaisedTime"`
	ChangedTime time.Time `json:"alarmChangedTime,omitzero"`
	ClearedTime time.Time `json:"alarmClearedTime,omitzero"`
	AckState    string    `json:"ackState"`
	AckTime     time.Time `json:"ackTime,omitzero"`
	AckUserID   string    `json:"ackUserId,omitempty"`
}

func recordOf(a event.Alarm) alarmRecord {
	record := alarmRecord{
		ObjectInstance: dnOf(sliceClass, a.SliceID),
		alarmFacts:     alarmFacts{"QUALITY_OF_SERVICE_ALARM", "THRESHOLD_CROSSED", string(a.Kind), strings.ToUpper(string(a.Severity))},
		Text:           a.Detail,
		RaisedTime:     a.RaisedAt.UTC(), ChangedTime: a.ChangedAt.UTC(), ClearedTime: a.ClearedAt.UTC(),
		AckState: unacknowledged, AckTime: a.AcknowledgedAt.UTC(), AckUserID: a.AcknowledgedBy,
	}
	switch a.Kind {
	case event.DomainUnreachable:
		record.Type, record.ProbableCause = "COMMUNICATIONS_ALARM", "COMMUNICATIONS_SUBSYSTEM_FAILURE"
	case event.ProvisioningFailed:
		record.Type, record.ProbableCause = "PROCESSING_ERROR_ALARM", "UNDERLYING_RESOURCE_UNAVAILABLE"
	}
	if a.Domain != "" {
		// A domain is no object here, and consumers tell one object's alarms apart by this.
		record.ObjectInstance, record.SpecificProblem = rootDN, record.SpecificProblem+":"+a.Domain
	}
	if !a.ClearedAt.IsZero() {
		record.Severity = "CLEARED"
	}
	if !a.AcknowledgedAt.IsZero() {
		record.AckState = acknowledged
	}
	return record
}

func (s *service) alarmLists() class {
	return class{
		name:     alarmListClass,
		writable: []string{alarmRecords},
		readOnly: []string{"administrativeState", "operationalState", "numOfAlarmRecords"},
		get:      s.getAlarmList,
		each: func(ctx context.Context, yield func(resource) error) error {
			list, err := s.getAlarmList(ctx, alarmListID)
			if err != nil {
				return err
			}
			return yield(list)
		},
		patch: s.patchAlarmList,
	}
}

func (s *service) getAlarmList(ctx context.Context, id string) (resource, error) {
	if id != alarmListID {
		return resource{}, slicestore.ErrNotFound
	}
	page, next, err := s.notifier.Alarms(ctx, slicestore.AlarmQuery{Limit: pageSize})
	count := len(page)
	if next != "" {
		count, err = s.store.CountOpenAlarms(ctx)
	}
	list := newResource(alarmListClass, id, alarmListAttributes{states: states{unlocked, enabled}, Count: count})
	list.records = func(yield func(string, alarmRecord) error) error {
		for {
			var err error
			for i := 0; i < len(page) && err == nil; i++ {
				err = yield(page[i].ID, recordOf(page[i]))
			}
			if next == "" || err != nil {
				return err
			}
			if page, next, err = s.notifier.Alarms(ctx, slicestore.AlarmQuery{Limit: pageSize, Cursor: next}); err != nil {
				return err
			}
		}
	}
	return list, err
}

type acknowledgement struct {
	alarmID, by string
	on          bool
}

// patchAlarmList checks the whole patch before it acknowledges anything.
func (s *service) patchAlarmList(ctx context.Context, w write, p patch) (*resource, error) {
	list, err := s.getAlarmList(ctx, w.id)
	if err != nil {
		return nil, err
	}
	current := list.Attributes.(alarmListAttributes)
	if current.Records, err = s.recordsNamed(ctx, p); err != nil {
		return nil, err
	}
	list.Attributes = current
	changes, err := p.changes(list)
	if _, named := changes[alarmRecords]; err != nil || !named {
		return nil, err
	}
	const field = "attributes." + alarmRecords
	var records attributes
	if json.Unmarshal(changes[alarmRecords], &records) != nil {
		return nil, invalid(field, "must be an object, keyed by alarm id")
	}
	if records == nil {
		return nil, notWritable(field)
	}
	var acks []acknowledgement
	for _, id := range slices.Sorted(maps.Keys(current.Records)) {
		ack, err := readAcknowledgement(field+"."+id, records[id], current.Records[id], p.merge != nil)
		if err != nil {
			return nil, err
		}
		if delete(records, id); ack != nil {
			acks = append(acks, acknowledgement{id, cmp.Or(ack.by, httpio.Caller(ctx).Name), ack.on})
		}
	}
	if len(records) > 0 {
		return nil, invalid(field, "a record cannot be added")
	}
	var done []string
	defer func() { httpio.Audit(ctx, zap.Strings("alarms", done)) }()
	for _, ack := range acks {
		if _, err := s.notifier.Acknowledge(ctx, ack.alarmID, ack.by, ack.on); err != nil {
			return nil, missing(err, "alarm", ack.alarmID)
		}
		done = append(done, ack.alarmID)
	}
	return nil, nil
}

// recordsNamed reads only the records that a patch is about, as there may be one for every slice.
func (s *service) recordsNamed(ctx context.Context, p patch) (map[string]alarmRecord, error) {
	var merged attributes
	_ = json.Unmarshal(p.merge[alarmRecords], &merged) // patchAlarmList reports a wrong shape
	ids := slices.Sorted(maps.Keys(merged))
	for _, op := range p.operations {
		if steps := strings.Split(op.Path, "/"); len(steps) > 3 && strings.EqualFold(steps[2], alarmRecords) {
			ids = append(ids, steps[3])
		}
	}
	records := map[string]alarmRecord{}
	for _, id := range ids {
		alarm, err := s.notifier.Alarm(ctx, id)
		if err != nil {
			return nil, missing(err, "alarm", id)
		}
		records[id] = recordOf(alarm)
	}
	return records, nil
}

// readAcknowledgement compares a patched record, or with partial a part of
// one, with the current one. It returns nil if nothing is to be done.
func readAcknowledgement(field string, patched json.RawMessage, current alarmRecord, partial bool) (*acknowledgement, error) {
	if patched == nil || string(patched) == "null" {
		return nil, notWritable(field) // only the service clears an alarm
	}
	before, err := attributesOf(current)
	if err != nil {
		return nil, err
	}
	writable := []string{"ackState", "ackUserId", "ackSystemId"}
	names := slices.Concat(writable, slices.Sorted(maps.Keys(before)))
	found, unknown, err := slice.Fields(patched, names...)
	if err != nil {
		return nil, slice.Within(field, err)
	}
	if len(unknown) > 0 {
		return nil, notWritable(field + "." + unknown[0])
	}
	given := attributes(found)
	for _, name := range names {
		if !slices.Contains(writable, name) && (alters(given, before, name) || !partial && given[name] == nil) {
			return nil, notWritable(field + "." + name)
		}
	}
	state, errState := given.enum("ackState", acknowledged, unacknowledged)
	user, errUser := given.text("ackUserId")
	system, errSystem := given.text("ackSystemId")
	if err := cmp.Or(errState, errUser, errSystem); err != nil {
		return nil, slice.Within(field, err)
	}
	by := cmp.Or(user, system)
	if fault, ok := errors.AsType[*slice.InvalidError](slice.ValidateName(by)); ok {
		return nil, invalid(field+".ackUserId", "%s", fault.Cause)
	}
	switch {
	case state == "":
		return nil, invalid(field+".ackState", "is required: %s or %s", acknowledged, unacknowledged)
	case state == current.AckState && (by == "" || by == current.AckUserID):
		return nil, nil
	}
	return &acknowledgement{by: by, on: state == acknowledged}, nil
}

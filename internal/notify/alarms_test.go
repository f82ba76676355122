package notify

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

func (r *rig) setAlarms(about event.Subject, now time.Time, conditions ...event.Condition) error {
	return r.store.Write(r.t.Context(), func(tx *slicestore.Tx) error { return SetAlarms(tx, about, "robots", now, conditions) })
}

// queued lists the events that wait for the only subscriber.
func (r *rig) queued() (events []event.Event) {
	outboxes, err := r.store.Outboxes(r.t.Context())
	must(r.t, err)
	waiting, err := r.store.Notifications(r.t.Context(), outboxes[0].Key, 0, 100)
	must(r.t, err)
	for _, n := range waiting {
		events = append(events, n.Event)
	}
	return events
}

func TestAlarmLife(t *testing.T) {
	ctx, r := t.Context(), newRig(t, sqliteURL(t))
	r.subscribe("oss", "http://localhost/")
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	robots, ran := event.Subject{SliceID: "s"}, event.Subject{Domain: "ran"}
	breached := event.Condition{Kind: event.SLABreached, Severity: event.Major, Detail: "over"}
	worse := event.Condition{Kind: event.SLABreached, Severity: event.Critical, Detail: "far over"}
	down := event.Condition{Kind: event.DomainUnreachable, Severity: event.Critical}

	must(t, errors.Join(r.setAlarms(robots, at(1), breached, worse), r.setAlarms(robots, at(2), breached), r.setAlarms(ran, at(2), down)))
	for _, by := range []string{"noc", "oss"} {
		alarm, err := r.Acknowledge(ctx, "1", by, true)
		must(t, err)
		wantEqual(t, alarm.AcknowledgedBy, "noc")
	}
	acknowledged, err := r.Alarm(ctx, "1")
	must(t, err)
	must(t, errors.Join(r.setAlarms(robots, at(3), worse), r.setAlarms(robots, at(4)), r.setAlarms(robots, at(5)), r.setAlarms(robots, at(6), breached)))

	raised := event.Alarm{ID: "1", Subject: robots, Condition: breached, SliceName: "robots", RaisedAt: at(1)}
	other := event.Alarm{ID: "2", Subject: ran, Condition: down, SliceName: "robots", RaisedAt: at(2)}
	changed, again := raised, raised
	changed.Condition, changed.ChangedAt = worse, at(3)
	cleared := changed
	cleared.ClearedAt = at(4)
	again.ID, again.RaisedAt = "3", at(6)
	wantEqual(t, r.queued(), []event.Event{
		{Type: event.AlarmRaised, Time: at(1), Alarm: &raised},
		{Type: event.AlarmRaised, Time: at(2), Alarm: &other},
		{Type: event.AlarmChanged, Time: at(3), Alarm: &changed, AlarmBefore: &acknowledged},
		{Type: event.AlarmCleared, Time: at(4), Alarm: &cleared},
		{Type: event.AlarmRaised, Time: at(6), Alarm: &again},
	})
	alarms, _, err := r.Alarms(ctx, slicestore.AlarmQuery{IncludeCleared: true})
	must(t, err)
	wantEqual(t, alarms, []event.Alarm{again, other, cleared})

	_, err = r.Acknowledge(ctx, "3", "noc", true)
	must(t, err)
	withdrawn, err := r.Acknowledge(ctx, "3", "noc", false)
	must(t, err)
	wantEqual(t, withdrawn, again)
	if _, err := r.Acknowledge(ctx, "4", "noc", true); !errors.Is(err, slicestore.ErrNotFound) {
		t.Errorf("acknowledging an unknown alarm: %v", err)
	}

	must(t, testutil.GatherAndCompare(r.registry, strings.NewReader(`
# HELP nsmf_alarms Open alarms, by kind. One replica reports them all, and the others 0.
# TYPE nsmf_alarms gauge
nsmf_alarms{kind="domainUnreachable"} 1
nsmf_alarms{kind="provisioningFailed"} 0
nsmf_alarms{kind="slaBreached"} 1
nsmf_alarms{kind="slaInfeasible"} 0
`), "nsmf_alarms"))
	problems, err := testutil.GatherAndLint(r.registry)
	must(t, err)
	wantEqual(t, problems, nil)
}

func TestNothingIsPublishedWithoutItsChange(t *testing.T) {
	r := newRig(t, sqliteURL(t))
	r.subscribe("oss", "http://localhost/")
	refused := errors.New("refused")
	err := r.store.Write(t.Context(), func(tx *slicestore.Tx) error {
		return errors.Join(Publish(tx, event.Event{Type: event.SliceCreated}), refused)
	})
	if queued := r.queued(); !errors.Is(err, refused) || len(queued) > 0 {
		t.Errorf("Write = %v, and queued %v", err, queued)
	}
}

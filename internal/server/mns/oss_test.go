package mns_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/server/mns"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func start(t *testing.T, changes ...func(*config.Config)) (*servicetest.Rig, consumer) {
	t.Helper()
	schemas(t)
	rig := servicetest.Start(t, changes...)
	return rig, consumer{t, rig.URL}
}

func (c consumer) subscribe(r *recipient) string {
	c.t.Helper()
	body := `{"id": null, "objectClass": "NtfSubscriptionControl", "attributes": {"notificationRecipientAddress": "` + r.url + `"}}`
	return c.do(http.StatusCreated, http.MethodPost, root, body).header.Get("Location")
}

func (c consumer) check(profile string) reply {
	c.t.Helper()
	body := `{"id": null, "objectClass": "FeasibilityCheckAndReservationJob", "attributes": {"recommendationRequest": true, "profile": ` + profile + `}}`
	return c.do(http.StatusCreated, http.MethodPost, root, body)
}

// splitMs adds up the targets that it finds by following a slice's references.
func (c consumer) splitMs(slicePath string) (sum float64) {
	c.t.Helper()
	follow := func(dn document) reply {
		return c.get("/3GPPManagement/ProvMnS/v19/" + strings.ReplaceAll(dn.String(), ",", "/"))
	}
	top := follow(c.get(slicePath).at("attributes/networkSliceSubnetRef"))
	for i, dn := range top.at("attributes/networkSliceSubnetRefList").items() {
		targets := []string{
			"attributes/sliceProfileList/0/rANSliceSubnetProfile",
			"VsDataContainer/0/attributes/vsData",
			"attributes/sliceProfileList/0/cNSliceSubnetProfile",
		}[i]
		sum += follow(dn).at(targets + "/dLLatency").value.(float64)
	}
	return sum
}

func TestAnOSSThatKnowsOnly3GPP(t *testing.T) {
	inbox := newRecipient(t)
	rig, oss := start(t)
	subscription := oss.subscribe(inbox)

	job := oss.check(`{"dLLatency": 40}`)
	job.want(t, "attributes/feasibilityResult", "FEASIBLE", "attributes/processMonitor/status", "FINSHED")
	oss.get(job.header.Get("Location")).want(t, "attributes", job.at("attributes").String())

	allocated := oss.do(http.StatusCreated, http.MethodPost, profiles, `{"dLLatency": 40, "sst": "URLLC"}`)
	id := allocated.String()
	path := root + "/NetworkSlice=" + id
	oss.get(allocated.header.Get("Location")).want(t, "serviceProfileId", id)
	identity := inbox.next("notifyMOICreation", "href", path).at("attributeList/serviceProfileList/0/plmnInfoList").String()
	inbox.next("notifyMOIAttributeValueChanges", "attributeListValueChanges", `[{"operationalState":"ENABLED"},{"operationalState":"DISABLED"}]`)

	oss.do(http.StatusOK, http.MethodPatch, path, `{"attributes": {"serviceProfileList": [{"dLLatency": 20}]}}`, mergePatch).
		want(t, "attributes/serviceProfileList/0/plmnInfoList", identity)
	inbox.next("notifyMOIAttributeValueChanges",
		"attributeListValueChanges/0/serviceProfileList/0/dLLatency", "20", "attributeListValueChanges/1/serviceProfileList/0/dLLatency", "40")
	testenv.Eventually(t, "the targets fit the tighter SLA", func() bool { return oss.splitMs(path) <= 20.001 })

	// The radio fades, so that no split reaches 20 ms, and the OSS relaxes the SLA.
	rig.Network.SetRound(1)
	alarm := inbox.next("notifyNewAlarm", "specificProblem", "slaInfeasible")
	alarm.want(t, "href", path, "alarmType", "QUALITY_OF_SERVICE_ALARM", "probableCause", "THRESHOLD_CROSSED")
	oss.do(http.StatusOK, http.MethodPatch, path, `[{"op": "replace", "path": "/attributes/serviceProfileList/0/dLLatency", "value": 40}]`, jsonPatch)
	inbox.next("notifyClearedAlarm", "alarmId", alarm.at("alarmId").String()).want(t, "perceivedSeverity", "CLEARED")
	oss.await(alarms, "attributes/numOfAlarmRecords", "0")

	// The RAN's manager goes down.
	rig.Network.Domain("ran").SetFault(sim.Fault{Kind: sim.Down})
	alarmID := inbox.next("notifyNewAlarm", "alarmType", "COMMUNICATIONS_ALARM", "specificProblem", "domainUnreachable:ran").at("alarmId").String()
	record := "attributes/alarmRecords/" + alarmID
	oss.get(alarms).want(t, record+"/ackState", "UNACKNOWLEDGED")
	oss.do(http.StatusNoContent, http.MethodPatch, alarms,
		`{"attributes": {"alarmRecords": {"`+alarmID+`": {"ackState": "ACKNOWLEDGED", "ackUserId": "noc"}}}}`, mergePatch)
	oss.get(alarms).want(t, record+"/ackState", "ACKNOWLEDGED", record+"/ackUserId", "noc")
	rig.Network.Domain("ran").SetFault(sim.Fault{})
	inbox.next("notifyClearedAlarm", "alarmId", alarmID)
	oss.get(alarms).want(t, record, "null")

	oss.do(http.StatusNoContent, http.MethodDelete, profiles+"/"+id+"?networkSliceDN=SubNetwork=1,NetworkSlice="+id, "")
	inbox.next("notifyMOIDeletion", "href", path)
	oss.do(http.StatusNotFound, http.MethodGet, path, "")
	for _, d := range rig.Config.Domains {
		if left := rig.Network.Domain(d.Name).Subnets(); len(left) > 0 {
			t.Errorf("%s still has %v", d.Name, left)
		}
	}
	oss.do(http.StatusNoContent, http.MethodDelete, subscription, "")
	oss.do(http.StatusNotFound, http.MethodGet, subscription, "")
}

func TestWhatTheEvidenceRulesOutIsRefused(t *testing.T) {
	_, oss := start(t)
	oss.do(http.StatusCreated, http.MethodPost, profiles, `{"dLLatency": 6}`)
	var job reply
	testenv.Eventually(t, "the floors are learned", func() bool {
		job = oss.check(`{"dLLatency": 3}`)
		return job.at("attributes/feasibilityResult").String() == "INFEASIBLE"
	})
	recommended := decode(t, []byte(job.at("attributes/recommendedRequirements").String()))
	if ms, _ := recommended.at("dLLatency").value.(float64); ms < 11 || ms > 16 {
		t.Errorf("the floors add up to 12 ms, but the job is %s", job)
	}
	oss.do(http.StatusUnprocessableEntity, http.MethodPost, profiles, `{"dLLatency": 3}`).want(t, "reason", "INFEASIBLE", "badAttributes/0", "dLLatency")
	oss.do(http.StatusCreated, http.MethodPost, profiles+"?force=true", `{"dLLatency": 3}`)
	oss.do(http.StatusCreated, http.MethodPost, profiles, recommended.String())
}

func TestEveryNotificationIsValid(t *testing.T) {
	profile, err := slice.ParseProfile([]byte(`{"latency": 20, "plmnId": "20893", "snssai": "1-000001"}`))
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2030, 1, 5, 10, 0, 0, 0, time.UTC)
	active := slice.Slice{ID: "a", Profile: profile, Phase: slice.PhaseProvisioned, Version: 1}
	render := func(e event.Event, pairs ...string) {
		t.Helper()
		e.Time = now
		text, err := mns.RenderNotification(7, e)
		if err != nil {
			t.Fatal(err)
		}
		validateNotification(t, decode(t, text))
		decode(t, text).want(t, append(pairs, "notificationId", "7", "notificationType", string(e.Type), "eventTime", "2030-01-05T10:00:00Z")...)
	}
	render(event.Event{Type: event.SliceCreated, Slice: &active}, "attributeList/serviceProfileList/0/serviceProfileId", "a")
	render(event.Event{Type: event.SliceDeleted, Slice: &active}, "href", root+"/NetworkSlice=a")
	for text, change := range map[string]func(*slice.Slice){
		"the slice is locked":          func(s *slice.Slice) { s.Locked = true },
		"the slice is deleting":        func(s *slice.Slice) { s.Phase = slice.PhaseDeleting },
		"provisioning failed: no room": func(s *slice.Slice) { s.Phase, s.Cause = slice.PhaseFailed, "no room" },
		`the slice is named "b"`:       func(s *slice.Slice) { s.Name = "b" },
		"the policy is equal":          func(s *slice.Slice) { s.Policy = "equal" },
		"the split is pinned":          func(s *slice.Slice) { s.Pins = []slice.Pin{{}} },
	} {
		after := active
		change(&after)
		render(event.Event{Type: event.SliceChanged, Slice: &after, SliceBefore: &active}, "additionalText", text)
	}
	for i, kind := range event.AlarmKinds() {
		before := event.Alarm{
			ID: fmt.Sprint(i), Subject: event.Subject{SliceID: "a"}, RaisedAt: now,
			Condition: event.Condition{Kind: kind, Severity: event.Major, Detail: "bad"},
		}
		after := before
		after.Severity, after.ChangedAt = event.Critical, now
		render(event.Event{Type: event.AlarmRaised, Alarm: &before}, "perceivedSeverity", "MAJOR", "additionalText", "bad")
		render(event.Event{Type: event.AlarmChanged, Alarm: &after, AlarmBefore: &before},
			"changedAlarmAttributes", `{"perceivedSeverity":"MAJOR"}`, "perceivedSeverity", "CRITICAL")
		render(event.Event{Type: event.AlarmCleared, Alarm: &after}, "perceivedSeverity", "CLEARED")
	}
}

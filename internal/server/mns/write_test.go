package mns_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const (
	plant        = root + "/NetworkSlice=plant"
	plantProfile = "attributes/serviceProfileList/0/"
	plantBody    = `{"id": "plant", "attributes": {"serviceProfileList": [{"dLLatency": 40, "plmnId": "208-93", "snssai": "2-00000A"}]}}`
)

func TestLifeOfANetworkSlice(t *testing.T) {
	rig, oss := start(t)
	created := oss.do(http.StatusCreated, http.MethodPut, plant, plantBody)
	created.want(t, "objectInstance", "SubNetwork=1,NetworkSlice=plant",
		"attributes/administrativeState", "LOCKED", "attributes/operationalState", "DISABLED")
	if got := created.header.Get("Location"); got != plant {
		t.Errorf("Location is %s", got)
	}

	oss.do(http.StatusOK, http.MethodPatch, plant, `{"Attributes": {"administrativestate": "unlocked", "userLabel": "Plant 7"}}`)
	oss.await(plant, "attributes/operationalState", "ENABLED")
	testenv.Eventually(t, "the RAN's subnet is unlocked", func() bool {
		subnet, ok := rig.Network.Domain("ran").Subnet("plant")
		return ok && !subnet.Locked
	})
	oss.unchecked(http.MethodGet, "/api/v1/slices/plant", "").want(t, "name", "Plant 7", "state", "active")

	read := oss.get(strings.ReplaceAll(plant, "=", "%3D") + "/")
	version := read.header.Get("ETag")
	if again := oss.do(http.StatusOK, http.MethodPut, plant, read.String(), "If-Match: "+version); again.header.Get("ETag") != version {
		t.Errorf("writing back what was read made version %s of %s", again.header.Get("ETag"), version)
	}

	oss.do(http.StatusOK, http.MethodPut, plant, `{"attributes": {"serviceProfile": {"latency": "35 ms"}}}`).want(t,
		"attributes/administrativeState", "UNLOCKED", plantProfile+"dLLatency", "35", plantProfile+"plmnInfoList/0/snssai/sd", "00000A")
	oss.do(http.StatusPreconditionFailed, http.MethodDelete, plant, "", "If-Match: "+version)

	oss.do(http.StatusOK, http.MethodPatch, plant, `[
		{"op": "test", "path": "#/attributes/serviceProfileList/0/dllatency", "value": 35.0},
		{"op": "replace", "path": "/attributes/serviceProfileList/0/latency", "value": "30ms"},
		{"op": "copy", "from": "/attributes/serviceProfileList/0/dLLatency", "path": "/attributes/serviceProfileList/0/ulLatency"},
		{"op": "replace", "path": "/attributes/administrativeState", "value": "LOCKED"}]`, jsonPatch,
	).want(t, plantProfile+"dLLatency", "30", plantProfile+"uLLatency", "30", "attributes/operationalState", "DISABLED")
	core := oss.get(root + "/NetworkSliceSubnet=plant-core")
	core.want(t, "attributes/networkSliceSubnetType", "CN_SLICESUBNET", "attributes/administrativeState", "LOCKED")
	if ms, _ := core.at("attributes/sliceProfileList/0/cNSliceSubnetProfile/uLLatency").value.(float64); ms <= 0 || ms >= 30 {
		t.Errorf("the core has no share of the uplink's SLA: %s", core)
	}

	// With a domain down, the slice outlives its DELETE, and cannot be changed.
	rig.Network.Domain("core").SetFault(sim.Fault{Kind: sim.Down})
	oss.do(http.StatusNoContent, http.MethodDelete, plant, "")
	oss.get(plant).want(t, "attributes/networkSliceSubnetRef", "null")
	oss.do(http.StatusConflict, http.MethodPut, plant, plantBody)
	rig.Network.Domain("core").SetFault(sim.Fault{})
	testenv.Eventually(t, "the slice is gone", func() bool { return oss.try(http.MethodGet, plant, "").status == http.StatusNotFound })
	oss.do(http.StatusCreated, http.MethodPut, plant, plantBody)
}

func TestPostAssignsAnIDOnce(t *testing.T) {
	_, oss := start(t)
	const body = `{"NetworkSlice": [{"id": null, "attributes": {"serviceProfileList": [{"dLLatency": 40}]}}]}`
	first := oss.do(http.StatusCreated, http.MethodPost, root, body, "Idempotency-Key: k")
	oss.get(first.header.Get("Location")).want(t, "id", first.at("id").String(), "attributes/administrativeState", "LOCKED")
	oss.do(http.StatusCreated, http.MethodPost, root, body, "Idempotency-Key: k").want(t, "id", first.at("id").String())
}

func TestLooseEnvelopesAreRead(t *testing.T) {
	_, oss := start(t)
	const attributes = `"attributes": {"serviceProfileList": [{"dLLatency": 40}], "vendorField": null}`
	for _, body := range []string{`{"id": null, `, `{"id": "null", "class": "NetworkSlice", "href": "/a", `} {
		created := oss.do(http.StatusCreated, http.MethodPost, root, body+attributes+`}`)
		if created.want(t, "objectClass", "NetworkSlice"); created.at("id").String() == "null" {
			t.Errorf("%s was given no id", body)
		}
	}
}

func TestAStaleReadCanBeSentBackAsAPatch(t *testing.T) {
	_, oss := start(t)
	read := oss.do(http.StatusCreated, http.MethodPut, plant, plantBody).String()
	oss.do(http.StatusOK, http.MethodPatch, plant, strings.Replace(read, `"LOCKED"`, `"UNLOCKED"`, 1), mergePatch)
	oss.await(plant, "attributes/operationalState", "ENABLED")
	oss.do(http.StatusOK, http.MethodPatch, plant, read, mergePatch).want(t, "attributes/administrativeState", "LOCKED")
}

func TestRacingPutsMakeOneSlice(t *testing.T) {
	_, oss := start(t)
	statuses := make([]int, 8)
	var puts sync.WaitGroup
	for i := range statuses {
		puts.Go(func() { statuses[i] = oss.try(http.MethodPut, plant, plantBody).status })
	}
	puts.Wait()
	counts := map[int]int{}
	for _, status := range statuses {
		counts[status]++
	}
	if counts[http.StatusCreated] != 1 || counts[http.StatusOK] != len(statuses)-1 {
		t.Errorf("statuses are %v", statuses)
	}
}

func TestUnknownProfileAttributesAreKept(t *testing.T) {
	_, oss := start(t)
	id := oss.do(http.StatusCreated, http.MethodPost, profiles, "\uFEFF"+`{"serviceProfile": {"latency": "40", "serviceProfileId": "gold", "vendor": {"a": "<b>"}}}`).String()
	oss.unchecked(http.MethodGet, root+"/NetworkSlice="+id, "").want(t, plantProfile+"vendor/a", "<b>", plantProfile+"serviceProfileId", "gold")
}

func TestSubscriptionCanBeChanged(t *testing.T) {
	inbox := newRecipient(t)
	_, oss := start(t)
	const path = root + "/NtfSubscriptionControl=oss"
	body := `{"attributes": {"notificationRecipientAddress": "` + inbox.url + `", "notificationFilter": "",
		"scope": {"scopeType": "BASE_ALL"}, "notificationTypes": ["notifyMoiDeletion", "notifyChangedAlarm", "notifyMOIDeletion"]}}`
	oss.do(http.StatusCreated, http.MethodPut, path, body).want(t, "attributes/notificationTypes", `["notifyMOIDeletion","notifyChangedAlarmGeneral"]`)
	oss.do(http.StatusOK, http.MethodPut, path, body)
	oss.do(http.StatusOK, http.MethodPatch, path, `[{"op": "remove", "path": "/attributes/notificationTypes/1"}]`).
		want(t, "attributes/notificationTypes", `["notifyMOIDeletion"]`, "attributes/notificationRecipientAddress", inbox.url)

	oss.do(http.StatusCreated, http.MethodPut, plant, plantBody)
	oss.do(http.StatusNoContent, http.MethodDelete, plant, "")
	if inbox.next("notifyMOIDeletion"); inbox.read != 1 {
		t.Errorf("%d notifications of other types came first", inbox.read-1)
	}
	oss.do(http.StatusOK, http.MethodPatch, path, `{"attributes": {"notificationTypes": null}}`).want(t, "attributes/notificationTypes", "null")
}

func TestRefusalsNameTheirCauseAndChangeNothing(t *testing.T) {
	inbox := newRecipient(t)
	_, oss := start(t)
	version := oss.do(http.StatusCreated, http.MethodPut, plant, plantBody).header.Get("ETag")
	const (
		other        = root + "/NetworkSlice=other"
		job          = root + "/FeasibilityCheckAndReservationJob=j"
		subscription = root + "/NtfSubscriptionControl=s"
		profile      = `"serviceProfileList": [{"dLLatency": 40}]`
	)
	with := func(attributes string) string { return `{"attributes": {` + attributes + `}}` }
	address := `"notificationRecipientAddress": "` + inbox.url + `", `
	doubling := strings.Repeat(`{"op": "copy", "from": "/attributes/serviceProfileList", "path": "/attributes/serviceProfileList/-"},`, 40)
	for _, c := range []struct {
		status                    int
		request, body, names, why string
	}{
		{400, "POST " + profiles, `{"dLLatency": 20, "snssai": {"sst": 1, "sd": 1}}`, "snssai.sd", "decimal or hex"},
		{400, "POST " + profiles, `{`, "", "not JSON"},
		{409, "POST " + profiles, `{"dLLatency": 40, "plmnId": "20893", "snssai": "2-00000a"}`, "plmnInfoList", "plant"},
		{413, "POST " + profiles, `"` + strings.Repeat("a", 1<<20) + `"`, "", "1 MiB"},
		{405, "GET " + profiles, ``, "", "only POST"},
		{400, "DELETE " + profiles + "/plant?networkSliceDN=SubNetwork=1,NetworkSlice=other", ``, "", "networkSliceDN"},
		{404, "DELETE " + profiles + "/other?networkSliceDN=x", ``, "", "no ServiceProfile=other"},

		{400, "PUT " + other, with(``), "attributes.serviceProfileList", "is required"},
		{400, "PUT " + plant, with(`"administrativeState": "UNLOCKED"`), "attributes.serviceProfileList", "is required"},
		{400, "PUT " + other, with(`"serviceProfileList": [{"dLLatency": -1}]`), "attributes.serviceProfileList[0].dLLatency", "negative"},
		{422, "PUT " + other, with(`"serviceProfileList": [{"dLLatency": 40}, {"dLLatency": 50}]`), "attributes.serviceProfileList", "more than one profile"},
		{422, "PUT " + other, with(profile + `, "isolationProfileRef": "a=b"`), "attributes.isolationProfileRef", "not supported"},
		{400, "PUT " + other, with(profile + `, "colour": 1`), "attributes.colour", "is unknown"},
		{400, "PUT " + other, with(profile + `, "administrativeState": "SHUTTING_DOWN"`), "attributes.administrativeState", "LOCKED or UNLOCKED"},
		{400, "PUT " + other, `{` + profile + `}`, "serviceProfileList", "a resource has id"},
		{400, "PUT " + other, plantBody, "id", "the path names"},
		{400, "PUT " + other, `{"objectClass": "AlarmList"}`, "objectClass", "the path names"},
		{400, "PUT " + other, `{"attributes": []}`, "attributes.serviceProfileList", "is required"},
		{400, "PUT " + root + "/NetworkSlice=a%20b", with(profile), "id", "letters"},
		{400, "POST " + root, with(``), "objectClass", "must be NetworkSlice"},
		{409, "POST " + root, `{"id": "plant", "objectClass": "NetworkSlice"}`, "", "exists"},
		{405, "PUT " + root + "/NetworkSliceSubnet=plant-ran", with(``), "", "only GET"},
		{404, "GET " + root + "/NetworkSliceSubnet=plant-edge", ``, "", "no NetworkSliceSubnet"},
		{404, "GET " + root + "/ManagedElement=1", ``, "", "no such path"},
		{404, "GET " + root + "/AlarmList=2", ``, "", "no AlarmList"},
		{404, "PATCH " + other, with(``), "", "no NetworkSlice=other"},
		{404, "DELETE " + job, ``, "", "no FeasibilityCheck"},

		{403, "PATCH " + plant, with(`"operationalState": "ENABLED"`), "attributes.operationalState", "read-only"},
		{400, "PATCH " + plant, with(`"serviceProfileList": null`), "attributes.serviceProfileList", "is required"},
		{403, "PATCH " + plant, `[{"op": "remove", "path": "/attributes/operationalState"}]`, "attributes.operationalState", "read-only"},
		{400, "PATCH " + plant, `[{"op": "replace", "path": "/id", "value": "other"}]`, "id", "the path names"},
		{400, "PATCH " + plant, `[{"op": "remove", "path": "/attributes/absent"}]`, "/0", "operation 0"},
		{400, "PATCH " + plant, `[{"op": "merge", "path": "/attributes"}]`, "/0", "op: must be"},
		{400, "PATCH " + plant, `[{"op": "remove", "path": "/NetworkSlice=other"}]`, "/0", "another object"},
		{400, "PATCH " + plant, `[` + doubling + `{"op": "remove", "path": "/id"}]`, "/10", "operation 10"},
		{409, "PATCH " + plant, `[{"op": "replace", "path": "/attributes/administrativeState", "value": "UNLOCKED"},
			{"op": "test", "path": "/id", "value": null}]`, "/1", "failed"},

		{422, "PUT " + job, with(`"profile": {"dLLatency": 40}, "resourceReservation": true`), "attributes.resourceReservation", "resource reservation is not supported"},
		{422, "PUT " + job, with(`"profile": {"dLLatency": 40}, "feasibilityTimeWindow": {"startTime": "x"}`), "attributes.feasibilityTimeWindow", "not supported"},
		{422, "PUT " + job, with(`"profile": {"rANSliceSubnetProfile": {"dLLatency": 5}}`), "attributes.profile.rANSliceSubnetProfile", "not supported"},
		{400, "PUT " + job, with(`"resourceReservation": false`), "attributes.profile", "is required"},

		{400, "PUT " + subscription, with(``), "attributes.notificationRecipientAddress", "is required"},
		{400, "PUT " + subscription, with(`"notificationRecipientAddress": "oss"`), "attributes.notificationRecipientAddress", ""},
		{422, "PUT " + subscription, with(address + `"notificationFilter": "/a"`), "attributes.notificationFilter", "filter is not supported"},
		{422, "PUT " + subscription, with(address + `"notificationTypes": ["notifyHeartbeat"]`), "attributes.notificationTypes[0]", "notifyHeartbeat"},
		{422, "PUT " + subscription, with(address + `"scope": {"scopeType": "BASE_ONLY"}`), "attributes.scope", "not supported"},
		{400, "PUT " + subscription, with(address + `"scope": {"dataNodeSelector": "/a"}`), "attributes.scope.dataNodeSelector", "supported scope"},

		{400, "GET " + root + "?filter=/a", ``, "filter", "not supported"},
		{400, "GET " + plant + "?dataNodeSelector=/a", ``, "dataNodeSelector", "not supported"},
		{400, "GET " + root + "?scopeType=ALL", ``, "scopeType", "must be one of"},
		{400, "GET " + root + "?scopeType=BASE_SUBTREE", ``, "scopeLevel", "whole number"},
		{400, "GET " + root + "?scope=%7B", ``, "scope", "not JSON"},
		{400, "GET " + root + "?scope=BASE_ALL&scopeType=BASE_ONLY", ``, "scope", "disagrees"},
		{400, "GET " + plant + "?attributes=sliceProfileList", ``, "attributes", "is not one of"},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		got := oss.try(method, path, c.body)
		named := ""
		for _, place := range []string{"badAttributes/0", "badQueryParams/0", "badOp"} {
			if got.at(place).value != nil {
				named = got.at(place).String()
			}
		}
		if got.status != c.status || named != c.names || !strings.Contains(got.at("title").String(), c.why) {
			t.Errorf("%s %.200s:\n got %d %s\nwant %d naming %q for %q", c.request, c.body, got.status, got, c.status, c.names, c.why)
		}
	}
	oss.do(http.StatusBadRequest, http.MethodPatch, plant, `[]`, mergePatch)
	oss.do(http.StatusBadRequest, http.MethodPatch, plant, `{}`, jsonPatch)

	oss.get(root+"?scopeType=BASE_ALL").want(t, "NetworkSlice/1", "null", "FeasibilityCheckAndReservationJob", "null", "NtfSubscriptionControl", "null")
	if now := oss.get(plant).header.Get("ETag"); now != version {
		t.Errorf("the slice went from version %s to %s", version, now)
	}
}

package mns_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// FuzzRequests holds that no body and no query is the service's own fault.
func FuzzRequests(f *testing.F) {
	requests := []string{
		"PATCH " + root + "/NetworkSlice=s0", "PUT " + root + "/NetworkSlice=s0", "PATCH " + alarms,
		"PUT " + root + "/FeasibilityCheckAndReservationJob=j", "GET " + root,
	}
	for _, input := range []string{
		`{"id": "s0", "attributes": {"administrativeState": "LOCKED", "serviceProfileList": [{"latency": 20, "x": [null, {"a": null}]}]}}`,
		`{"attributes": {"operationalState": [null], "networkSliceSubnetRef": {"a": null}}}`,
		`{"attributes": {"alarmRecords": {"1": {"ackState": "ACKNOWLEDGED", "objectInstance": null}}}}`,
		`{"attributes": {"profile": {"latency": 20}, "recommendationRequest": true}}`,
		`[{"op": "add", "path": "/attributes/serviceProfileList/0/x", "value": [null]}, {"op": "test", "path": "/attributes/serviceProfileList/0/x", "value": [null]}]`,
		`[{"op": "replace", "path": "/attributes/serviceProfileList", "value": [null]}]`,
		`[{"op": "test", "path": "/attributes/serviceProfileList", "value": [null]}]`,
		`[{"op": "move", "from": "/attributes", "path": "/attributes/a"}, {"op": "replace", "path": "/", "value": null}]`,
		`[{"op": "copy", "from": "/attributes/alarmRecords/1", "path": "/attributes/alarmRecords/1/ackUserId"}]`,
		`scopeType=BASE_ALL&attributes=alarmRecords&fields=/attributes/sliceProfileList/0/plmnInfoList`,
	} {
		for i := range requests {
			f.Add(uint8(i), input)
		}
	}
	handler, _ := stored(f, 1)
	f.Fuzz(func(t *testing.T, which uint8, input string) {
		method, path, _ := strings.Cut(requests[int(which)%len(requests)], " ")
		request := httptest.NewRequest(method, path, strings.NewReader(input))
		if method == http.MethodGet {
			request.URL.RawQuery = input
		}
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, request)
		if answer.Code >= http.StatusInternalServerError || answer.Code != http.StatusNoContent && !json.Valid(answer.Body.Bytes()) {
			t.Errorf("%s %s %s: %d %s", method, path, input, answer.Code, answer.Body)
		}
	})
}

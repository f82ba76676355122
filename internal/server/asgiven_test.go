package server_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// release16 is a whole profile with the names and types of Release 16 clients.
const release16 = `{"sST": "embb", "sNSSAI": "01-00AB12", "plmnIdList": "460-00|460-01", "latency": "40", "reliability": "",
	"uEMobilityLevel": "stationary", "resourceSharingLevel": "non-shared", "maxNumberofUEs": 1000, "maxNumberofConns": 500,
	"coverageArea": "Springfield;Harbour", "dLThptPerSlice": 1000, "uLThptPerUE": "100", "dLThptPerUE": {"guaThpt": 5},
	"maxPktSize": 1500, "availability": 99.9, "survivalTime": null, "activityFactor": 20, "termDensity": 10}`

func TestAWholeRelease16ProfileRunsOnBothAPIs(t *testing.T) {
	t.Parallel()
	c := start(t)
	allocated := c.do("POST", profilesPath, release16)
	id := decode[string](allocated, 201)
	if warnings := allocated.header.Values("Warning"); len(warnings) != 3 || !strings.HasPrefix(warnings[0], `299 nsmf "coverageArea is kept`) {
		t.Errorf("warnings: %q", warnings)
	}
	// The simulated domains refuse what their schemas lack, so active means that none of it reached them.
	s := c.await("the slice runs", id, func(s api.Slice) bool { return s.State == api.StateActive })
	kept := s.Profile.AdditionalProperties
	if string(kept["coverageArea"]) != `"Springfield;Harbour"` || string(kept["dLThptPerSlice"]) != "1000" || len(s.Warnings) != 3 {
		t.Errorf("the native API has %s, with the warnings %q", kept, s.Warnings)
	}

	path := "/3GPPManagement/ProvMnS/v19/SubNetwork=1/NetworkSlice=" + id
	rewritten := c.do("PUT", path, string(c.get(path).want(200).body)).want(200)
	if rewritten.header.Get("ETag") != `"1"` || len(rewritten.header.Values("Warning")) != 3 {
		t.Errorf("writing back what was read gave %v", rewritten.header)
	}
	c.do("PATCH", path, `[{"op": "replace", "path": "/attributes/serviceProfileList/0/dLThptPerSliceAsGiven", "value": 2000}]`).want(200)
	profile := decode[map[string]json.RawMessage](c.get(profilesPath+"/"+id), 200)
	for name, want := range map[string]string{"coverageArea": `"Springfield;Harbour"`, "dLThptPerSlice": "2000", "uLThptPerUE": `"100"`} {
		if got := string(profile[name+"AsGiven"]); got != want {
			t.Errorf("%sAsGiven is %s, want %s", name, got, want)
		}
		delete(profile, name+"AsGiven")
	}
	official, _ := json.Marshal(profile)
	testenv.Schemas(t).Validate(t, "TS28541_SliceNrm.yaml", "ServiceProfile", official)
}

func TestWhatWasReadCanBeSentBack(t *testing.T) {
	t.Parallel()
	c := start(t)
	id := c.create(`{"name": "a", "profile": {"dLLatency": 40, "snssai": "1-00000A", "note": 1}}`).ID
	path := pathOf(id)
	c.await("the slice runs", id, func(s api.Slice) bool { return s.State == api.StateActive })
	read := string(c.do("PUT", path+"/pin", `{"pins": `+strings.Replace(pins, "%d", "5", 1)+`}`).want(200).body)
	edited := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(read) }

	if s := decode[api.Slice](c.do("PATCH", path, read), 200); s.Version != 2 {
		t.Errorf("writing back what was read made version %d", s.Version)
	}
	s := decode[api.Slice](c.do("PATCH", path, edited(`"dLLatency":40`, `"dLLatency":45`, `"name":"a"`, `"name":"b"`)), 200)
	if s.Name != "b" || *s.Profile.DLLatency != 45 || len(s.Pins) != 3 {
		t.Errorf("edited: %+v", s)
	}
	for body, field := range map[string]string{
		edited(id, "other"):                              "id",
		edited(`"state":"active"`, `"state":"locked"`):   "state",
		edited(`"targetMs":5}`, `"targetMs":6}`):         "pins",
		edited(`"version"`, `"verzion"`):                 "verzion",
		`{"state": "locked"}`:                            "state",
		`{"dLLatency": 30, "polcy": "x"}`:                "polcy",
		`{"dLLatency": 30, "profile": {"uLLatency": 9}}`: "dLLatency",
	} {
		c.do("PATCH", path, body).wantProblem(400, api.ProblemCodeInvalid, field)
	}
	for _, body := range []string{`{"latency": "50ms"}`, `{"serviceProfile": {"dLLatency": 50}, "name": "c"}`} {
		if s := decode[api.Slice](c.do("PATCH", path, body), 200); *s.Profile.DLLatency != 50 {
			t.Errorf("%s gave %g ms", body, *s.Profile.DLLatency)
		}
	}

	c.do("POST", slicesPath, edited("00000A", "00000B")).wantProblem(400, api.ProblemCodeInvalid, "pins")
	c.do("DELETE", path+"/pin", "").want(200)
	read = string(c.do("POST", path+"/lock", "").want(200).body)
	twin := c.create(edited("00000A", "00000B"))
	if twin.ID == id || twin.State != api.StateLocked || !slices.Equal(twin.Warnings, []string{`unknown attributes are kept, but not acted on: "note"`}) {
		t.Errorf("the copy is %+v", twin)
	}

	frozen := string(c.do("PUT", "/api/v1/freeze", `{"frozen": true}`).want(200).body)
	if decode[api.Freeze](c.do("PUT", "/api/v1/freeze", strings.Replace(frozen, "true", "false", 1)), 200).Frozen {
		t.Error("still frozen")
	}
}

package nssmfclient

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

type sent struct {
	line string
	body []byte
}

// recording returns a client, and what it has sent since the last look.
func recording(t *testing.T, kind config.Kind) (*Client, func() sent) {
	last := make(chan sent, 1)
	return connect(t, kind, func(w http.ResponseWriter, r *http.Request) {
		if answer(http.StatusNoContent, "")(w, r); r.Method != http.MethodGet {
			body, _ := io.ReadAll(r.Body)
			last <- sent{r.Method + " " + r.RequestURI + " " + r.Header.Get("Content-Type"), body}
		}
	}, nil), func() sent { return <-last }
}

func sameJSON(t *testing.T, got []byte, want string) {
	t.Helper()
	var gotValue, wantValue any
	must(t, json.Unmarshal(got, &gotValue))
	must(t, json.Unmarshal([]byte(want), &wantValue))
	if diff := cmp.Diff(wantValue, gotValue); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestProvMnSMessages(t *testing.T) {
	const path, plmns = " /ProvMnS/v19/SubNetwork=1/NetworkSliceSubnet=a%2Cb%3Dc%2F ", `[{"plmnId": {"mcc": "001", "mnc": "01"}, "snssai": {"sst": 1}}]`
	profile, err := slice.ParseProfile([]byte(`{"dLLatency": 30, "plmnInfoList": ` + plmns + `}`))
	must(t, err)
	client, last := recording(t, config.RAN)
	subnet := Subnet{ID: "a,b=c/", Profile: profile, Targets: [2]int64{14_200, 1}}

	must(t, client.Create(t.Context(), subnet))
	put := last()
	equal(t, "create", put.line, "PUT"+path+"application/json")
	sameJSON(t, put.body, `{"id": "a,b=c/", "objectClass": "NetworkSliceSubnet", "attributes": {
		"networkSliceSubnetType": "RAN_SLICESUBNET", "administrativeState": "UNLOCKED",
		"sliceProfileList": [{"plmnInfoList": `+plmns+`, "rANSliceSubnetProfile": {"dLLatency": 14.2, "uLLatency": 0.001}}]}}`)

	subnet.Locked, subnet.Targets[1] = true, 0
	must(t, client.Update(t.Context(), subnet))
	patch := last()
	equal(t, "update", patch.line, "PATCH"+path+"application/merge-patch+json")
	sameJSON(t, patch.body, `{"id": "a,b=c/", "attributes": {"administrativeState": "LOCKED",
		"sliceProfileList": [{"plmnInfoList": `+plmns+`, "rANSliceSubnetProfile": {"dLLatency": 14.2}}]}}`)

	must(t, client.Delete(t.Context(), subnet.ID))
	equal(t, "delete", last().line, "DELETE"+path)
	fails(t, client.Create(t.Context(), Subnet{ID: "a"}), Rejected, "not sent")
}

func TestEveryAttributeIsPassedDownAsTheOfficialSchemasHaveIt(t *testing.T) {
	const file = "TS28541_SliceNrm.yaml"
	schemas := testenv.Schemas(t)
	text, err := os.ReadFile("testdata/every-attribute.json")
	must(t, err)
	schemas.Validate(t, file, "ServiceProfile", text)
	for _, name := range schemas.Attributes(t, file, "ServiceProfile") {
		equal(t, "the profile has "+name, bytes.Contains(text, []byte(`"`+name+`"`)), true)
	}
	profile, err := slice.ParseProfile(bytes.Replace(text, []byte("{"), []byte(`{"vendorHint": 1,`), 1))
	must(t, err)
	subnet := Subnet{ID: "a", Profile: profile, Targets: [2]int64{14_200, 9_000}}

	for kind, c := range map[config.Kind]struct {
		schema string
		values map[string]string
	}{
		config.RAN: {"RANSliceSubnetProfile", map[string]string{
			"activityFactor": "13", "nROperatingBands": `["n78"]`, "dLMaxPktSize": "1500", "uLThptPerSliceSubnet": `{"guaThpt":500}`,
		}},
		config.Core: {"CNSliceSubnetProfile", map[string]string{
			"maxNumberOfPDUSessions": "800", "resourceSharingLevel": `"NON_SHARED"`, "uLLatency": "9",
			"dLReliability": "99.975", "uLReliability": "99.9", "availability": "99.9975", "dLPktDelayVariation": "0.5",
		}},
	} {
		client, last := recording(t, kind)
		must(t, client.Update(t.Context(), subnet))
		schemas.Validate(t, file, "NetworkSliceSubnet-Single", last().body)
		must(t, client.Create(t.Context(), subnet))
		body := last().body
		schemas.Validate(t, file, "NetworkSliceSubnet-Single", body)
		misspelt := bytes.Replace(body, []byte("dLThptPerSliceSubnet"), []byte("dLThptPerSlice"), 1)
		equal(t, "the check sees a wrong name", schemas.Check(file, "NetworkSliceSubnet-Single", misspelt) != nil, true)

		var resource subnetResource
		must(t, json.Unmarshal(body, &resource))
		attributes := resource.Attributes.Profiles[0].RAN
		if kind == config.Core {
			attributes = resource.Attributes.Profiles[0].Core
		}
		want := slices.DeleteFunc(schemas.Attributes(t, file, c.schema), func(name string) bool {
			return name == "coverageAreaTAList" || name == "energyEfficiency" // No ServiceProfile attribute converts to these.
		})
		if diff := cmp.Diff(want, slices.Sorted(maps.Keys(attributes))); diff != "" {
			t.Errorf("%s -want +got:\n%s", kind, diff)
		}
		for name, value := range c.values {
			equal(t, name, string(attributes[name]), value)
		}
	}
}

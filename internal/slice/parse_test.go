package slice

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func canonical(t testing.TB, p Profile) string {
	t.Helper()
	text, err := p.MarshalJSON()
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func mustParse(t testing.TB, body string) Profile {
	t.Helper()
	p, err := ParseProfile([]byte(body))
	if err != nil {
		t.Fatalf("%s: %v", body, err)
	}
	return p
}

func wantInvalid(t *testing.T, input string, err error, field, cause string) {
	t.Helper()
	got, ok := errors.AsType[*InvalidError](err)
	if !ok || got.Field != field || !strings.Contains(got.Cause, cause) {
		t.Errorf("%.200s: error = %v, want field %q and a cause with %q", input, err, field, cause)
	}
}

// spelledForms maps a canonical profile to the ways in which it arrives.
var spelledForms = map[string][]string{
	`{"dLLatency":5,"plmnInfoList":[{"plmnId":{"mcc":"460","mnc":"00"},"snssai":{"sst":1}},{"plmnId":{"mcc":"460","mnc":"01"},"snssai":{"sst":1}}]}`: {
		`{"latency":5,"plmnIdList":"460-00|460-01","snssai":1}`, `{"latency":5,"plmnIdList":"46000, 46001,","sNSSAIList":"1;embb"}`,
	},
	`{"dLLatency":5,"kPIMonitoring":{"kPIList":["a","b"]},"networkSliceSharingIndicator":"SHARED","sliceSimultaneousUse":2,"uLThptPerSlice":{"guaThpt":1,"maxThpt":2}}`: {
		`{"latency":5,"kPIMonitoring":"a, b","resourceSharingLevel":true,"sliceSimultaneousUse":"TWO","uLThptPerSlic":{"guaranteed":1,"maximumThpt":2}}`,
	},
	`{"coverageArea":["Town",7],"dLLatency":5,"dLThptPerUE":100,"maxDLDataVolume":"10 GB","survivalTime":"30 days","uLThptPerUE":"5 Mbps"}`: {
		`{"latency":5,"CoverageArea":["Town",7],"dlThptPerUeAsGiven":100,"maxDLDataVolume":"10 GB","survivalTime":"30 days","ulThptPerUE":"5 Mbps"}`,
	},
	`{"dLLatency":20}`: {
		`{"dLLatency":"20"}`, `{"dLLatency":"20ms"}`, `{"dLLatency":"20 ms"}`, `{"dLLatency":" 20\u00a0MS "}`,
		`{"dLLatency":"0.02s"}`, `{"dLLatency":"20000us"}`, `{"dLLatency":"20000 µs"}`, `{"dLLatency":2e1}`,
		`{"latency":20}`, `{"dlLatency":20}`, `{"DLLATENCY":20}`, `{"dl_latency":20}`, `{" dLLatency ":20}`,
		`{"latency":"20ms","dLLatency":20.0}`, `{"latency":0,"dLLatency":20}`, `{"latency":20,"dLLatency":null}`,
		`{"serviceProfile":{"latency":20}}`, `{"ServiceProfileList":[{"latency":20}]}`,
		`{"dLLatency":20,"uLLatency":0}`, `{"dLLatency":20,"uLLatency":"0 ms"}`, `{"dLLatency":20,"uLLatency":""}`,
		`{"dLLatency":20,"sst":null,"coverageArea":[],"plmnInfoList":[],"dLThptPerUE":{"maxThpt":""},"note":null}`,
		"\uFEFF{\r\n\"dLLatency\": 20\r\n}\r\n", "\xFF\xFE{\x00\"\x00l\x00a\x00t\x00e\x00n\x00c\x00y\x00\"\x00:\x002\x000\x00}\x00",
	},
	`{"uLLatency":1.1}`: {`{"dLLatency":0,"ulLatency":"0.0011 s"}`, `{"uLLatency":"1100us"}`},
	`{"dLLatency":5,"dLReliability":99.999}`: {
		`{"latency":5,"reliability":"99.999%"}`, `{"latency":5,"dlReliability":"99.999 %"}`, `{"latency":5,"dLReliability":"99.999"}`,
	},
	`{"dLLatency":5,"plmnInfoList":[{"plmnId":{"mcc":"460","mnc":"00"},"snssai":{"sst":1,"sd":"00000A"}}]}`: {
		`{"latency":5,"pLMNInfoList":[{"pLMNId":{"MCC":460,"mnc":"00"},"sNSSAI":{"sST":"001","SD":"00000a"}}]}`,
		`{"latency":5,"plmnInfoList":[{"plmnId":"460-00","snssai":"01-00000A"}]}`,
		`{"latency":5,"plmnInfoList":{"plmnId":"46000","snssai":{"sst":"embb","sd":"0x00000A"}}}`,
		`{"latency":5,"plmnInfoList":[{"mcc":460,"mnc":0,"sst":"1","sd":" 00000a "}]}`,
		`{"latency":5,"plmnInfoList":[{"plmnId":"460/00"}],"snssai":"0100000a"}`,
		`{"latency":5,"plmnInfoList":[{"plmnId":46000,"snssai":"eMBB:00000A"},{"plmnId":"460 00","snssai":"1-00000a"}]}`,
		`{"latency":5,"pLMNIdList":["460-00"],"sNSSAIList":["001-00000A"]}`,
		`{"latency":5,"plmnId":"46000","snssai":"1-00000A","plmnInfoList":[{"plmnId":"46000","snssai":"1-00000A"}]}`,
	},
	`{"dLLatency":5,"plmnInfoList":[{"plmnId":{"mcc":"460","mnc":"01"},"snssai":{"sst":1}},{"plmnId":{"mcc":"460","mnc":"01"},"snssai":{"sst":2,"sd":"000002"}},` +
		`{"plmnId":{"mcc":"460","mnc":"001"},"snssai":{"sst":1}},{"plmnId":{"mcc":"460","mnc":"001"},"snssai":{"sst":2,"sd":"000002"}}]}`: {
		`{"latency":5,"pLMNIdList":["460-01",{"mcc":"460","mnc":"001"}],"sNSSAIList":[{"sst":1},"2-000002","1-ffffff"]}`,
	},
	`{"dLLatency":5,"plmnInfoList":[{"snssai":{"sd":"00000A","sst":2}}],"sst":2}`: {
		`{"latency":5,"sST":"URLLC","sd":"00000a"}`, `{"latency":5,"sst":2,"snssai":{"sd":"00000a"}}`,
	},
	`{"dLLatency":5,"networkSliceSharingIndicator":"NON_SHARED"}`: {
		`{"latency":5,"networkSliceSharingIndicator":"non-shared"}`, `{"latency":5,"resourceSharingLevel":"Non Shared"}`,
		`{"latency":5,"resourceSharingLevel":"nonShared"}`,
	},
	`{"availability":99.9,"dLLatency":5,"dLMaxPktSize":{"maxsize":1500},"delayTolerance":{"support":"NOT_SUPPORTED"},` +
		`"maxNumberofPDUSessions":{"nOofPDUSessions":7},"maxNumberofUEs":{"3GPPNoOfUEs":200},"survivalTime":10,"uEMobilityLevel":"FULL_MOBILITY"}`: {
		`{"latency":5,"availability":"99.9%","maxPktSize":"1500","delayTolerance":false,"maxNumberofConns":{"nOofConn":7},
		  "maxNumberOfUEs":200,"survivalTime":"10ms","ueMobilityLevel":"fully mobility"}`,
	},
	`{"dLLatency":5,"dLThptPerUE":{"Burst":[1],"maxThpt":1000,"servAttrCom":{"tagging":["FUNCTION"]}}}`: {
		`{"latency":5,"dlThptPerUe":{"MaxThpt":"1e3","Burst":[1],"servattrcom":{"Tagging":["function","FUNCTION"]}}}`,
	},
	`{"Vendor":{"a":null,"big":12345678901234567890123,"list":["",1.50]},"coverageAreaTAList":[],"dLLatency":5}`: {
		`{"Vendor":{"list":["",1.50],"a":null,"big":12345678901234567890123},"serviceProfile":{"latency":5,"coverageAreaTAList":[]}}`,
	},
	`{"dLLatency":5,"plmnInfoList":[{"note":"x","plmnId":{"mcc":"001","mnc":"01","nid":"7"},"sliceExpiryTime":"2030-01-05T10:00:00Z","snssai":{"label":"y","sst":0}}]}`: {
		`{"latency":5,"plmnInfoList":[{"plmnId":{"mcc":1,"mnc":1,"nid":"7"},"snssai":{"sst":0,"label":"y"},"SliceExpiryTime":"2030-01-05 10:00:00z","note":"x"}]}`,
	},
}

func TestParseProfileReadsEverySpelling(t *testing.T) {
	for want, forms := range spelledForms {
		for _, form := range append(forms, want) {
			if got := canonical(t, mustParse(t, form)); got != want {
				t.Errorf("%s\n got %s\nwant %s", form, got, want)
			}
		}
	}
}

func TestParseProfileReadsCodes(t *testing.T) {
	for given, want := range map[string]PLMN{
		`"mcc":460,"mnc":93`: {"460", "93"}, `"mcc":1,"mnc":1`: {"001", "01"}, `"mcc":310,"mnc":410`: {"310", "410"},
		`"mcc":"1","mnc":"01"`: {"001", "01"}, `"mcc":"001","mnc":"001"`: {"001", "001"}, `"mcc":460.0,"mnc":"00"`: {"460", "00"},
		`"plmnId":"310410"`: {"310", "410"}, `"plmnId":"00101"`: {"001", "01"},
	} {
		if got := mustParse(t, `{"latency":1,`+given+`}`).PLMNInfoList[0].PLMN; got != want {
			t.Errorf("%s: got %v, want %v", given, got, want)
		}
	}
	for given, want := range map[string]int{
		`"001"`: 1, `"1"`: 1, `"embb"`: 1, `"URLLC"`: 2, `"MIoT"`: 3, `"mMTC"`: 3, `"V2X"`: 4, `"010"`: 10, `"0x80"`: 128, `0`: 0, `255`: 255,
	} {
		if got := mustParse(t, `{"latency":1,"snssai":{"sst":`+given+`}}`).PLMNInfoList[0].SNSSAI; got != (SNSSAI{SST: want}) {
			t.Errorf("%s: got %v, want SST %d", given, got, want)
		}
	}
}

var refusedForms = []struct{ body, field, cause string }{
	{`{"latency":1,"plmnInfoList":[{"snssai":{"sst":1,"sd":100001}}]}`, "plmnInfoList[0].snssai.sd", "decimal or hex"},
	{`{"latency":1,"snssai":{"sst":1,"sd":"A"}}`, "snssai.sd", "six hex digits"},
	{`{"latency":1,"snssai":{"sst":1,"sd":"0x00000G"}}`, "snssai.sd", "six hex digits"},
	{`{"latency":1,"sNSSAIList":["1-0000000A"]}`, "sNSSAIList[0].sd", "six hex digits"},
	{`{"latency":1,"snssai":{"sst":256}}`, "snssai.sst", "0 to 255"},
	{`{"latency":1,"sst":-1}`, "sst", "0 to 255"},
	{`{"latency":1,"sst":1.5}`, "sst", "0 to 255"},
	{`{"latency":1,"snssai":"000001"}`, "snssai", "must be an S-NSSAI"},
	{`{"latency":1,"snssai":"10000001"}`, "snssai", "must be an S-NSSAI"},
	{`{"latency":1,"sd":"000001"}`, "snssai.sst", "is missing"},
	{`{"latency":1,"sst":2,"snssai":"1-000001"}`, "sst", "disagrees"},
	{`{"latency":1,"sd":"000002","snssai":"1-000001"}`, "sd", "disagree"},
	{`{"latency":1,"plmnInfoList":[{"sst":2,"snssai":"1"}]}`, "plmnInfoList[0].sst", "disagree"},
	{`{"latency":1,"plmnId":{"mcc":"460"}}`, "plmnId.mnc", "is missing"},
	{`{"latency":1,"plmnId":{"mcc":4600,"mnc":1}}`, "plmnId.mcc", "three digits"},
	{`{"latency":1,"plmnId":{"mcc":460,"mnc":-1}}`, "plmnId.mnc", "two or three digits"},
	{`{"latency":1,"plmnId":101}`, "plmnId", "must be a PLMN"},
	{`{"latency":1,"plmnId":"46000","mcc":460,"mnc":1}`, "plmnId", "disagree"},
	{`{"latency":1,"pLMNIdList":["46001"],"plmnInfoList":[{"plmnId":"46000"}]}`, "plmnInfoList", "disagrees with the PLMNs"},
	{`{"latency":1,"snssai":"2","plmnInfoList":[{"snssai":"1"}]}`, "plmnInfoList", "disagrees with the S-NSSAIs"},
	{`{"latency":1,"plmnInfoList":[{"snssai":"1","a":1},{"snssai":"1","a":2}]}`, "plmnInfoList", "twice"},
	{`{}`, "dLLatency", "no latency"},
	{`{"dLLatency":0,"uLLatency":""}`, "dLLatency", "no latency"},
	{`{"dLLatancy":20}`, "dLLatency", `"dLLatancy" is not an attribute`},
	{`{"dLLatency":-1}`, "dLLatency", "negative"},
	{`{"dLLatency":20,"uLLatency":"-5ms"}`, "uLLatency", "negative"},
	{`{"dLLatency":0.001}`, "dLLatency", "out of range"},
	{`{"dLLatency":600001}`, "dLLatency", "out of range"},
	{`{"dLLatency":"1e999"}`, "dLLatency", "out of range"},
	{`{"dLLatency":"NaN"}`, "dLLatency", "must be a number in ms"},
	{`{"dLLatency":"20 m"}`, "dLLatency", "must be a number in ms"},
	{`{"dLLatency":true}`, "dLLatency", "must be a number in ms"},
	{`{"dLLatency":"1,500"}`, "dLLatency", "ambiguous"},
	{`{"dLLatency":20,"latency":30}`, "dLLatency", `both "dLLatency" and "latency"`},
	{`{"dLLatency":20,"dlLatency":30}`, "dLLatency", "disagree"},
	{`{"dLLatency":20,"dLLatency":30}`, "dLLatency", "twice"},
	{`{"dLLatency":20,"serviceProfile":{"dLLatency":30}}`, "dLLatency", "twice"},
	{`{"latency":1,"x":{"a":1,"a":2}}`, "x.a", "twice"},
	{`{"latency":1,"reliability":0.999}`, "reliability", "looks like a fraction"},
	{`{"latency":1,"dLReliability":101}`, "dLReliability", "out of range"},
	{`{"latency":1,"dLThptPerUE":-100}`, "dLThptPerUE", "guaThpt, maxThpt"},
	{`{"latency":1,"survivalTime":"-3 days"}`, "survivalTime", "must be a number in ms"},
	{`{"latency":1,"survivalTime":"1,5"}`, "survivalTime", "ambiguous"},
	{`{"latency":1,"plmnIdList":"460-00|39-01"}`, "pLMNIdList[1]", "must be a PLMN"},
	{`{"profle":{"dLLatency":20}}`, "dLLatency", `"profle" is not an attribute`},
	{`{"latency":1,"maxNumberofUEs":1.5}`, "maxNumberofUEs.3GPPNoOfUEs", "whole number"},
	{`{"latency":1,"uEMobilityLevel":"fast"}`, "uEMobilityLevel", "one of STATIONARY"},
	{`{"latency":1,"coverageArea":true}`, "coverageArea", "geoPolygon"},
	{`{"latency":1,"sliceAvailability":[{"startTime":"2030-01-05T10:00:00"}]}`, "sliceAvailability[0].startTime", "with its zone"},
	{`{"serviceProfileList":[{"latency":1},{"latency":2}]}`, "serviceProfileList", "several profiles"},
	{`[]`, "", "a profile is a JSON object"},
	{`null`, "", "a profile is a JSON object"},
	{``, "", "empty"},
	{"{\n\"latency\": 1,\n}", "", "not JSON: line 3"},
	{`{"latency":1}{}`, "", "not JSON"},
	{"{\"latency\":1,\"a\":\"\xFC\"}", "", "not UTF-8"},
	{`{"latency":1,"a":[0,1e999]}`, "a[1]", "too large"},
	{`{"latency":1e-999999999}`, "latency", "too small"},
}

func TestParseProfileRefuses(t *testing.T) {
	for _, c := range refusedForms {
		_, err := ParseProfile([]byte(c.body))
		wantInvalid(t, c.body, err, c.field, c.cause)
	}
}

func TestLimitsPassAtTheBoundAndRefuseBeyond(t *testing.T) {
	with := func(value string) string { return `{"dLLatency":1,"x":` + value + `}` }
	zeros := func(n int) string { return "[0" + strings.Repeat(",0", n-1) + "]" }
	for _, c := range []struct {
		limit        int
		body         func(n int) string
		field, cause string
	}{
		{maxProfileDepth, func(n int) string { return with(strings.Repeat("[", n-1) + strings.Repeat("]", n-1)) }, "x[0][0]", "nested"},
		{maxListLength, func(n int) string { return with(zeros(n)) }, "x", "more than 1000 items"},
		{maxValues/1000 - 1, func(n int) string { return with("[" + strings.Repeat(zeros(1000)+",", n) + "0]") }, "", "values"},
		{maxKeyLength, func(n int) string { return with(`{"` + strings.Repeat("k", n) + `":1}`) }, "x", "attribute name"},
		{maxNumberLength, func(n int) string { return with(strings.Repeat("1", n)) }, "x", "too long"},
		{maxProfileBytes, func(n int) string { return with(`"` + strings.Repeat("s", n-len(with(`""`))) + `"`) }, "", "bytes"},
		{maxPLMNInfos, func(n int) string {
			ssts := make([]string, n)
			for i := range ssts {
				ssts[i] = fmt.Sprint(i)
			}
			return `{"latency":1,"sNSSAIList":[` + strings.Join(ssts, ",") + `]}`
		}, "plmnInfoList", "more than 64"},
	} {
		mustParse(t, c.body(c.limit))
		_, err := ParseProfile([]byte(c.body(c.limit + 1)))
		wantInvalid(t, c.body(c.limit+1), err, c.field, c.cause)
	}
}

func TestCheckJSONRefusesDeepNestingWithoutBuildingIt(t *testing.T) {
	body := []byte(strings.Repeat("[", 5000) + strings.Repeat("]", 5000))
	_, err := CheckJSON(body)
	wantInvalid(t, "5,000 lists", err, "[0][0][0]", "more than 32 levels")
	if allocations := testing.AllocsPerRun(1, func() { _, _ = CheckJSON(body) }); allocations > 50 {
		t.Errorf("%v allocations", allocations)
	}
	if _, err := CheckJSON([]byte(`{"a":"\\\"` + strings.Repeat("[,", 5000) + `"}`)); err != nil {
		t.Errorf("brackets inside a string: %v", err)
	}
}

func TestFields(t *testing.T) {
	found, unknown, err := Fields([]byte(`{"NAME":"a","name":"a","Policy":null,"profile":null,"Profile":{"a": 1},"colour":1}`), "name", "policy", "profile")
	if got := fmt.Sprintf("%s %s", found, unknown); err != nil || got != `map[name:"a" policy:null profile:{"a": 1}] [colour]` {
		t.Errorf("got %s, %v", got, err)
	}
	_, _, err = Fields([]byte(`{"name":"a","Name":"b"}`), "name")
	wantInvalid(t, "two names", Within("slice", err), "slice.name", "disagree")
	_, _, err = Fields([]byte(`[]`), "name")
	wantInvalid(t, "a list", err, "", "must be a JSON object")
}

func TestNamesAndIDs(t *testing.T) {
	for name, valid := range map[string]bool{
		"": true, `<b>Zürich's "robots"</b> 🤖`: true, strings.Repeat("é", 256): true,
		strings.Repeat("é", 257): false, "a\nb": false, "a\x00": false, "\x1b[31m": false, "\xFF": false,
	} {
		if err := ValidateName(name); (err == nil) != valid {
			t.Errorf("name %q: %v", name, err)
		}
	}
	for id, valid := range map[string]bool{
		"1": true, "Slice_1.a-b": true, strings.Repeat("a", 128): true,
		strings.Repeat("a", 129): false, "": false, "..": false, "a/b": false, "a,b": false, "a=b": false, "a b": false, "a\n": false,
	} {
		if err := ValidateID(id); (err == nil) != valid {
			t.Errorf("id %q: %v", id, err)
		}
	}
}

package slice

import (
	"strings"
	"testing"
)

func completed(t testing.TB, body string, previous Profile) Profile {
	t.Helper()
	return mustParse(t, body).Complete(previous, PLMN{"001", "01"}, func() string { return "00ABCD" })
}

func keys(p Profile) string {
	var keys []string
	for _, info := range p.PLMNInfoList {
		keys = append(keys, info.Key())
	}
	return strings.Join(keys, " ")
}

func TestKeyTellsSlicesApartAsNetworksDo(t *testing.T) {
	key := func(plmn, snssai string) string {
		return keys(completed(t, `{"latency":1,"plmnId":"`+plmn+`","snssai":"`+snssai+`"}`, Profile{}))
	}
	if key("460-01", "1") != key("460-01", "1-ffffff") || key("460-01", "1-00000a") != key("460-01", "1-00000A") {
		t.Error("one slice has two keys")
	}
	if key("460-01", "1") == key("460-001", "1") || key("460-01", "1") == key("460-01", "1-000000") {
		t.Error("two slices have one key")
	}
}

func TestComplete(t *testing.T) {
	old := completed(t, `{"latency":1,"plmnInfoList":[{"plmnId":"46000","snssai":"2-000001"},{"plmnId":"46001","snssai":"2-000002"}]}`, Profile{})
	for _, c := range []struct {
		given    string
		previous Profile
		want     string
	}{
		{`"a":1`, Profile{}, "001-01/1-00ABCD"},
		{`"sst":"urllc"`, Profile{}, "001-01/2-00ABCD"},
		{`"sst":0`, Profile{}, "001-01/0-00ABCD"},
		{`"snssai":{"sst":3}`, Profile{}, "001-01/3-FFFFFF"},
		{`"pLMNIdList":["46000","46001"]`, Profile{}, "460-00/1-00ABCD 460-01/1-00ABCD"},
		{`"a":1`, old, "460-00/2-000001 460-01/2-000002"},
		{`"sst":3`, old, "460-00/3-000001 460-01/3-000002"},
		{`"plmnId":"46001"`, old, "460-01/2-000002"},
		{`"plmnId":"20893"`, old, "208-93/2-000001 208-93/2-000002"},
		{`"snssai":"1"`, old, "460-00/1-FFFFFF 460-01/1-FFFFFF"},
		{`"plmnId":"20893","snssai":"1-000009"`, old, "208-93/1-000009"},
	} {
		if got := keys(completed(t, `{"latency":1,`+c.given+`}`, c.previous)); got != c.want {
			t.Errorf("%s after %q: got %s, want %s", c.given, keys(c.previous), got, c.want)
		}
	}
	if sd := completed(t, `{"latency":1,"snssai":{"sst":3}}`, Profile{}).PLMNInfoList[0].SNSSAI.SD; sd != "" {
		t.Errorf("an S-NSSAI without an SD was given %s", sd)
	}
}

func TestPatch(t *testing.T) {
	const before = `{"Note":{"a":1,"b":2},"dLLatency":20,"dLThptPerUE":{"guaThpt":1,"maxThpt":2},` +
		`"plmnInfoList":[{"plmnId":{"mcc":"460","mnc":"00"},"snssai":{"sst":2,"sd":"00000A"}}],"sst":2,"uLLatency":30}`
	p := mustParse(t, before)
	for patch, replacements := range map[string][]string{
		`{}`:                                            {},
		`{"dLThptPerUE":{}}`:                            {},
		`{"plmnInfoList":null}`:                         {},
		`{"latency":"10ms"}`:                            {`"dLLatency":20`, `"dLLatency":10`},
		`{"latency":null,"dllatency":10}`:               {`"dLLatency":20`, `"dLLatency":10`},
		`{"serviceProfile":{"latency":10}}`:             {`"dLLatency":20`, `"dLLatency":10`},
		`{"ullatency":null}`:                            {`,"uLLatency":30`, ``},
		`{"uLLatency":0}`:                               {`,"uLLatency":30`, ``},
		`{"latency":""}`:                                {`"dLLatency":20,`, ``},
		`{"note":null}`:                                 {`"Note":{"a":1,"b":2},`, ``},
		`{"note":{"a":null,"c":3}}`:                     {`{"a":1,"b":2}`, `{"b":2,"c":3}`},
		`{"dlthptperue":{"GUATHPT":null}}`:              {`"guaThpt":1,`, ``},
		`{"dLThptPerUE":{"guaThpt":"","maxThpt":null}}`: {`"dLThptPerUE":{"guaThpt":1,"maxThpt":2},`, ``},
		`{"plmnInfoList":[{"plmnId":"46001"}]}`:         {`"00"`, `"01"`},
		`{"dLThptPerUE":7}`:                             {`{"guaThpt":1,"maxThpt":2}`, `7`},
		`{"sd":"00000b"}`:                               {`00000A`, `00000B`},
		`{"sST":"embb"}`:                                {`"sst":2`, `"sst":1`},
		`{"sNSSAIList":["3-00000A"]}`:                   {`"sst":2`, `"sst":3`},
	} {
		patched, err := p.Patch([]byte(patch))
		if err != nil {
			t.Errorf("%s: %v", patch, err)
		} else if got, want := canonical(t, patched), strings.NewReplacer(replacements...).Replace(before); got != want {
			t.Errorf("%s\n got %s\nwant %s", patch, got, want)
		}
	}
	for _, c := range []struct{ patch, field, cause string }{
		{`{"latency":null,"uLLatency":null}`, "dLLatency", "no latency"},
		{`{"latency":1,"dLLatency":2}`, "dLLatency", "disagree"},
		{`{"sst":1,"snssai":"3"}`, "sst", "disagrees"},
		{`null`, "", "JSON object"},
	} {
		_, err := p.Patch([]byte(c.patch))
		wantInvalid(t, c.patch, err, c.field, c.cause)
	}
	if got := canonical(t, p); got != before {
		t.Errorf("patching changed the original to %s", got)
	}
}

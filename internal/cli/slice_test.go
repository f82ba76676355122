package cli_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func TestASlicesLife(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.run("slice list").exits(0, "No slices")
	s.run("slice list -o json").exits(0, `"items": \[\]`)
	s.run("slice create --latency 30ms --ul-latency 0.05s --reliability 99.9 --plmn 460-00 --sst urllc --sd 00000a --name robots --wait").
		exits(0, `^State: +active$`, `dl 30ms / ul 50ms`, `PLMN 460-00, SST 2, SD 00000A`, `99.9% asked`)
	id := decode[api.Slice](s.run("slice get robots -o json")).ID
	testenv.Eventually(t, "the SLA is met", func() bool { return strings.Contains(s.run("slice list --sla-status met").exits(0).out, id) })
	s.run("slice get", id).exits(0, `^Name: +robots$`, `^transport +[\d.]+ms +[\d.]+ms +[\d.]+$`, `^Uplink`)
	s.run("slice decisions robots --limit 0").exits(0, `dl 30ms +initial +ran=`)
	s.run("slice decisions robots --limit 1").exits(0, "There are more")

	s.run("slice pin robots ran=15ms transport=8 core=9000us").exits(2, "32 ms")
	s.run("slice pin robots ran=15ms transport=8 core=5000us").exits(0, "active,pinned")
	pins := decode[api.Slice](s.run("slice pin robots --direction ul -o json")).Pins
	if len(pins) != 6 || pins[5] != (api.Pin{Direction: api.DirectionDL, Domain: "core", TargetMs: 5}) {
		t.Errorf("holding the uplink left the pins %v", pins)
	}
	s.run("slice unpin robots").exits(0, "Unpinned robots")

	s.run("slice update robots --latency 35 --if-version 1").exits(4, "nsmf slice get")
	s.run("slice update robots --latency 35 --name arms --policy equal --ul-latency=").exits(0, `^SLA: +dl 35ms$`, `^Policy: +equal$`, `SD 00000A`)
	s.run("slice lock arms robots").exits(3, `"robots"`, "nsmf slice list")
	s.run("slice list --state locked").exits(0, "No slices")
	s.run("slice lock arms").exits(0, "Locked arms")
	s.run("slice list --state locked --search ARM").exits(0, id+` +arms +locked`)
	if state := decode[api.Slice](s.run("slice unlock arms -o json")).State; state != api.StateActive {
		t.Errorf("unlocked, it is %s", state)
	}
	s.run("slice delete arms --wait").exits(0, "Deleted arms")
	s.run("slice get", id).exits(3)
}

func TestAnExportedSliceCanBeEditedAndApplied(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.run("slice create --latancy 40").exits(2, "unknown flag: --latancy; the nearest is --latency")
	s.run("slice create --name a --ul-latency 40 --reliability 99.9 --sst 1 --sd 123456 --wait").exits(0, `^Warning: +dLReliability .* not monitored`)
	exported := s.run("slice get a -o yaml").exits(0).out
	s.run("slice update a -f", file(t, strings.Replace(exported, "uLLatency: 40", "uLLatency: 45", 1))).exits(0, `^SLA: +ul 45ms$`)
	s.run("slice create --name b -f", file(t, strings.Replace(exported, "123456", "654321", 1))).exits(0, `^Name: +b$`, "SD 654321")
}

func TestAdmission(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.run("feasibility --latency 1ms").exits(0, `dl 1ms +unknown`)
	s.run("slice create --latency 30").exits(0)
	testenv.Eventually(t, "1 ms is ruled out", func() bool { return s.run("feasibility --latency 1ms").code == 5 })
	s.run("slice create --latency 1ms").exits(5, "best reachable latency", "--force")
	s.run("slice create --latency 1ms --force").exits(0)
}

func TestNamesMayRepeatAndHoldAnything(t *testing.T) {
	t.Parallel()
	s := start(t)
	first := decode[api.Slice](s.run("slice create --latency 30 --name twin --sst 1 --sd 000001 --idempotency-key k -o json"))
	s.run("slice create --latency 30 --name twin --sst 1 --sd 000001 --idempotency-key k").exits(0, first.ID)
	s.run("slice create --latency 30 --name twin --sst 1 --sd 000001").exits(4, "in use by slice "+first.ID)
	s.run("slice create --latency 30 --name twin").exits(0)
	s.run("slice delete twin").exits(4, "several", first.ID)
	s.run("slice delete", "").exits(2, "empty")
	s.run("slice get ..").exits(3)

	for _, name := range []string{"a/b?c=d&e #f", "机器人", "evil\u202Etxt\U000E0041", "no", "010", "$(reboot)"} {
		s.run("slice create --latency 30 --name", name).exits(0)
		asJSON, asYAML := s.run("slice get -o json", name), s.run("slice get -o yaml", name).exits(0)
		var fromYAML map[string]any
		if err := yaml.Unmarshal([]byte(asYAML.out), &fromYAML); err != nil || fromYAML["name"] != name || decode[api.Slice](asJSON).Name != name {
			t.Errorf("%q came back as:\n%s%s(%v)", name, asJSON.out, asYAML.out, err)
		}
		if all := asJSON.out + asYAML.out + s.run("slice get", name).out; strings.ContainsAny(all, "\u202E\U000E0041") {
			t.Errorf("%q reached the terminal as it is", name)
		}
	}
	// The widest name, escaped, has 25 columns, and each of the Chinese characters two.
	s.run("slice list").exits(0, `^ID {36}NAME {23}STATE`, `  机器人 {21}\w`, `  evil\\u202etxt\\udb40\\udc41  \w`)
	if items := decode[api.SliceList](s.run("slice list --limit 3 -o json")).Items; len(items) != 3 {
		t.Errorf("--limit 3 gave %d", len(items))
	}

	s.run("__complete slice get", "机").exits(0, `\A机器人\n:4$`)
	if offered := s.run("__complete slice delete no", "").exits(0, `^twin$`).out; strings.Contains(offered, "reboot") || strings.Contains(offered, "no\n") {
		t.Errorf("offered:\n%s", offered)
	}
	s.run("__complete slice pin no", "t").exits(0, `\Atransport=\n:6$`)
	s.run("__complete slice create", "--policy", "e").exits(0, `\Aequal\n`)
}

func TestProfileFilesKeepTheirValues(t *testing.T) {
	t.Parallel()
	s := start(t)
	for _, c := range []struct{ file, flags, want string }{
		{"dLLatency: 30\nplmnId: {mcc: 001, mnc: 01}\nsnssai: {sst: 1, sd: 000010}", "", `001 01 1 000010 30 {}`},
		{"Profile: {latency: 030, mcc: 310, mnc: 010, sst: 1, sd: 12E345}", "", `310 010 1 12E345 30 {}`},
		{"serviceProfile: {latency: 30ms, plmnId: 00100, sst: eMBB, sd: 0x000011}", "--latency 31", `001 00 1 000011 31 {}`},
		{"\uFEFFname: 7\r\nSST: 001\r\nSD: '100200'\r\nx: [1.50, 007, no, true, 2026-01-05]\r\n", "--latency 32", `001 01 1 100200 32 {"x":[1.50,"007","no",true,"2026-01-05"]}`},
		{"x: &base {a: 1, b: 2}\ny: {<<: *base, b: 3}\nlatency: 30\nsd: 000012", "--sst 1 --sd 000013", `001 01 1 000013 30 {"x":{"a":1,"b":2},"y":{"a":1,"b":3}}`},
		{"{\n\t\"profile\": {\"dlLatency\": 30, \"sst\": 1, \"sd\": \"000014\", \"x\": \"\\ud83d\\ude00\\/\"}}", "", `001 01 1 000014 30 {"x":"😀/"}`},
	} {
		p := decode[api.Slice](s.run("slice create -o json "+c.flags, "-f", file(t, c.file))).Profile
		info := p.PLMNInfoList[0]
		others := []byte("{}")
		if delete(p.AdditionalProperties, "sst"); p.AdditionalProperties != nil {
			others, _ = json.Marshal(p.AdditionalProperties)
		}
		got := fmt.Sprintf("%s %s %d %s %g %s", info.PLMNID.MCC, info.PLMNID.MNC, info.SNSSAI.SST, info.SNSSAI.SD, *p.DLLatency, others)
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%s\n%s", c.file, diff)
		}
	}

	s.stdin = "profile: {x: null, uLLatency: 44}"
	s.run("slice update 7 -f -").exits(0, `dl 32ms / ul 44ms\n(.*\n){3}Created`)

	bomb := "a: &a [1,1,1,1,1,1,1,1,1]\n"
	for name := 'b'; name < 'n'; name++ {
		bomb += fmt.Sprintf("%c: &%[1]c [%s]\n", name, strings.Repeat("*"+string(name-1)+",", 9))
	}
	for content, cause := range map[string]string{
		"latency: 30\nsd: 100200":           "decimal or hex",
		"latency: 30\nlatency: 20":          "latency",
		"profile: {latency: 30}\nnames: n":  "names: unknown field; the nearest is name",
		"latency: 30\n---\nlatency: 20":     "second YAML document",
		"{\"latency\": 30,\n\"a\": [1}":     "not JSON: line 2",
		"# nothing":                         "is empty",
		"- latency: 30":                     "object",
		"a: &a {b: *a}":                     "aliases",
		"latency: 30\nname: \"\\e[2Jgone\"": "control character",
		bomb:                                "aliases",
	} {
		s.run("slice create -f", file(t, content)).exits(2, cause)
	}
}

func TestWaitingEndsWithTheCause(t *testing.T) {
	t.Parallel()
	s := start(t, func(cfg *config.Config) { cfg.Slices.ProvisioningTimeout = 200 * time.Millisecond })
	s.Network.Domain("ran").SetFault(sim.Fault{Kind: sim.Fail})
	s.run("slice create --latency 30 --name doomed --wait").exits(1, `doomed failed: .*ran`, `^ID: `, "nsmf domain list")

	testenv.Eventually(t, "the outage is an alarm", func() bool { return strings.Contains(s.run("alarm list").out, "domainUnreachable") })
	s.run("domain list").exits(0, `^ran +ran +down .*500`)
	var alarms []api.Alarm
	testenv.Eventually(t, "the failure is an alarm", func() bool {
		alarms = decode[api.AlarmList](s.run("alarm list --slice doomed -o json")).Items
		return len(alarms) == 1
	})
	id := alarms[0].ID
	s.run("__complete alarm ack", "").exits(0, `^`+id+`\tprovisioningFailed$`)
	s.run("alarm ack", id).exits(0, "acknowledged by anonymous")
	s.run("alarm list --all").exits(0, `^`+id+` +open .* doomed .* anonymous `)
	s.run("alarm ack --undo", id).exits(0, "not acknowledged")
	s.run("alarm ack 9999").exits(3, "nsmf alarm list")
}

func TestAFreezeOutlastsAWait(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.run("slice create --latency 30 --name running --wait").exits(0)
	s.run("freeze --status").exits(0, "not frozen")
	s.run("freeze --reason", "up\x1b[2Jgrade").exits(0)
	s.run("freeze --status").exits(0, `frozen by anonymous .*: up\\u001b\[2Jgrade$`)
	s.run("slice create --latency 30 --name a --wait --timeout 50ms").exits(8, "still provisioning", "nsmf freeze --status")
	s.run("slice delete running --wait --timeout 50ms").exits(8, "still deleting")
	s.run("unfreeze").exits(0, "not frozen")
}

// watch runs a watch, and returns a way to read on until a line has some text.
func (s shell) watch(ctx context.Context, line string) (until func(text string), done <-chan result) {
	reader, writer := io.Pipe()
	finished := make(chan result, 1)
	go func() {
		defer writer.Close()
		finished <- s.stream(ctx, writer, writer, "slice watch --interval 10ms "+line)
	}()
	lines := bufio.NewScanner(reader)
	context.AfterFunc(ctx, func() { _, _ = io.Copy(io.Discard, reader) })
	return func(text string) {
		s.t.Helper()
		for lines.Scan() {
			if strings.Contains(lines.Text(), text) {
				return
			}
		}
		s.t.Fatalf("the watch ended without %q: %+v", text, <-finished)
	}, finished
}

func TestWatchFollowsASliceThroughARestart(t *testing.T) {
	t.Parallel()
	s := start(t, func(cfg *config.Config) { cfg.Server.Listen = testenv.FreeAddr(t) })
	s.run("slice create --latency 30 --name robots --wait").exits(0)
	until, done := s.watch(t.Context(), "robots -o json")
	until(`"slaStatus":"met"`)
	s.Stop()
	until("still trying")
	s.run("slice list").exits(7, "cannot reach", "nsmf serve")
	servicetest.StartOn(t, s.Network, s.Config)
	s.run("slice lock robots").exits(0)
	until(`"state":"locked"`)
	s.run("slice delete robots").exits(0)
	until(`"state":"deleted"`)
	(<-done).exits(0)
}

func TestWatchSeesNewSlicesUntilInterrupted(t *testing.T) {
	t.Parallel()
	s := start(t)
	ctx, interrupt := context.WithCancel(t.Context())
	until, done := s.watch(ctx, "")
	until("TARGETS")
	s.run("slice create --latency 30 --name robots").exits(0)
	until("robots")
	interrupt()
	(<-done).exits(0)
	s.run("slice watch --for 20ms -o yaml").exits(0, `\A---\nid: `)
}

package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const twoLevels = "condition,resource,latency_ms\ngood,1,30\ngood,1,50\ngood,2,45\ngood,4,10\nbad,1,90\nbad,4,60\n"

func writeFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error = %v, want one with %q", err, want)
	}
}

func TestLoadNamesFileKeyAndCause(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "t.csv", twoLevels)
	writeFile(t, dir, "broken.csv", twoLevels+"bad,4,fast\n")
	domain := func(keys string) string { return "slaMs: [10]\ndomains:\n- {name: a, kind: ran, " + keys + "}\n" }
	formulas, measured := domain("latency: x, cost: 1/x"), domain("table: {file: t.csv, condition: good}")
	for _, c := range [][2]string{
		{"", "slaMs: needs 1 to 100"},
		{"slaMs: [10, -1]", "slaMs[1]: must be from"},
		{"slaMs: [10]", "domains: needs 1 to 16"},
		{formulas + "reliability: 101", "reliability: must be above 0"},
		{formulas + "sliceScale: [2, 1]", "sliceScale: must be"},
		{formulas + "- {name: A, kind: core}", "domains[1].name: another domain"},
		{formulas + "- {name: b, kind: edge}", "domains[1].kind: must be ran"},
		{domain("latncy: x"), "nearest known key is domains[0].latency"},
		{domain("latency: x"), "domains[0].cost: needs a formula"},
		{domain("minTargetMs: 5, maxTargetMs: 2"), "domains[0].maxTargetMs: 2 is below"},
		{domain("samplesPerRound: 0"), "domains[0].samplesPerRound"},
		{domain("cost: 1, latency: x +"), `domains[0].latency: "x +" is not a formula`},
		{domain("cost: 1, latency: y"), "unknown name y"},
		{domain("cost: 1, latency: sin(x)"), "unknown function sin"},
		{domain("cost: 1, latency: 'log(x, 2)'"), "log takes one value"},
		{domain("cost: 1, latency: 'max(x, 1,5)'"), "1,5 may be one number or two"},
		{domain("cost: 1, latency: 'x == 1 ? 1 : 2'"), "a condition compares"},
		{domain("cost: 1, latency: sqrt(x - 1)"), `"sqrt(x - 1)" gives NaN at x = 0.05`},
		{domain("latency: x, cost: 1 / (x - 5)"), `domains[0].cost: "1 / (x - 5)" gives +Inf at x = 5`},
		{domain("latency: x, cost: 1 / (s - 2)") + "sliceScale: [1, 2]", "s = 2"},
		{domain("latency: x, cost: 1, loss: -0.1"), `domains[0].loss: "-0.1" gives -0.1`},
		{domain("latency: x, cost: 1, noise: {shareOfMax: 1, shareOfValue: 1}"), "domains[0].noise: needs exactly one"},
		{domain("latency: x, cost: 1, noise: {shareOfMax: 1, shape: odd}"), `shape "odd"`},
		{domain("latency: x, table: {file: t.csv}"), "domains[0].table: measurements bring"},
		{domain("table: {file: none.csv}"), "domains[0].table.file: open"},
		{domain("table: {file: broken.csv}"), `broken.csv: line 8: latency_ms: "fast" is not a number`},
		{domain("table: {file: t.csv, condition: fair}"), `table.condition: the table has no condition "fair"; it has bad, good`},
		{formulas + "changes: [{domain: a, cost: 1}]", "changes[0].round"},
		{formulas + "changes: [{round: 1, domain: b, cost: 1}]", `changes[0].domain: no domain is called "b"; there are a`},
		{formulas + "changes: [{round: 1, domain: a}]", "nothing changes"},
		{formulas + "changes: [{round: 9, domain: a, cost: log(-x)}, {round: 1, domain: a, cost: 1}]", "changes[0].cost"},
		{formulas + "changes: [{round: 1, domain: a, condition: bad}]", "changes[0].condition: a has formulas"},
		{measured + "changes: [{round: 1, domain: a, condition: fair}]", "changes[0].condition: the table has no"},
		{measured + "changes: [{round: 1, domain: a, cost: 1}]", "replays a table"},
	} {
		path := writeFile(t, dir, "s.yaml", c[0])
		_, err := Load(path)
		wantError(t, err, path+": ")
		wantError(t, err, c[1])
	}
}

func TestLoadReadsFilesSavedOnWindows(t *testing.T) {
	dir := t.TempDir()
	save := func(name, text string) string {
		encoded, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return writeFile(t, dir, name, encoded)
	}
	save("t.csv", twoLevels)
	s, err := Load(save("s.yaml", "SLAms: 50\nDomains:\n- Name: a\n  Kind: RAN\n  Table: {File: .\\t.csv, Condition: Good}\n"))
	if err != nil {
		t.Fatal(err)
	}
	if got := s.Equal(Tenant{SLAMs: 50, Scale: 1}, 0); got.LatencyMs != 40 || got.Cost != 0.25 {
		t.Errorf("got %+v", got)
	}
}

func TestChangesBuildOnEachOtherInTime(t *testing.T) {
	s := mustParse(t, `
slaMs: [10]
domains: [{name: a, kind: ran, latency: x, cost: 1}, {name: b, kind: core, latency: x, cost: 0}]
changes: [{round: 20, domain: a, cost: 5}, {round: 10, domain: a, latency: 2 * x}]`)
	for round, want := range map[int][2]float64{9: {10, 1}, 10: {15, 1}, 19: {15, 1}, 20: {15, 5}} {
		if got := s.Equal(Tenant{SLAMs: 10, Scale: 1}, round); [2]float64{got.LatencyMs, got.Cost} != want {
			t.Errorf("round %d: got %+v, want %v", round, got, want)
		}
	}
}

package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error = %v, want one with %q", err, want)
	}
}

func TestDecodeGivesOneTextHoweverSaved(t *testing.T) {
	const text = "name: Zürich 📡\nsla: 20\n"
	for name, saved := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with mark":    unicode.UTF8BOM,
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, err := saved.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", end)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode(data); err != nil || string(got) != text {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestDecodeNamesWhatItCannotRead(t *testing.T) {
	for data, want := range map[string]string{
		"a: 1\nb: Z\xFCrich":    "line 2: byte 0xFC is not UTF-8",
		"\xFF\xFEa\x00b":        "odd number of bytes",
		"\xFF\xFEa\x00\x00\xD8": "broken UTF-16",
		"\xFF\xFE\x00\x00":      "UTF-32",
		"PK\x03\x04\x00":        "not text",
	} {
		_, err := Decode([]byte(data))
		wantError(t, err, want)
	}
}

func TestReadKeepsToItsLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte("ab\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path, 4); err != nil || string(got) != "ab\n" {
		t.Errorf("got %q, %v", got, err)
	}
	_, err := Read(path, 3)
	wantError(t, err, path+": larger than the limit of 3 bytes")
}

type item struct {
	Name   string
	Weight float64
}

func (i *item) SetDefaults() { i.Weight = 1 }

type document struct {
	MNC           string
	CAFile        string
	DecisionEpoch time.Duration
	Count         int
	On            bool
	Tagged        *float64 `yaml:"slaMs"`
	Codes         []int
	Items         []item
	Params        map[string]float64
	Self          *document
}

func TestDecodeYAML(t *testing.T) {
	got := document{CAFile: "kept"}
	err := DecodeYAML([]byte(`
MNC: 01
cafile:
decisionepoch: 1 min 30 s
count: "010"
on: Yes
SLAMS: 2e1
codes: 422
items:
  - &first {name: a, weight: 0}
  - {<<: *first, NAME: b}
  - name: c
params: {Alpha: 1, alpha: 2}
---
`), &got)
	if err != nil {
		t.Fatal(err)
	}
	want := document{
		MNC: "01", CAFile: "kept", DecisionEpoch: 90 * time.Second, Count: 10, On: true, Tagged: new(20.0),
		Codes: []int{422}, Items: []item{{"a", 0}, {"b", 0}, {"c", 1}}, Params: map[string]float64{"Alpha": 1, "alpha": 2},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestDecodeYAMLTakesNoBreakSpacesBeforeAValue(t *testing.T) {
	var got document
	if err := DecodeYAML([]byte("items:\u00A0\n\u00A0\u00A0-\u00A0name:\u00A0a\u00A0b"), &got); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]item{{"a\u00A0b", 1}}, got.Items); diff != "" {
		t.Error(diff)
	}
}

func TestDecodeYAMLNamesLineKeyAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"items:\n- wieght: 1":    "line 2: items[0].wieght: unknown key; the nearest known key is items[0].weight",
		"epoch: 1s":              "the nearest known key is decisionEpoch",
		"decisionEpoch: 10":      "line 1: decisionEpoch: 10 needs a unit, as in 10s or 10ms",
		"decisionEpoch: soon":    "not a duration",
		"count: 1\nCOUNT: 2":     "line 2: COUNT: already given on line 1",
		"```yaml\non: no\n```":   "line 1 is a Markdown fence",
		"count: 1.5":             "not a whole number",
		"count: 5.000":           "ambiguous",
		"count: 1e30":            "out of range",
		"count: x\non: maybe":    "line 1: count: \"x\" is not a finite number\nline 2: on:",
		"slaMs: 0,5":             "use a decimal point",
		"slaMs: NaN":             "not a finite number",
		"caFile: [a]":            "caFile: must be a single value",
		"items: {name: a}":       "items: must be a list",
		"items: [a]":             "items[0]: must be a mapping, whose keys may be: name, weight",
		"codes: [1, ~]":          "codes[1]: is empty",
		"self:\n\tcount: 1":      "line 2 is indented with a tab",
		"on: no\n---\non: yes":   "a second YAML document",
		"self: &a {self: *a}":    "with aliases expanded",
		"self: &a {<<: [*a,*a]}": "with aliases expanded",
	} {
		wantError(t, DecodeYAML([]byte(text), new(document)), want)
	}
}

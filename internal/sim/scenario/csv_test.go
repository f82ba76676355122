package scenario

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTableIsTheSameHoweverSaved(t *testing.T) {
	want := table{"a": {0.5: {1234.5, 12.125}, 2: {7}}}
	for name, text := range map[string]string{
		"plain":              "condition,resource,latency_ms\na,0.5,1234.5\na,0.5,12.125\na,2,7",
		"headers":            "Latency (ms), Note, RESOURCE, Condition\n1234.5, \"x, y\", .5, A\n12.125,,0.5,a\n7 ms,,2,a\n",
		"decimal commas":     "sep=;\ncondition;resource;latency_ms\na;0,5;1.234,5\na;0,5;12,125\na;2;7\n",
		"semicolons, points": "condition;resource;latency_ms\na;0.5;1'234.5\na;0.5;12.125\na;2;7e0\n",
		"quoted commas":      "condition,resource,latency_ms\na,\"0,5\",\"1 234,5\"\na,\"0,5\",\"12,125\"\na,2,7\n",
		"thousands":          "condition,resource,latency_ms\na,0.5,\"1,234.5\"\na,0.5,12.125\na,2,7\n",
		"tabs":               "\tcondition\tresource\tlatency_ms\n\ta\t0,5\t1234,5\n\ta\t0,5\t12,125\n\ta\t2\t7\n",
		"title, empty rows":  "The \"ran\", by condition,,\n\ncondition,resource,latency_ms,\n,,\na,0.5,1234.5,\n\n# note\na,0.5,12.125\na,2,7\n,,\n",
		"two files joined":   "condition,resource,latency_ms\na,0.5,1234.5\n\ufeffcondition,resource,latency_ms\na,0.5,12.125\na,2,7\n",
	} {
		got, err := parseTable([]byte(text))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestTableNamesWhatIsAmbiguous(t *testing.T) {
	const commas, semicolons = "condition,resource,latency_ms\n", "Title\ncondition;resource;latency_ms\n"
	for _, c := range [][2]string{
		{semicolons + "a;1;1.234", "line 3: latency_ms: 1.234 may be a decimal or a thousand"},
		{commas + `a,1,"1,234"`, "write it as 1.234 or as 1234"},
		{semicolons + "a;0.5;1\na;1;2,5", "0.5 on line 3 has a decimal point, but 2,5 on line 4"},
		{commas + "a,0,5,12", "line 2: 4 fields, but the header has 3"},
		{commas + "a,1,", "line 2: latency_ms is empty"},
		{commas + "a,1,NaN", `"NaN" is not a number`},
		{commas + "a,1,1e999", `"1e999" is not a number`},
		{commas + "a,1,2 s", `"2 s" is not a number`},
		{commas + "a,-1,2", "resource: -1 is negative"},
		{semicolons + "a;1;2\na;\"1;2", "line 4: extraneous or missing"},
		{commas, "no measurements"},
		{"condition,resource,latency_s\na,1,2", "line 1: the header lacks the column latency_ms"},
		{"condition,resource,latency_ms,Resource\na,1,2,3", "two columns are named resource"},
		{"a,1,2", "no header"},
	} {
		_, err := parseTable([]byte(c[0]))
		wantError(t, err, c[1])
	}
}

package slice

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestWarnings(t *testing.T) {
	for profile, want := range map[string][]string{
		`{"latency":5,"reliability":99,"sst":1,"serviceProfileId":"a","survivalTime":"1s","dLThptPerUE":{"maxThpt":1}}`: nil,
		`{"uLLatency":5,"reliability":99}`: {"dLReliability is passed to RAN and core, but is not monitored or steered without a dLLatency"},
		`{"latency":5,"uLReliability":99,"uLLatancy":5,"dLThptPerUE":10}`: {
			"uLReliability is passed to RAN and core, but is not monitored or steered without a uLLatency",
			"dLThptPerUE is kept as given, but reaches no domain: it is not in the form of Release 19",
			`unknown attributes are kept, but not acted on: "uLLatancy"`,
		},
		`{"latency":5,"a":1,"b":1,"c":1,"d":1,"e":1,"f":1,"g":1,"h":1,"i":1,"j":1}`: {
			`unknown attributes are kept, but not acted on: "a", "b", "c", "d", "e", "f", "g", "h", and 2 more`,
		},
	} {
		if diff := cmp.Diff(want, mustParse(t, profile).Warnings()); diff != "" {
			t.Errorf("%s: %s", profile, diff)
		}
	}
}

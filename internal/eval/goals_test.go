package eval

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// Every goal, with its own thresholds and rounds. To stay quick, the long ones
// have only the first of their ten runs; `nsmf-lab eval goals` has them all.
func TestDefaultPolicyReachesItsGoals(t *testing.T) {
	for _, goal := range Goals() {
		t.Run(fmt.Sprintf("%s:%d", goal.Scenario, goal.Rounds), func(t *testing.T) {
			dataDir := ""
			if strings.HasPrefix(goal.Scenario, "measured") {
				dataDir = filepath.Dir(testenv.Data(t, "measurements"))
			}
			base := Experiment{Policies: []string{"odin-safe"}, Runs: 10, Seed: 1}
			if goal.Rounds > 100 || goal.Fleet > 0 {
				base.Runs = 1
			}
			verdicts, err := Judge(t.Context(), nil, base, []Goal{goal}, dataDir)
			if err != nil {
				t.Fatal(err)
			}
			if verdicts[0].Misses() != nil {
				t.Errorf("\n%s", TabulateVerdicts(verdicts))
			}
		})
	}
}

func TestDefaultPolicyIsSafeOnRandomNetworks(t *testing.T) {
	survey, err := RunSurvey(t.Context(), nil, Experiment{Policies: []string{"odin-safe"}, Rounds: 300, Runs: 1, Seed: 1}, 20)
	if err != nil {
		t.Fatal(err)
	}
	if met := survey.Satisfaction().Mean; met < 0.97 {
		t.Errorf("the SLAs are met in %.3f of the rounds\n%s", met, survey.TabulateWorst(3))
	}
}

package eval

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func fleetExperiment(t *testing.T) Experiment {
	t.Helper()
	sc, err := Named("fleet", "")
	if err != nil {
		t.Fatal(err)
	}
	return Experiment{Scenario: sc, Policies: []string{"odin-safe"}, Rounds: 10, Runs: 2, Seed: 7}
}

func mustRun(t *testing.T, experiments ...Experiment) [][]Row {
	t.Helper()
	results, err := Run(t.Context(), nil, experiments...)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestRowsDoNotDependOnTheCores(t *testing.T) {
	e := fleetExperiment(t)
	e.Policies, e.Fleet = Policies(), 1
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := mustRun(t, e)
	runtime.GOMAXPROCS(5)
	var done, total int64
	five, err := Run(t.Context(), func(d, all int64) { done, total = d, all }, e)
	if diff := cmp.Diff(one, five); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if done == 0 || done != total {
		t.Errorf("progress ended at %d of %d", done, total)
	}
}

func TestRunKUsesSeedPlusK(t *testing.T) {
	both := fleetExperiment(t)
	first, second := both, both
	first.Runs, second.Runs, second.Seed = 1, 1, both.Seed+1
	results := mustRun(t, both, first, second)
	row, a, b := results[0][0], results[1][0].Regret, results[2][0].Regret
	if a == b || math.Abs(row.Regret-(a+b)/2) > 1e-9 || math.Abs(row.Deviation.Regret-math.Abs(a-b)/math.Sqrt2) > 1e-9 {
		t.Errorf("regret is %v ± %v, from runs of %v and %v", row.Regret, row.Deviation.Regret, a, b)
	}
}

func TestCSVHoldsWhatJSONDoes(t *testing.T) {
	rows := mustRun(t, fleetExperiment(t))[0]
	var text strings.Builder
	if err := WriteCSV(&text, rows); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	if err != nil || len(records) != 1+len(rows) {
		t.Fatalf("%d records, %v", len(records), err)
	}
	var fields map[string]any
	if encoded, err := json.Marshal(rows[0]); err != nil || json.Unmarshal(encoded, &fields) != nil {
		t.Fatal(err)
	}
	for c, name := range records[0] {
		want := fields[name]
		if measure, ok := strings.CutSuffix(name, "Deviation"); ok {
			want = fields["deviation"].(map[string]any)[measure]
		}
		if got, err := strconv.ParseFloat(records[1][c], 64); err == nil && got != want {
			t.Errorf("%s is %v in CSV and %v in JSON", name, got, want)
		}
	}
}

func TestBadExperimentsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Experiment){
		"rounds must be":           func(e *Experiment) { e.Rounds = 0 },
		"runs must be":             func(e *Experiment) { e.Runs = 1 << 30 },
		"fleet must be":            func(e *Experiment) { e.Fleet = -1 },
		"risk must be":             func(e *Experiment) { e.Risk = math.NaN() },
		`policy "best" is unknown`: func(e *Experiment) { e.Policies = []string{"best"} },
		"odin is named twice":      func(e *Experiment) { e.Policies = []string{"odin", "odin"} },
	} {
		e := fleetExperiment(t)
		spoil(&e)
		if _, err := Run(t.Context(), nil, e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
}

func TestRunStopsWhenCancelled(t *testing.T) {
	e := fleetExperiment(t)
	e.Rounds = maxRounds
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Run(ctx, func(_, _ int64) { cancel() }, e); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
}

func TestVerdictNamesEveryMiss(t *testing.T) {
	v := Verdict{
		Goal:          Goal{Fleet: 5, MinSatisfaction: 0.98, MaxLateCostRatio: 1.05, MaxLateChangeRate: 0.1, MaxRecoveryRounds: 5},
		Measures:      Measures{Satisfaction: 0.98, LateCostRatio: 1.05, LateChangeRate: 0.1, RecoveryRounds: 5, CostRatio: 1.25},
		LoneCostRatio: 1.5,
	}
	if misses := v.Misses(); misses != nil {
		t.Errorf("on the limits: %v", misses)
	}
	v.Measures = Measures{Satisfaction: 0.979, LateCostRatio: 1.051, LateChangeRate: 0.101, RecoveryRounds: 5.1, CostRatio: 1.251}
	if misses := v.Misses(); len(misses) != 5 {
		t.Errorf("just past the limits: %v", misses)
	}
}

func TestSurveySumsUpTheWorstTenth(t *testing.T) {
	survey := make(Survey, 20)
	for i := range survey {
		survey[i].Satisfaction = 1
	}
	survey[3].Satisfaction, survey[11].Satisfaction = 0.5, 0.25
	if got := survey.Satisfaction(); got != (Summary{Mean: 0.9375, WorstTenth: 0.375}) {
		t.Errorf("got %+v", got)
	}
}

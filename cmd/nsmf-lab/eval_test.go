package main

import (
	"bytes"
	"encoding/json"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func runEval(t *testing.T, args ...string) (stdout string, err error) {
	t.Helper()
	var out, progress bytes.Buffer
	cmd := newEvalCommand()
	cmd.SilenceUsage = true
	cmd.SetArgs(args)
	cmd.SetOut(&out)
	cmd.SetErr(&progress)
	err = cmd.ExecuteContext(t.Context())
	return out.String(), err
}

func evalRows(t *testing.T, args ...string) []eval.Row {
	t.Helper()
	stdout, err := runEval(t, append(args, "--json")...)
	if err != nil {
		t.Fatal(err)
	}
	var output struct{ Results []eval.Row }
	if err := json.Unmarshal([]byte(stdout), &output); err != nil {
		t.Fatal(err)
	}
	return output.Results
}

func TestEvalWritesJSONCSVAndPlots(t *testing.T) {
	dir := t.TempDir()
	rows := evalRows(t, "--scenario", filepath.Join(testenv.Root(t), "scenarios", "radio-bound.yaml"),
		"--policy", "equal, ETC-0.2", "--rounds", "10", "--runs", "2", "--csv", filepath.Join(dir, "rows.csv"), "--plots", dir)
	// Of 75 ms, the equal split gives 25 each, and the RAN takes 53.
	if len(rows) != 8 || rows[0].Policy != "equal" || rows[0].MeanLatencyMs != 103 || rows[4].Policy != "etc-0.2" {
		t.Errorf("rows: %+v", rows)
	}
	if text, err := os.ReadFile(filepath.Join(dir, "rows.csv")); err != nil || bytes.Count(text, []byte("\n")) != 9 {
		t.Errorf("CSV: %s, %v", text, err)
	}
	for _, name := range []string{"regret", "violation", "satisfaction", "latency", "growth", "ran-share"} {
		data, err := os.ReadFile(filepath.Join(dir, name+".png"))
		if err == nil {
			_, err = png.DecodeConfig(bytes.NewReader(data))
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEvalGoalsFailsOnAMiss(t *testing.T) {
	stdout, err := runEval(t, "goals", "--policy", "equal", "--only", "radio-bound:100", "--runs", "1")
	if err == nil || !strings.Contains(stdout, "MISSED: satisfaction") {
		t.Errorf("error = %v, after\n%s", err, stdout)
	}
}

func TestSavedRandomNetworkGivesTheSameResult(t *testing.T) {
	dir := t.TempDir()
	surveyed := evalRows(t, "random", "--networks", "2", "--rounds", "20", "--seed", "5", "--save", dir)
	replayed := evalRows(t, "--scenario", filepath.Join(dir, "random-6.yaml"), "--rounds", "20", "--seed", "6", "--runs", "1")
	if surveyed[1].Measures != replayed[0].Measures {
		t.Errorf("surveyed %+v, replayed %+v", surveyed[1], replayed[0])
	}
}

package main

import (
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/eval"
)

const python = "/usr/bin/python3"

func needSklearn(t *testing.T) *sklearn {
	t.Helper()
	s, err := startSklearn(python)
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	t.Cleanup(s.stop)
	return s
}

// The two are written apart, so their agreement shows that both do the paper's work.
func TestGonumAndScikitLearnPickTheSameSplits(t *testing.T) {
	other := needSklearn(t)
	sc, err := eval.Named(benchScenario, "")
	if err != nil {
		t.Fatal(err)
	}
	trial := eval.NewTrial(sc, 12.5, 1)
	book := byTheBook{trial, gonumSolver{}}
	p, err := contender{start: func(*eval.Trial, uint64) (optimiser, error) { return book, nil }}.newPeer(trial, 1)
	if err != nil {
		t.Fatal(err)
	}
	var truth float64
	for round := range 30 {
		trial.Step(p, round)
		problem := book.problem(p.history)
		want, _, _ := gonumSolver{}.solve(problem)
		if got, _, err := other.solve(problem); err != nil || !slices.Equal(got, want) {
			t.Fatalf("round %d: scikit-learn picks %v (%v), gonum %v", round, got, err, want)
		}
		targetsMs, _, _ := book.next(p.history)
		truth = sc.Evaluate(trial.Tenant, 0, targetsMs).LatencyMs
	}
	if math.Abs(truth/12.5-1) > 0.15 {
		t.Errorf("after 30 rounds the latency is %v ms, far from the SLA", truth)
	}
}

func TestQuickRunReportsEveryRatio(t *testing.T) {
	needSklearn(t)
	var out strings.Builder
	if err := run(&out, io.Discard, quickSize, python); err != nil {
		t.Fatal(err)
	}
	text := out.String()
	if strings.Count(text, "÷ ours") != 3 || !strings.Contains(text, "8 domains ÷ 3") || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
		t.Error(text)
	}
}

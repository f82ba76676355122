package scenario

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestFormulas(t *testing.T) {
	const x, s = 4, 0.5
	for text, want := range map[string]float64{
		"1 / 2 + x * s":              2.5,
		"-x ^ 2 + 2 ** 3":            -8,
		"exp(-x * x / 16)":           1 / math.E,
		"LOG(X) / log(sqrt(x))":      2,
		"max(1, x, 3) - min(5, 2*x)": -1,
		"floor(s) + ceil(abs(-s))":   1,
		"8e-6 * x":                   32e-6,
		"(x < 4 ? 1 : 0) + (x <= 4 ? 2 : 0) + (x > 4 ? 4 : 0) + (x >= 4 ? 8 : 0)": 10,
		"(x < 5 ? 1 : 0) + (x <= 5 ? 2 : 0) + (x > 5 ? 4 : 0) + (x >= 5 ? 8 : 0)": 3,
	} {
		f, err := compileFormula(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f(x, s); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestNoiseHasTheStatedDeviationAndNoBias(t *testing.T) {
	for _, c := range []struct {
		noise            string
		slaMs, deviation float64
	}{
		{"shareOfValue: 0.1", 20, 0.4},
		{"shareOfValue: 0.1, shape: student", 20, 0.4},
		{"shareOfValue: 0.1, shape: lognormal", 20, 0.4},
		{"shareOfMax: 0.1", 10, 2},
		{"shareOfMax: 0.1", 0, 4}, // the widest of the scenario's SLAs
	} {
		s := mustParse(t, "slaMs: [10, 20]\ndomains: [{name: a, kind: ran, latency: 2 * x, cost: x, noise: {"+c.noise+"}}]")
		rng := rand.New(rand.NewPCG(1, 1))
		latencies, costs := make([]float64, 30_000), make([]float64, 30_000)
		for i := range latencies {
			out := s.Behaviour(0, 0).Sample(Tenant{SLAMs: c.slaMs, Scale: 1}, 2, rng)
			latencies[i], costs[i] = out.LatencyMs, out.Cost
		}
		mean, deviation := stat.MeanStdDev(latencies, nil)
		if math.Abs(mean-4) > 0.02*c.deviation || math.Abs(deviation/c.deviation-1) > 0.1 {
			t.Errorf("%+v: mean %v, deviation %v", c, mean, deviation)
		}
		if r := stat.Correlation(latencies, costs, nil); math.Abs(r) > 0.03 {
			t.Errorf("%+v: latency and cost have a correlation of %v", c, r)
		}
	}
}

func TestTableServesTheCheapestLevelThatMeetsTheTarget(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "t.csv", twoLevels)
	s, err := Parse([]byte("slaMs: [99]\ndomains: [{name: a, kind: ran, table: {file: t.csv, condition: good}}]"), dir)
	if err != nil {
		t.Fatal(err)
	}
	tenant, b := Tenant{SLAMs: 99, Scale: 1}, s.Behaviour(0, 0)
	for target, want := range map[float64]Outcome{
		1: {LatencyMs: 10, Cost: 1}, 39.9: {LatencyMs: 10, Cost: 1}, 40: {LatencyMs: 40, Cost: 0.25}, 46: {LatencyMs: 40, Cost: 0.25},
	} {
		if got := b.True(tenant, target); got != want {
			t.Errorf("target %v: got %+v, want %+v", target, got, want)
		}
	}
	rng, seen := rand.New(rand.NewPCG(1, 1)), map[Outcome]bool{}
	for range 50 {
		seen[b.Sample(tenant, 40, rng)] = true
	}
	if len(seen) != 2 || !seen[Outcome{LatencyMs: 30, Cost: 0.25}] || !seen[Outcome{LatencyMs: 50, Cost: 0.25}] {
		t.Errorf("samples are %v, want the level's two rows", seen)
	}

	bad, ok := s.WithRANCondition("bad")
	if !ok || bad.Equal(tenant, 0).LatencyMs != 90 || s.Equal(tenant, 0).LatencyMs != 40 {
		t.Error("the condition must change in the copy, and only there")
	}
}

func BenchmarkSample(b *testing.B) {
	s := mustParse(b, "slaMs: [30]\ndomains: [{name: a, kind: ran, latency: 'max(0.9 * x, 10 * s)', cost: '10 * s / max(0.9 * x, 10 * s)', noise: {shareOfMax: 0.1}}]")
	rng := rand.New(rand.NewPCG(1, 1))
	b.ReportAllocs()
	for b.Loop() {
		s.Behaviour(0, 0).Sample(Tenant{SLAMs: 30, Scale: 1}, 12, rng)
	}
}

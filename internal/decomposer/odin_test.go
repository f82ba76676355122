package decomposer

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// byTheBook is one of Algorithm 1's processes, refitted on every round's average.
type byTheBook struct {
	model  OdinModel
	xs, ys []float64
}

// lowerBounds is μ − βσ at each target.
func (b *byTheBook) lowerBounds(t *testing.T, targets []float64, rangeMs, leastUnit, samples, domains, delta float64) []float64 {
	t.Helper()
	// The unit is the largest mean at any one target.
	sums, counts, unit := map[float64]float64{}, map[float64]float64{}, leastUnit
	for i, x := range b.xs {
		sums[x], counts[x] = sums[x]+b.ys[i], counts[x]+1
	}
	for x, sum := range sums {
		unit = max(unit, math.Abs(sum/counts[x]))
	}
	n, lambda := len(b.xs), b.model.R*b.model.R/samples
	k := func(x float64) *mat.VecDense {
		v := mat.NewVecDense(n, nil)
		for i, other := range b.xs {
			v.SetVec(i, b.model.kernel()(math.Abs(x-other)/(b.model.LengthScale*rangeMs)))
		}
		return v
	}
	gram := mat.NewDense(n, n, nil)
	for i, x := range b.xs {
		gram.SetRow(i, k(x).RawVector().Data)
		gram.Set(i, i, 1+lambda)
	}
	var inverse mat.Dense
	if err := inverse.Inverse(gram); err != nil {
		t.Fatal(err)
	}
	logDet, _ := mat.LogDet(gram)
	gamma := (logDet - float64(n)*math.Log(lambda)) / 2
	beta := b.model.B + b.model.R/math.Sqrt(samples)*math.Sqrt(2*(gamma+1+math.Log(2*domains/delta)))
	var bounds []float64
	for _, x := range targets {
		kx := k(x)
		bounds = append(bounds, mat.Inner(kx, &inverse, mat.NewVecDense(n, b.ys))-beta*unit*math.Sqrt(1-mat.Inner(kx, &inverse, kx)))
	}
	return bounds
}

func TestOdinIsAlgorithm1(t *testing.T) {
	const slaMs, samples, lo, hi = 12.0, 3, 1.0, 10.3
	odin := Odin{Delta: 0.1, Latency: OdinModel{0.8, 0.05, "rbf", 0.4}, Cost: OdinModel{1.5, 0.1, "matern32", 0.25}}
	domains := []Domain{{"a", 1, lo, hi}, {"b", 2, lo, hi}}
	d, err := NewFleet(Settings{Domains: domains, Odin: odin}).New("odin", SLA{LatencyMs: slaMs})
	if err != nil {
		t.Fatal(err)
	}
	var grid []float64
	for j := range paperGrid {
		grid = append(grid, wholeMicroseconds(lo+0.3*float64(j)))
	}
	latency := [2]byTheBook{{model: odin.Latency}, {model: odin.Latency}}
	price := [2]byTheBook{{model: odin.Cost}, {model: odin.Cost}}
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 40 {
		var f, g [2][]float64
		for i := range domains {
			x, meanLatency, meanCost := d.targetMs(i), 0.0, 0.0
			for range samples {
				s := Sample{TargetMs: x, LatencyMs: 3.5*math.Log(x) + 0.4*rng.NormFloat64(), Cost: 20/(x+1) + 0.5*rng.NormFloat64()}
				d.Observe(i, s, new(Observation))
				meanLatency, meanCost = meanLatency+s.LatencyMs/samples, meanCost+domains[i].CostWeight*s.Cost/samples
			}
			latency[i].xs, latency[i].ys = append(latency[i].xs, x), append(latency[i].ys, meanLatency)
			price[i].xs, price[i].ys = append(price[i].xs, x), append(price[i].ys, meanCost)
			f[i] = latency[i].lowerBounds(t, grid, hi-lo, slaMs/2, samples, 2, odin.Delta)
			g[i] = price[i].lowerBounds(t, grid, hi-lo, 0, samples, 2, odin.Delta)
		}
		d.Round(false)
		least, want := math.Inf(1), [2]float64{}
		for a := range grid {
			for b := range grid {
				if f[0][a]+f[1][b] <= slaMs && g[0][a]+g[1][b] < least {
					least, want = g[0][a]+g[1][b], [2]float64{grid[a], grid[b]}
				}
			}
		}
		if got := [2]float64{d.targetMs(0), d.targetMs(1)}; got != want {
			t.Fatalf("round %d: picked %v, and Algorithm 1 picks %v", round, got, want)
		}
	}
}

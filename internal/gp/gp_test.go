package gp

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The paper's posterior is μ(x) = k(x)ᵀ(K + λI)⁻¹Y and
// k(x, x′) − k(x)ᵀ(K + λI)⁻¹k(x′), computed here with an explicit inverse.
func TestPosteriorEqualsThePapersFormulas(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var p Posterior
	for trial := range 100 {
		kernel, err := KernelNamed(KernelNames()[trial%len(KernelNames())])
		if err != nil {
			t.Fatal(err)
		}
		n, lambda := 1+rng.IntN(25), 0.001+rng.Float64()
		xs, ys := make([]float64, n), make([]float64, n)
		for i := range xs {
			xs[i], ys[i] = 5*rng.Float64(), rng.NormFloat64()
		}
		k := func(x float64) []float64 {
			v := make([]float64, n)
			for i := range v {
				v[i] = kernel(math.Abs(x - xs[i]))
			}
			return v
		}
		p.Reset()
		gram := mat.NewSymDense(n, nil)
		for i, x := range xs {
			for j, v := range k(x) {
				gram.SetSym(i, j, v)
			}
			gram.SetSym(i, i, 1+lambda)
			p.Add(k(x), 1+lambda, ys[i])
		}
		var inverse mat.Dense
		if err := inverse.Inverse(gram); err != nil {
			t.Fatal(err)
		}
		form := func(a, b []float64) float64 { return mat.Inner(mat.NewVecDense(n, a), &inverse, mat.NewVecDense(n, b)) }
		logDet, _ := mat.LogDet(gram)

		x, other := 5*rng.Float64(), 5*rng.Float64()
		kx, kOther := k(x), k(other)
		mean, variance := p.Predict(kx, 1)
		p.Predict(kOther, 1)
		for name, pair := range map[string][2]float64{
			"mean":           {mean, form(k(x), ys)},
			"variance":       {variance, 1 - form(k(x), k(x))},
			"covariance":     {floats.Dot(kx, kOther), form(k(x), k(other))},
			"log det":        {p.LogDet(), logDet},
			"log likelihood": {p.LogLikelihood(), -(form(ys, ys) + logDet + float64(n)*math.Log(2*math.Pi)) / 2},
		} {
			if math.Abs(pair[0]-pair[1]) > 1e-8 {
				t.Errorf("trial %d: %s = %v, want %v", trial, name, pair[0], pair[1])
			}
		}
	}
}

func TestNoiseFreeRepeatsStayFinite(t *testing.T) {
	var p Posterior
	ones := func() []float64 { return []float64{1, 1, 1, 1, 1} }
	for range 5 {
		p.Add(ones(), 1, 3)
	}
	if mean, variance := p.Predict(ones(), 1); math.Abs(mean-3) > 1e-9 || variance != 0 {
		t.Errorf("got %v with variance %v, want 3 with none", mean, variance)
	}
}

func TestKernelsAtOneLengthScale(t *testing.T) {
	for name, want := range map[string]float64{"matern12": 0.367879, "matern32": 0.483358, "matern52": 0.523994, "rbf": 0.606531} {
		if kernel, err := KernelNamed(name); err != nil || kernel(0) != 1 || math.Abs(kernel(1)-want) > 1e-6 {
			t.Errorf("%s: want 1 at 0 and %v at 1 (error %v)", name, want, err)
		}
	}
	if _, err := KernelNamed("gauss"); err == nil || !strings.Contains(err.Error(), "rbf") {
		t.Errorf("an unknown kernel gave %v, want an error that lists the known ones", err)
	}
}

package main

import (
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/gp"
)

// The defaults of odin, but that R is given: the scenario's noise is 5%.
const (
	gridSize    = 32
	lengthScale = 1.2
	normBound   = 1
	noise       = 0.05
	delta       = 0.05
)

// problem is one decision of the paper's Algorithm 1.
//
// Latency and cost share a kernel and a λ, so that one factorisation in each
// domain serves both. That halves the peers' work.
type problem struct {
	SLAMs       float64    `json:"slaMs"`
	Grid        []float64  `json:"grid"`
	LengthScale float64    `json:"lengthScale"`
	B           float64    `json:"b"`
	R           float64    `json:"r"`
	Delta       float64    `json:"delta"`
	Domains     []evidence `json:"domains"`
}

// evidence is every sample of a domain: targets scaled to [0, 1], and latency
// and cost divided by their Units.
type evidence struct {
	X     []float64    `json:"x"`
	Y     [][2]float64 `json:"y"`
	Units [2]float64   `json:"units"`
}

// solver refits on all samples and searches the whole grid. It returns each domain's place on it.
type solver interface {
	solve(problem) (picks []int, cpu time.Duration, err error)
}

// byTheBook is the paper's method with no shortcut.
type byTheBook struct {
	trial *eval.Trial
	solver
}

func (b byTheBook) next(history [][]budget.Sample) (targetsMs []float64, cpu time.Duration, err error) {
	p := b.problem(history)
	picks := make([]int, len(history))
	if len(history[0]) > 0 {
		if picks, cpu, err = b.solve(p); err != nil {
			return nil, 0, err
		}
	}
	for d, pick := range picks {
		low, high := b.trial.Scenario.Domains[d].Bounds(p.SLAMs)
		targetsMs = append(targetsMs, low+(high-low)*p.Grid[pick])
	}
	return targetsMs, cpu, nil
}

func (b byTheBook) problem(history [][]budget.Sample) problem {
	p := problem{
		SLAMs: b.trial.Tenant.SLAMs, Grid: floats.Span(make([]float64, gridSize), 0, 1),
		LengthScale: lengthScale, B: normBound, R: noise, Delta: delta,
	}
	for d, samples := range history {
		low, high := b.trial.Scenario.Domains[d].Bounds(p.SLAMs)
		e := evidence{Units: [2]float64{p.SLAMs / float64(len(history)), math.SmallestNonzeroFloat32}}
		for _, s := range samples {
			e.Units = [2]float64{max(e.Units[0], math.Abs(s.LatencyMs)), max(e.Units[1], math.Abs(s.Cost))}
		}
		for _, s := range samples {
			e.X = append(e.X, (s.TargetMs-low)/(high-low))
			e.Y = append(e.Y, [2]float64{s.LatencyMs / e.Units[0], s.Cost / e.Units[1]})
		}
		p.Domains = append(p.Domains, e)
	}
	return p
}

type gonumSolver struct{}

func (gonumSolver) solve(p problem) ([]int, time.Duration, error) {
	start := cpuTime()
	// Sums of the bounds on latency and cost, for every split of the domains so far.
	sums := [][2]float64{{}}
	for _, e := range p.Domains {
		bounds, err := p.bounds(e)
		if err != nil {
			return nil, 0, err
		}
		longer := make([][2]float64, 0, len(sums)*len(bounds))
		for _, sum := range sums {
			for _, bound := range bounds {
				longer = append(longer, [2]float64{sum[0] + bound[0], sum[1] + bound[1]})
			}
		}
		sums = longer
	}
	best, leastExcess := 0, math.Inf(1)
	for i, sum := range sums {
		if excess := max(sum[0]-p.SLAMs, 0); excess < leastExcess || excess == leastExcess && sum[1] < sums[best][1] {
			best, leastExcess = i, excess
		}
	}
	picks := make([]int, len(p.Domains))
	for d := len(picks) - 1; d >= 0; d-- {
		picks[d], best = best%len(p.Grid), best/len(p.Grid)
	}
	return picks, cpuTime() - start, nil
}

// bounds is μ − βσ of latency and of cost, at each target of the grid.
func (p problem) bounds(e evidence) ([][2]float64, error) {
	n, lambda := len(e.X), p.R*p.R
	kernel := func(a, b float64) float64 { return gp.Matern52(math.Abs(a-b) / p.LengthScale) }
	gram, across, y := mat.NewSymDense(n, nil), mat.NewDense(n, len(p.Grid), nil), mat.NewDense(n, 2, nil)
	for i, x := range e.X {
		gram.SetSym(i, i, 1+lambda)
		for j := i + 1; j < n; j++ {
			gram.SetSym(i, j, kernel(x, e.X[j]))
		}
		for g, target := range p.Grid {
			across.Set(i, g, kernel(x, target))
		}
		y.SetRow(i, e.Y[i][:])
	}
	var factor mat.Cholesky
	if !factor.Factorize(gram) {
		return nil, errors.New("the Gram matrix is not positive definite")
	}
	var weights, means mat.Dense
	if err := factor.SolveTo(&weights, across); err != nil {
		return nil, err
	}
	means.Mul(weights.T(), y)
	gain := (factor.LogDet() - float64(n)*math.Log(lambda)) / 2
	beta := p.B + p.R*math.Sqrt(2*(gain+1+math.Log(2*float64(len(p.Domains))/p.Delta)))
	bounds := make([][2]float64, len(p.Grid))
	for g := range bounds {
		deviation := math.Sqrt(max(1-mat.Dot(weights.ColView(g), across.ColView(g)), 0))
		for q, unit := range e.Units {
			bounds[g][q] = unit * (means.At(g, q) - beta*deviation)
		}
	}
	return bounds, nil
}

package slamonitor

import (
	"math/rand/v2"
	"testing"
)

// feed gives each domain its mean plus unit noise, and counts the breaches that start.
func feed(m *Monitor, rng *rand.Rand, rounds int, means ...float64) (starts int) {
	for range rounds {
		for d, mean := range means {
			if m.Observe(d, 10, mean+rng.NormFloat64(), 1) {
				starts++
			}
		}
	}
	return starts
}

func TestFiresOnceAtTheSecondSampleOfABreach(t *testing.T) {
	for seed := range uint64(50) {
		m, rng := New(3, 31), rand.New(rand.NewPCG(seed, 0))
		feed(&m, rng, 50, 10, 10, 10)
		for i, want := range []int{0, 1, 0, 0, 0, 0} {
			if got := feed(&m, rng, 1, 20, 10, 10); got != want {
				t.Fatalf("seed %d, sample %d of the breach: %d starts, want %d", seed, i+1, got, want)
			}
		}
		if feed(&m, rng, 2, 7, 10, 10); m.Breached() {
			t.Fatalf("seed %d: still breached two samples after the repair", seed)
		}
	}
}

func TestSeesASmallBreachInTime(t *testing.T) {
	m, rng := New(3, 30), rand.New(rand.NewPCG(1, 0))
	feed(&m, rng, 50, 10, 10, 9)
	if starts := feed(&m, rng, 1000, 12, 10, 10); starts != 1 || !m.Breached() {
		t.Errorf("a lasting excess of about one deviation started %d breaches, want 1", starts)
	}
}

func TestDoesNotFlapOnNoise(t *testing.T) {
	m, rng := New(3, 30.3), rand.New(rand.NewPCG(1, 0))
	if starts := feed(&m, rng, 20_000, 10, 10, 10); starts > 0 {
		t.Errorf("%d breaches at 1%% below the limit", starts)
	}
}

func TestIgnoresALoneOutlier(t *testing.T) {
	for _, target := range []float64{10, 11} {
		m, rng := New(2, 25), rand.New(rand.NewPCG(1, 0))
		feed(&m, rng, 20, 10, 10)
		fired := m.Observe(0, target, 1e9, 1)
		for range 3 {
			fired = m.Observe(0, target, 10, 1) || fired
		}
		if sum, _ := m.Sum(); fired || sum > 25 {
			t.Errorf("under target %v: fired %v, sum %v", target, fired, sum)
		}
	}
}

func TestNoiseFreeSumAtTheLimitIsMet(t *testing.T) {
	m := New(3, 0.3)
	for i := range 30 {
		m.Observe(i%3, 0.1, 0.1, 0)
	}
	if m.Breached() {
		t.Error("0.1 + 0.1 + 0.1 breaches 0.3")
	}
	if m.SetLimit(0.29); !m.Breached() {
		t.Error("a lower limit is not breached at once")
	}
	if m.SetLimit(0.31); m.Breached() {
		t.Error("a higher limit is still breached")
	}
}

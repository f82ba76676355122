package budget

import (
	"fmt"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

func BenchmarkObserve(b *testing.B) {
	r := safeRig(b, 30, threeLinks(), 1)
	r.run(300)
	samples := make([]Sample, 1024)
	for i := range samples {
		samples[i] = r.links[0].sample(ms(r.inForce[0]), r.rng)
	}
	for i := 0; b.Loop(); i++ {
		r.Observe(0, samples[i%len(samples)])
	}
}

// BenchmarkFirstRounds is a slice's first 100 rounds, samples included.
func BenchmarkFirstRounds(b *testing.B) {
	for _, n := range []int{3, 8, 16} {
		b.Run(fmt.Sprint(n, "domains"), func(b *testing.B) {
			for seed := uint64(0); b.Loop(); seed++ {
				b.StopTimer()
				r := safeRig(b, float64(10*n), unevenLinks(n), seed)
				b.StartTimer()
				r.run(100)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(100*b.N), "ns/round")
		})
	}
}

func BenchmarkSettledRound(b *testing.B) {
	r := safeRig(b, 30, threeLinks(), 1)
	r.run(1000)
	b.ReportAllocs()
	for b.Loop() {
		r.step()
	}
}

// BenchmarkSolve forces the fit and solve that most rounds skip.
func BenchmarkSolve(b *testing.B) {
	for _, n := range []int{3, 8} {
		for _, rounds := range []int{100, 10_000} {
			b.Run(fmt.Sprintf("%ddomains/round%d", n, rounds), func(b *testing.B) {
				r := safeRig(b, float64(10*n), unevenLinks(n), 1)
				r.run(rounds)
				b.ReportAllocs()
				for b.Loop() {
					r.Decide(slice.TriggerOperator, false)
				}
			})
		}
	}
}

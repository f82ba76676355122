package budget

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// seeds is how often the tests that depend on luck are repeated.
const seeds = 2

// link is a simulated domain: it delivers its target down to a floor, at a
// cost of price ÷ latency.
type link struct {
	floorMs, price float64
	// overshoot is the share by which it misses a target.
	overshoot float64
	// noise is a share of each value.
	noise float64
	// loss is nil for a domain that reports none.
	loss func(targetMs float64) float64
	// bursts is the share of samples that hold all the loss; 0 spreads it over all.
	bursts float64
	// flatRate is the cost of every target, if set.
	flatRate float64
	// rate is the samples a round, and lag the rounds that a push takes.
	rate, lag int
	// refuses makes it refuse a target below its floor.
	refuses bool
}

func (l link) latency(targetMs float64) float64 { return max(targetMs*(1+l.overshoot), l.floorMs) }

func (l link) sample(targetMs float64, rng *rand.Rand) Sample {
	noisy := func(v float64) float64 { return v * (1 + l.noise*rng.NormFloat64()) }
	s := Sample{TargetMs: targetMs, LatencyMs: noisy(l.latency(targetMs)), Cost: noisy(l.price / l.latency(targetMs))}
	if l.loss != nil {
		s.Loss, s.HasLoss = noisy(l.loss(targetMs)), true
	}
	if l.bursts > 0 {
		if s.Loss /= l.bursts; rng.Float64() > l.bursts {
			s.Loss = 0
		}
	}
	if l.flatRate > 0 {
		s.Cost = l.flatRate
	}
	return s
}

func threeLinks() []link {
	return []link{{floorMs: 7, price: 7, noise: 0.1}, {floorMs: 4, price: 4, noise: 0.04}, {floorMs: 1, price: 1, noise: 0.02}}
}

// unevenLinks are n domains whose floors add up to about half of 10 n ms.
func unevenLinks(n int) []link {
	links := make([]link, n)
	for i := range links {
		links[i] = link{floorMs: float64(2 + 3*(i%3)), price: float64(1 + i*7%10), noise: 0.05}
	}
	return links
}

func fleetOf(domains int) *Fleet {
	var s Settings
	for i := range domains {
		s.Domains = append(s.Domains, Domain{Name: fmt.Sprint("d", i)})
	}
	return NewFleet(s)
}

// rig drives a budget as the service does: samples come one by one, an urgent
// one is answered at once, and no domain is loosened before the tightened ones
// have confirmed.
type rig struct {
	*Budget
	links   []link
	rng     *rand.Rand
	inForce []int64
	waited  []int

	changes, urgent, refusals int
	reasons                   []string
}

func newRig(tb testing.TB, f *Fleet, policy string, sla SLA, links []link, seed uint64) *rig {
	tb.Helper()
	b, err := f.New(policy, sla)
	if err != nil {
		tb.Fatal(err)
	}
	r := &rig{Budget: b, links: slices.Clone(links), rng: rand.New(rand.NewPCG(seed, 1)), waited: make([]int, len(links))}
	r.inForce = make([]int64, len(links))
	r.negotiate()
	copy(r.inForce, b.Targets())
	return r
}

func safeRig(tb testing.TB, slaMs float64, links []link, seed uint64) *rig {
	tb.Helper()
	return newRig(tb, fleetOf(len(links)), "odin-safe", SLA{LatencyMs: slaMs}, links, seed)
}

func ms(microseconds int64) float64 { return float64(microseconds) / 1000 }

func (r *rig) decide(trigger slice.Trigger, hold bool) bool {
	d := r.Decide(trigger, hold)
	if d.Changed {
		r.changes, r.reasons = r.changes+1, append(r.reasons, d.Reason)
	}
	return d.Changed
}

// negotiate answers refusals until the split is accepted or cannot move.
func (r *rig) negotiate() {
	for {
		refused := false
		for i, target := range r.Targets() {
			if l := r.links[i]; l.refuses && target != r.inForce[i] && ms(target) < l.floorMs {
				r.Refuse(i, target)
				r.refusals, refused = r.refusals+1, true
			}
		}
		if !refused || !r.decide(slice.TriggerRefusal, false) {
			return
		}
	}
}

func (r *rig) push() {
	r.negotiate()
	for _, tighten := range []bool{true, false} {
		pending := false
		for i, target := range r.Targets() {
			if target == r.inForce[i] || target < r.inForce[i] != tighten {
				continue
			}
			if r.waited[i]++; r.waited[i] > r.links[i].lag {
				r.inForce[i], r.waited[i] = target, 0
			} else {
				pending = true
			}
		}
		if pending {
			return
		}
	}
}

func (r *rig) observe(domain int, s Sample) {
	if r.Observe(domain, s) {
		r.urgent++
		r.decide(slice.TriggerBreach, false)
	}
}

func (r *rig) step() {
	for moment := range 10 {
		for i, l := range r.links {
			if moment >= 10-max(l.rate, 1) {
				r.observe(i, l.sample(ms(r.inForce[i]), r.rng))
			}
		}
	}
	r.decide(slice.TriggerScheduled, !slices.Equal(r.inForce, r.Targets()))
	r.push()
}

// run returns the share of rounds in which the latency was truly within the SLA.
func (r *rig) run(rounds int) (satisfaction float64) {
	met := 0
	for range rounds {
		if latency, _ := r.truth(); latency <= r.SLA().LatencyMs {
			met++
		}
		r.step()
	}
	return float64(met) / float64(rounds)
}

func (r *rig) truth() (latencyMs, cost float64) {
	for i, l := range r.links {
		latency := l.latency(ms(r.inForce[i]))
		latencyMs, cost = latencyMs+latency, cost+l.price/latency
	}
	return latencyMs, cost
}

// costRatio sets the true cost against the least that meets the latency.
func (r *rig) costRatio() float64 {
	_, cost := r.truth()
	return cost / leastCost(r.links, r.SLA().LatencyMs)
}

// wantCheap fails unless the next rounds are safe and near the optimum.
func (r *rig) wantCheap(tb testing.TB, ratio float64) {
	tb.Helper()
	const rounds = 50
	var met, mean float64
	for range rounds {
		mean += r.costRatio() / rounds
		met += r.run(1) / rounds
	}
	if met < 0.9 || mean > ratio {
		tb.Errorf("rounds up to %d: satisfaction %.2f at %.3f times the least cost, want 0.9 at %v; targets %v", r.Round(), met, mean, ratio, r.inForce)
	}
}

// leastCost bisects for the optimum, at which each latency is its floor or one
// common multiple of the root of its price.
func leastCost(links []link, slaMs float64) (cost float64) {
	low, high := 0.0, 1e12
	for range 100 {
		multiple, sum := (low+high)/2, 0.0
		cost = 0
		for _, l := range links {
			latency := l.latency(multiple * math.Sqrt(l.price))
			sum, cost = sum+latency, cost+l.price/latency
		}
		if sum > slaMs {
			high = multiple
		} else {
			low = multiple
		}
	}
	return cost
}

// Package netgen draws random networks, so that a learner is judged on more
// than the few scenarios that it was tuned on.
package netgen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

// headroom is the share of each SLA that the tightest targets always leave free.
const headroom = 0.1

// Network is a random scenario with one SLA, which some split can always meet.
type Network struct {
	Scenario *scenario.Scenario
	// YAML is the scenario as a file.
	YAML string
	// Traits name what is in it, such as "cliff" or "price change".
	Traits []string
}

// New draws the network of a seed. If it changes, it does so before half of rounds.
func New(seed uint64, rounds int) (Network, error) {
	rng := rand.New(rand.NewPCG(seed, 0x6e6574))
	for {
		d := draft{rng: rng}
		yaml := d.write(rounds)
		sc, err := scenario.Parse([]byte(yaml), "")
		if err != nil {
			return Network{}, fmt.Errorf("random network %d: %w", seed, err)
		}
		if hasHeadroom(sc, 0) && hasHeadroom(sc, rounds) {
			slices.Sort(d.traits)
			traits := slices.Compact(d.traits)
			title := fmt.Sprintf("# Random network %d: %s.\n", seed, strings.Join(traits, ", "))
			return Network{Scenario: sc, YAML: title + yaml, Traits: traits}, nil
		}
	}
}

func hasHeadroom(sc *scenario.Scenario, round int) bool {
	tenant := scenario.Tenant{SLAMs: sc.SLAsMs[0], Scale: 1}
	tightest := make([]float64, len(sc.Domains))
	for d, domain := range sc.Domains {
		tightest[d], _ = domain.Bounds(tenant.SLAMs)
	}
	split := sc.Evaluate(tenant, round, tightest)
	split.LatencyMs /= 1 - headroom
	split.Loss /= 1 - headroom
	return sc.Meets(tenant, split)
}

// draft is a network being drawn.
type draft struct {
	rng    *rand.Rand
	slaMs  float64
	traits []string
}

// curves are one domain's formulas.
type curves struct{ latency, cost string }

func (d *draft) write(rounds int) string {
	var yaml strings.Builder
	n := 2 + d.rng.IntN(7)
	d.slaMs = d.logUniform(0.5, 1500)
	d.traits = append(d.traits, []string{"2 or 3 domains", "4 or 5 domains", "6 to 8 domains"}[min(n/2-1, 2)])
	fmt.Fprintf(&yaml, "slaMs: [%s]\n", number(d.slaMs))
	lossBudget := 0.0
	if d.rng.Float64() < 0.15 {
		lossBudget = []float64{1e-2, 1e-3, 1e-5}[d.rng.IntN(3)]
		d.traits = append(d.traits, "reliability")
		fmt.Fprintf(&yaml, "reliability: %.6g\n", 100*(1-lossBudget))
	}

	shares := d.shares(n)
	floors := d.uniform(0.2, 0.7) // of the SLA, all domains together
	currency := d.logUniform(0.01, 10_000)
	drawn := make([]curves, n)
	yaml.WriteString("domains:\n")
	for i, share := range shares {
		floorMs, fairMs := floors*share*d.slaMs, share*d.slaMs
		latency := d.latency(floorMs, fairMs)
		drawn[i] = curves{latency, d.cost(latency, floorMs, fairMs, currency*d.logUniform(0.3, 3))}
		fmt.Fprintf(&yaml, "  - name: d%d\n    kind: %s\n    latency: %q\n    cost: %q\n    noise: {%s}\n    samplesPerRound: %d\n",
			i+1, []string{"ran", "transport", "core"}[i%3], drawn[i].latency, drawn[i].cost, d.noise(), []int{1, 1, 1, 2, 4}[d.rng.IntN(5)])
		if lossBudget > 0 {
			fmt.Fprintf(&yaml, "    loss: %q\n", d.loss(lossBudget/float64(n), fairMs))
		}
	}

	i := d.rng.IntN(n)
	if change := d.change(drawn[i], floors*shares[i]*d.slaMs, (1-floors)*d.slaMs); change != "" {
		fmt.Fprintf(&yaml, "changes:\n  - {round: %d, domain: d%d, %s}\n", int(d.uniform(0.2, 0.4)*float64(rounds)), i+1, change)
	}
	return yaml.String()
}

// shares are uneven, and add up to 1.
func (d *draft) shares(n int) []float64 {
	shares, sum := make([]float64, n), 0.0
	for i := range shares {
		shares[i] = d.logUniform(1, 12)
		sum += shares[i]
	}
	for i := range shares {
		shares[i] /= sum
	}
	return shares
}

// latency never falls as the target loosens. fairMs is about what the domain
// can have of the SLA, so that the curve's features lie where they matter.
func (d *draft) latency(floorMs, fairMs float64) string {
	slope := d.uniform(0.6, 1.4) // above 1, the domain overshoots its target
	line := formula("max(%s * x, %s)", slope, floorMs)
	knee := floorMs + (fairMs-floorMs)*d.uniform(0.4, 1.8)
	switch d.rng.IntN(6) {
	case 0:
		step := (fairMs - floorMs) * d.uniform(0.2, 0.7)
		return d.with("steps", formula("max(%s * floor(%s * x), %s)", step, slope/step, floorMs))
	case 1:
		return d.with("plateau", "min("+line+formula(", %s)", knee))
	case 2:
		return d.with("cliff", line+formula(" + (x > %s ? %s : 0)", knee/slope, d.slaMs*d.uniform(0.2, 1)))
	case 3:
		return d.with("concave", formula("max(sqrt(%s * x), %s)", slope*fairMs, floorMs))
	case 4:
		return d.with("convex", formula("%s + %s * x * x", floorMs, slope*(fairMs-floorMs)/fairMs/fairMs))
	}
	return line
}

// cost is price at the floor, and falls as the delivered latency rises.
func (d *draft) cost(latency string, floorMs, fairMs, price float64) string {
	latency = "(" + latency + ")"
	switch d.rng.IntN(4) {
	case 0:
		return formula("%s + %s * exp((%s - ", 0.1*price, 0.9*price, floorMs) + latency + formula(") / %s)", fairMs*d.uniform(0.3, 1.5))
	case 1:
		edge := floorMs + (fairMs-floorMs)*d.uniform(0.3, 1.5)
		return d.with("tariff step", formula("%s / ", 0.5*price*floorMs)+latency+" + ("+latency+formula(" < %s ? %s : 0)", edge, 0.5*price))
	}
	return formula("%s * (%s / ", price, floorMs) + latency + formula(") ^ %s", d.uniform(0.5, 2))
}

// loss is either constant, or grows with the queue that a loose target allows.
func (d *draft) loss(fairLoss, fairMs float64) string {
	base := fairLoss * d.uniform(0.1, 0.6)
	if d.rng.IntN(2) == 0 {
		return number(base)
	}
	return formula("%s + %s * (x / %s) ^ 2", base, fairLoss*d.uniform(0.5, 3), fairMs)
}

func (d *draft) noise() string {
	size := formula("shareOfValue: %s", d.logUniform(0.02, 0.3))
	switch d.rng.IntN(6) {
	case 0:
		return d.with("heavy tails", size+", shape: student")
	case 1:
		return d.with("heavy tails", size+", shape: lognormal")
	}
	return size
}

// change is a new price, a fade that takes part of the spare latency, or nothing.
func (d *draft) change(old curves, floorMs, spareMs float64) string {
	switch d.rng.IntN(3) {
	case 0:
		factor := math.Pow(d.uniform(2, 6), float64(2*d.rng.IntN(2)-1))
		return d.with("price change", fmt.Sprintf("cost: %q", formula("%s * (", factor)+old.cost+")"))
	case 1:
		faded := formula("max(%s * (", d.uniform(1, 1.3)) + old.latency + formula("), %s)", floorMs+spareMs*d.uniform(0.2, 0.6))
		return d.with("fade", fmt.Sprintf("latency: %q", faded))
	}
	return d.with("no change", "")
}

func (d *draft) with(trait, text string) string {
	d.traits = append(d.traits, trait)
	return text
}

func (d *draft) uniform(low, high float64) float64 { return low + (high-low)*d.rng.Float64() }

func (d *draft) logUniform(low, high float64) float64 {
	return math.Exp(d.uniform(math.Log(low), math.Log(high)))
}

func formula(format string, values ...float64) string {
	args := make([]any, len(values))
	for i, v := range values {
		args[i] = number(v)
	}
	return fmt.Sprintf(format, args...)
}

func number(v float64) string { return fmt.Sprintf("%.4g", v) }

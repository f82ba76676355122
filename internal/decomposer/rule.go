package decomposer

import "math"

// SLA is what a split must meet.
type SLA struct {
	LatencyMs float64
	// Reliability is the share of packets that must arrive, in per cent; 0 asks for none.
	Reliability float64
}

// Sample is one report of a domain. It belongs to TargetMs, which may be an
// earlier target or one that was set by hand. Cost is unweighted.
type Sample struct {
	TargetMs, LatencyMs, Cost, Loss float64
	HasLoss                         bool
}

// The quantities that are learned of each domain. The SLA bounds the first
// Constraints of them, each composed by its rule.
const (
	Latency = iota
	Loss
	Constraints

	cost       = Constraints
	quantities = Constraints + 1
)

// A rule composes one type of SLA: it maps a domain's sample to a share that
// adds up over the domains and does not fall as the target loosens, and the
// SLA to a limit on that sum. Models, solver, monitor and fleet work on shares
// alone, so a further type of SLA is a constant above and a rule below.
type rule struct {
	name string
	// share is false when the sample says nothing of this quantity.
	share func(Sample) (float64, bool)
	// limit is +Inf when the SLA does not ask for this quantity.
	limit func(SLA) float64
}

var rules = [Constraints]rule{
	Latency: {
		name:  "latency",
		share: func(s Sample) (float64, bool) { return s.LatencyMs, true },
		limit: func(s SLA) float64 { return s.LatencyMs },
	},
	// Π(1 − lossᵢ) ≥ r is Σ −ln(1 − lossᵢ) ≤ −ln r.
	Loss: {
		name: "loss",
		share: func(s Sample) (float64, bool) {
			if !s.HasLoss {
				return 0, false
			}
			return -math.Log1p(-min(s.Loss, 1-1e-9)), true
		},
		limit: func(s SLA) float64 {
			if s.Reliability <= 0 {
				return math.Inf(1)
			}
			return max(-math.Log(s.Reliability/100), 1e-12)
		},
	},
}

// Limits returns the bound on each constrained sum, +Inf where there is none.
func (s SLA) Limits() (limits [Constraints]float64) {
	for q, r := range rules {
		limits[q] = r.limit(s)
	}
	return limits
}

// ReliabilityOf turns a sum of Loss shares back into per cent.
func ReliabilityOf(shares float64) float64 { return 100 * math.Exp(-max(shares, 0)) }

func quantityName(q int) string {
	if q == cost {
		return "cost"
	}
	return rules[q].name
}

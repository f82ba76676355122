package orchestrator

import (
	"fmt"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Feasibility says whether a profile can be served, by what the slices have learned.
type Feasibility struct {
	// Answer is the worst of the budgets': no, unknown or yes.
	Answer  string
	Budgets []BudgetFeasibility
}

// BudgetFeasibility is the answer for one direction. Its targets are in the order of Domains.
type BudgetFeasibility struct {
	Direction slice.Direction
	SLAMs     float64
	budget.Assessment
}

// InfeasibleError refuses a profile that the evidence clearly rules out.
type InfeasibleError struct{ Feasibility }

func (e *InfeasibleError) Error() string {
	for _, b := range e.Budgets {
		if b.Answer == "no" {
			return fmt.Sprintf("the %s SLA of %g ms cannot be met, and the best reachable latency is %.4g ms: %s", b.Direction, b.SLAMs, b.BestLatencyMs, b.Reason)
		}
	}
	return "the SLA cannot be met"
}

// Feasibility assesses a profile, and provisions nothing.
func (o *Orchestrator) Feasibility(p slice.Profile) Feasibility {
	result := Feasibility{Answer: "yes"}
	for dir, direction := range slice.Directions() {
		sla := driver.SLA(p, direction)
		if sla.LatencyMs == 0 {
			continue
		}
		assessment := o.env.Fleets[dir].Assess(sla)
		result.Budgets = append(result.Budgets, BudgetFeasibility{direction, sla.LatencyMs, assessment})
		if assessment.Answer == "no" || result.Answer == "yes" {
			result.Answer = assessment.Answer
		}
	}
	return result
}

// admit refuses an SLA that is ruled out, unless it is no harder than the one that the slice had.
func (o *Orchestrator) admit(p, previous slice.Profile) error {
	harder := func(d slice.Direction) bool {
		now, before := driver.SLA(p, d), driver.SLA(previous, d)
		return now.LatencyMs > 0 && (before.LatencyMs == 0 || now.LatencyMs < before.LatencyMs || now.Reliability > before.Reliability)
	}
	if !harder(slice.Downlink) && !harder(slice.Uplink) {
		return nil
	}
	result := o.Feasibility(p)
	for _, b := range result.Budgets {
		if b.Answer == "no" && harder(b.Direction) {
			return &InfeasibleError{result}
		}
	}
	return nil
}

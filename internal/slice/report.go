package slice

import "time"

// SLAStatus is the monitor's verdict on a slice or on one of its budgets.
type SLAStatus string

// The verdicts.
const (
	Unknown    SLAStatus = "unknown"
	Met        SLAStatus = "met"
	Breached   SLAStatus = "breached"
	Infeasible SLAStatus = "infeasible"
)

// SLAStatuses lists every verdict, worst first.
func SLAStatuses() []SLAStatus { return []SLAStatus{Infeasible, Breached, Unknown, Met} }

// Report is what is known of a running slice at one moment.
type Report struct {
	Time      time.Time `json:"time"`
	SLAStatus SLAStatus `json:"slaStatus"`
	Budgets   []Budget  `json:"budgets"`
	// Problems are the faults that keep domains from matching the intent.
	Problems []Problem `json:"problems,omitempty"`
}

// Budget is one direction's SLA and its split. A nil value is not known.
type Budget struct {
	Direction Direction `json:"direction"`
	SLAMs     float64   `json:"slaMs"`
	SLAStatus SLAStatus `json:"slaStatus"`
	Round     int64     `json:"round"`
	LatencyMs *float64  `json:"latencyMs,omitempty"`
	// Cost is the sum of the domains' weighted costs.
	Cost *float64 `json:"cost,omitempty"`
	// EqualSplitCost is the models' estimate of what an equal split would cost.
	EqualSplitCost *float64 `json:"equalSplitCost,omitempty"`
	// Reliability is set when the profile asks for one.
	Reliability *Reliability `json:"reliability,omitempty"`
	Domains     []Share      `json:"domains"`
}

// Reliability sets the share of packets that arrive beside the share asked for.
type Reliability struct {
	SLAPercent float64 `json:"slaPercent"`
	// Percent counts only the domains that report loss.
	Percent *float64 `json:"percent,omitempty"`
	// Unverified names the domains that report no loss.
	Unverified []string `json:"unverified,omitempty"`
}

// Share is one domain's part of a budget.
type Share struct {
	Domain    string   `json:"domain"`
	TargetMs  float64  `json:"targetMs"`
	LatencyMs *float64 `json:"latencyMs,omitempty"`
	// Cost is weighted by the domain's costWeight.
	Cost *float64 `json:"cost,omitempty"`
}

// Problem is the last fault of one of a slice's subnets.
type Problem struct {
	Domain string `json:"domain"`
	Detail string `json:"detail"`
}

// Trigger is what caused a decision.
type Trigger string

// The triggers.
const (
	TriggerInitial   Trigger = "initial"
	TriggerScheduled Trigger = "scheduled"
	TriggerBreach    Trigger = "breach"
	TriggerSLAChange Trigger = "slaChange"
	TriggerRefusal   Trigger = "refusal"
	TriggerOperator  Trigger = "operator"
)

// Triggers lists every trigger.
func Triggers() []Trigger {
	return []Trigger{TriggerInitial, TriggerScheduled, TriggerBreach, TriggerSLAChange, TriggerRefusal, TriggerOperator}
}

// Decision records a change of split: what changed, when and why.
type Decision struct {
	// Sequence numbers a slice's recorded decisions, from 1.
	Sequence  int64     `json:"sequence"`
	Time      time.Time `json:"time"`
	Direction Direction `json:"direction"`
	Round     int64     `json:"round"`
	Trigger   Trigger   `json:"trigger"`
	Reason    string    `json:"reason"`
	SLAMs     float64   `json:"slaMs"`
	Domains   []Move    `json:"domains"`
}

// Move is a domain's new target, with what it reported under the old one.
type Move struct {
	Share
	// PreviousTargetMs is 0 in a budget's first decision.
	PreviousTargetMs float64 `json:"previousTargetMs,omitempty"`
}

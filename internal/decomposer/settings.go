package decomposer

import (
	"cmp"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/gp"
)

// Domain is one of the domains that slices cross.
type Domain struct {
	Name string
	// CostWeight puts the domain's cost in the common currency; 0 means 1.
	CostWeight float64
	// MinTargetMs and MaxTargetMs bound the targets; 0 means SLA ÷ 200, and the SLA.
	MinTargetMs, MaxTargetMs float64
}

// Settings are what the slices of a fleet have in common. A zero value picks the default.
type Settings struct {
	Domains []Domain
	// Risk is the accepted chance that a split chosen by odin-safe misses the SLA.
	Risk float64
	// RefusalRounds is how long a refused target counts as a floor.
	RefusalRounds int
	Odin          Odin
}

// Odin holds the parameters of the paper's rule.
type Odin struct {
	// Delta is the chance that its confidence bounds fail.
	Delta float64
	// Latency serves every quantity that the SLA limits.
	Latency, Cost OdinModel
}

// OdinModel holds the parameters of one of the paper's Gaussian processes.
type OdinModel struct {
	// B bounds the function's norm and R is the deviation of its noise, both as
	// shares of the function's largest value. R is estimated if 0.
	B, R float64
	// Kernel is one of gp.KernelNames.
	Kernel string
	// LengthScale is a share of the range of targets.
	LengthScale float64
}

func (s Settings) withDefaults() Settings {
	s.Domains = slices.Clone(s.Domains)
	for i := range s.Domains {
		s.Domains[i].CostWeight = cmp.Or(s.Domains[i].CostWeight, 1)
	}
	s.Risk = min(max(cmp.Or(s.Risk, 0.02), 1e-9), 0.499)
	s.RefusalRounds = min(max(cmp.Or(s.RefusalRounds, 60), 1), 1<<30)
	s.Odin.Delta = cmp.Or(s.Odin.Delta, 0.05)
	for _, m := range []*OdinModel{&s.Odin.Latency, &s.Odin.Cost} {
		m.B, m.Kernel, m.LengthScale = cmp.Or(m.B, 1), cmp.Or(m.Kernel, "matern52"), cmp.Or(m.LengthScale, 1.2)
	}
	return s
}

// kernel must not be called before checkKernels has passed.
func (m OdinModel) kernel() gp.Kernel {
	kernel, _ := gp.KernelNamed(m.Kernel)
	return kernel
}

func (o Odin) checkKernels() error {
	_, latency := gp.KernelNamed(o.Latency.Kernel)
	_, cost := gp.KernelNamed(o.Cost.Kernel)
	return cmp.Or(latency, cost)
}

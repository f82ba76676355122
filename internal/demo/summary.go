package demo

// Summary is how a demo went, by the simulator's true values.
type Summary struct {
	Rounds int
	// WithinSLA is the share of all slices' rounds in which the SLA was met.
	WithinSLA float64
	// Running is the number of budgets that the domains carried at the end.
	// The costs are their means, at the end.
	Running         int
	Cost, EqualCost float64
	// OptimumCost is 0 unless the optimum of each is known.
	OptimumCost float64
	// EqualMisses is the number of them whose SLA an equal split would miss.
	EqualMisses int
}

func summarise(rounds int, total score, rows []row) Summary {
	s := Summary{Rounds: rounds, WithinSLA: total.share()}
	optima := 0
	for _, r := range rows {
		if r.idle != "" {
			continue
		}
		s.Running++
		s.Cost += r.actual.Cost
		s.EqualCost += r.equal.Cost
		if !r.equal.meets {
			s.EqualMisses++
		}
		if r.optimum != nil {
			s.OptimumCost += r.optimum.Cost
			optima++
		}
	}
	if optima < s.Running {
		s.OptimumCost = 0
	}
	n := float64(max(s.Running, 1))
	s.Cost, s.EqualCost, s.OptimumCost = s.Cost/n, s.EqualCost/n, s.OptimumCost/n
	return s
}

package main

import (
	"fmt"
	"time"

	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/eval/grid"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

type report struct {
	size sizes
	// eight is of the middle age, on eight domains.
	young, middle, old, eight profile
	peers                     []standing
}

func (r *report) measureOurs() error {
	three, err := eval.Named(benchScenario, "")
	if err != nil {
		return err
	}
	for _, m := range []struct {
		into *profile
		sc   *scenario.Scenario
		age  int
	}{
		{&r.young, three, r.size.young}, {&r.middle, three, r.size.middle},
		{&r.eight, widen(three, 8), r.size.middle}, {&r.old, three, r.size.old},
	} {
		if *m.into, err = profileAt(m.sc, m.age, r.size); err != nil {
			return err
		}
	}
	return nil
}

// widen repeats a scenario's domains until there are n, and scales its SLAs to match.
func widen(sc *scenario.Scenario, n int) *scenario.Scenario {
	wide := &scenario.Scenario{}
	for d := range n {
		domain := sc.Domains[d%len(sc.Domains)]
		domain.Name = fmt.Sprint(domain.Name, d)
		wide.Domains = append(wide.Domains, domain)
	}
	for _, sla := range sc.SLAsMs {
		wide.SLAsMs = append(wide.SLAsMs, sla*float64(n)/float64(len(sc.Domains)))
	}
	return wide
}

func (r *report) String() string {
	return fmt.Sprintf(`Processor time of one decision (a sample from each domain, the update and the choice) on %s.
A scheduled round of odin-safe skips the solver while nothing has moved. "As scheduled" is the mean over
rounds of both kinds; "solving" forces a refit and a solve in every round, as the peers do.

%s
odin-safe, the mean of %d slices over %d rounds around each age. Memory is the live heap of one budget.
Each slice has a fleet of its own here, so the time and the bytes allocated include renewing its workspace after a collection.

%s
Time is at round %d. The other columns are of the first %d rounds, %d runs at each SLA.

%s`, benchScenario, r.ratios(), r.size.slices, r.size.window, r.profiles(), r.size.middle, r.size.rounds, r.size.runs, r.standings())
}

func (r *report) ratios() *grid.Table {
	table := grid.New(1, "Ratio", "As scheduled", "Solving", "Goal")
	add := func(name string, a, b profile, goal string) {
		table.Addf("%s|%s|%s|%s", name, ratio(a.scheduled.cpu, b.scheduled.cpu), ratio(a.forced.cpu, b.forced.cpu), goal)
	}
	ages := fmt.Sprintf("Round %d ÷ round %d", r.size.old, r.size.young)
	add(ages+", time", r.old, r.young, "≤ 1.2")
	table.Addf("%s, memory|%.2f||≤ 1.2", ages, r.old.retainedBytes/r.young.retainedBytes)
	add("8 domains ÷ 3", r.eight, r.middle, "≤ 10")
	for _, p := range r.peers {
		if p.policy != "" {
			continue
		}
		goal := ""
		if p.stateless {
			goal = "≥ 500"
		}
		add(p.name+" ÷ ours", profile{scheduled: timing{cpu: p.cpu}, forced: timing{cpu: p.cpu}}, r.middle, goal)
	}
	return table
}

func (r *report) profiles() *grid.Table {
	table := grid.New(0, "Domains", "Round", "As scheduled, µs", "Rounds that solved", "Solving, µs", "Allocated, B", "Memory, B")
	add := func(domains, age int, p profile) {
		table.Addf("%d|%d|%s|%.1f%%|%s|%.0f|%.0f", domains, age, microseconds(p.scheduled.cpu), 100*p.scheduled.solved,
			microseconds(p.forced.cpu), p.scheduled.allocatedBytes, p.retainedBytes)
	}
	add(3, r.size.young, r.young)
	add(3, r.size.middle, r.middle)
	add(3, r.size.old, r.old)
	add(8, r.size.middle, r.eight)
	return table
}

func (r *report) standings() *grid.Table {
	table := grid.New(1, "Method", "Time, µs", "Satisfaction", "Violation", "Cost ratio", "Late cost ratio")
	for _, p := range r.peers {
		cpu := microseconds(p.cpu)
		if p.policy == "odin-safe" {
			cpu = fmt.Sprintf("%s; solving %s", microseconds(r.middle.scheduled.cpu), microseconds(r.middle.forced.cpu))
		}
		table.Addf("%s|%s|%.3f|%.4f|%.3f|%.3f", p.name, cpu, p.Satisfaction, p.Violation, p.CostRatio, p.LateCostRatio)
	}
	return table
}

func microseconds(d time.Duration) string { return rounded(float64(d) / float64(time.Microsecond)) }

func ratio(a, b time.Duration) string { return rounded(float64(a) / float64(b)) }

func rounded(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.2f", v)
}

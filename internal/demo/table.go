package demo

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

// maxRows is the most rows of a table.
const maxRows = 16

// table sets each budget's split beside the equal split and the optimum.
func table(sc *scenario.Scenario, rows []row, scored bool) string {
	head := []string{"slice", "SLA"}
	for _, domain := range sc.Domains {
		head = append(head, domain.Name)
	}
	head = append(head, "latency", "cost", "|", "equal: latency", "cost", "|", "optimum: latency", "cost")
	if scored {
		head = append(head, "|", "in SLA")
	}

	lines := [][]string{head}
	for _, r := range rows[:min(len(rows), maxRows)] {
		line := r.cells(len(sc.Domains))
		if scored {
			line = append(line, "|", percent(r.score.share()))
		}
		lines = append(lines, line)
	}
	text := align(lines)
	if len(rows) > maxRows {
		text += fmt.Sprintf("  and %d more\n", len(rows)-maxRows)
	}
	return text
}

func (r row) cells(domains int) []string {
	cells := []string{r.name, exact(r.slaMs)}
	if r.idle != "" {
		return slices.Concat(cells, slices.Repeat([]string{"-"}, domains), []string{string(r.idle), "-", "|", "-", "-", "|", "-", "-"})
	}
	for _, target := range r.actual.TargetsMs {
		cells = append(cells, r.ms(target))
	}
	cells = append(cells, r.latency(r.actual), cost(r.actual.Cost), "|", r.latency(r.equal), cost(r.equal.Cost), "|")
	if r.optimum == nil {
		return append(cells, "-", "-")
	}
	return append(cells, r.ms(r.optimum.LatencyMs), cost(r.optimum.Cost))
}

// latency says if the split misses an SLA, be it for its latency or its loss.
func (r row) latency(split judged) string {
	switch {
	case split.meets:
		return r.ms(split.LatencyMs)
	case split.LatencyMs > r.slaMs*(1+1e-9):
		return "misses: " + r.ms(split.LatencyMs)
	default:
		return "lossy: " + r.ms(split.LatencyMs)
	}
}

// ms has as many decimals as suit the SLA.
func (r row) ms(value float64) string {
	switch {
	case r.slaMs >= 200:
		return fmt.Sprintf("%.0f", value)
	case r.slaMs >= 5:
		return fmt.Sprintf("%.1f", value)
	default:
		return fmt.Sprintf("%.3f", value)
	}
}

func cost(value float64) string {
	if value != 0 && value < 0.1 {
		return fmt.Sprintf("%.2g", value)
	}
	return fmt.Sprintf("%.2f", value)
}

// align sets the first column to the left and the others to the right, which text/tabwriter cannot.
func align(lines [][]string) string {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for i, cell := range line {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "  %-*s", widths[0], line[0])
		for i := 1; i < len(line); i++ {
			gap := 2
			if line[i] == "|" || line[i-1] == "|" {
				gap = 1
			}
			fmt.Fprintf(&text, "%*s", gap+widths[i], line[i])
		}
		text.WriteByte('\n')
	}
	return text.String()
}

package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/odin-nsmf/nsmf/internal/eval"
)

// maxTicks is the most SLAs that an axis names one by one.
const maxTicks = 10

// measure is one of the paper's four figures.
type measure struct {
	name, title, axis string
	of                func(eval.Measures) float64
}

func paperMeasures() []measure {
	return []measure{
		{"regret", "Regret", "cost above the optimum's", func(m eval.Measures) float64 { return m.Regret }},
		{"violation", "Violation", "mean excess, % of the SLA", func(m eval.Measures) float64 { return 100 * m.Violation }},
		{"satisfaction", "Satisfaction", "% of rounds within the SLA", func(m eval.Measures) float64 { return 100 * m.Satisfaction }},
		{"latency", "Mean latency", "ms", func(m eval.Measures) float64 { return m.MeanLatencyMs }},
	}
}

// Each draws regret, violation, satisfaction and latency against the SLA, a figure for each.
func Each(rows []eval.Row) map[string]Figure {
	figures := map[string]Figure{}
	for _, m := range paperMeasures() {
		panel, legend := m.againstSLA(rows)
		figures[m.name] = Figure{panels: []*plot.Plot{panel}, columns: 1, width: 580, height: 340, legend: legend}
	}
	return figures
}

// Together draws the same four as one figure.
func Together(rows []eval.Row) Figure {
	f := Figure{columns: 2, width: 310, height: 215}
	for _, m := range paperMeasures() {
		panel, legend := m.againstSLA(rows)
		f.panels, f.legend = append(f.panels, panel), legend
	}
	return f
}

// againstSLA draws each policy's mean, with bars of one deviation among the runs.
func (m measure) againstSLA(rows []eval.Row) (*plot.Plot, []key) {
	panel := newLinePanel(m.title, "SLA, ms", m.axis)
	policies := eval.PoliciesOf(rows)
	rows = slices.SortedStableFunc(slices.Values(rows), func(a, b eval.Row) int { return cmp.Compare(a.SLAMs, b.SLAMs) })
	low, high := rows[0].SLAMs, rows[len(rows)-1].SLAMs
	bound := &plotter.Line{XYs: plotter.XYs{{X: low, Y: low}, {X: high, Y: high}}}
	bound.LineStyle = draw.LineStyle{Color: rgb(0x444444), Width: 1, Dashes: []vg.Length{4, 3}}
	if slas := len(rows) / len(policies); slas <= maxTicks {
		var ticks plot.ConstantTicks
		for row := range slices.Chunk(rows, len(policies)) {
			ticks = append(ticks, plot.Tick{Value: row[0].SLAMs, Label: fmt.Sprint(row[0].SLAMs)})
		}
		panel.X.Tick.Marker = ticks
	}
	var legend []key
	for i, policy := range policies {
		// Side by side, so that equal values and their bars stay apart.
		shift := (float64(i) - float64(len(policies)-1)/2) * (high - low) / 130
		if m.name == "latency" {
			shift = 0 // a shift would move points across the SLA's line
		}
		var points plotter.XYs
		var deviations plotter.YErrors
		for _, row := range rows {
			if row.Policy != policy {
				continue
			}
			mean, below, above := m.of(row.Measures), m.of(row.Deviation), m.of(row.Deviation)
			if m.name == "satisfaction" || m.name == "violation" {
				below = min(below, mean)
			}
			if m.name == "satisfaction" {
				above = min(above, 100-mean)
			}
			points = append(points, plotter.XY{X: row.SLAMs + shift, Y: mean})
			deviations = append(deviations, struct{ Low, High float64 }{below, above})
		}
		bars := &plotter.YErrorBars{XYs: points, YErrors: deviations, CapWidth: 3}
		bars.LineStyle = draw.LineStyle{Color: styleOf(policy).Color, Width: 0.6}
		panel.Add(bars)
		legend = append(legend, addSeries(panel, policy, points))
	}
	switch m.name {
	case "latency":
		panel.Add(bound)
		legend = append(legend, key{"the SLA", []plot.Thumbnailer{bound}})
	case "satisfaction":
		panel.Y.Min, panel.Y.Max = 0, 100
	case "violation":
		panel.Y.Min, panel.Y.Max = 0, max(panel.Y.Max, 0.1)
	}
	return panel, legend
}

// Growth draws regret and violation per round, as runs lengthen. A sum grows
// less than linearly where its line tends to zero.
func Growth(rows []eval.Row) Figure {
	regret := newLinePanel("Regret per round", "rounds", "cost above the optimum's")
	violation := newLinePanel("Violation per round", "rounds", "excess, % of the SLA")
	f := Figure{panels: []*plot.Plot{regret, violation}, columns: 2, width: 310, height: 230}
	var ticks plot.ConstantTicks
	for _, policy := range eval.PoliciesOf(rows) {
		var regrets, violations plotter.XYs
		ticks = nil
		for _, sums := range eval.Mean(rows, policy).History {
			n := float64(sums.Rounds)
			regrets = append(regrets, plotter.XY{X: n, Y: sums.Regret / n})
			violations = append(violations, plotter.XY{X: n, Y: 100 * sums.Violation / n})
			ticks = append(ticks, plot.Tick{Value: n})
			if text := fmt.Sprint(sums.Rounds); text[0] == '1' {
				ticks[len(ticks)-1].Label = text
			}
		}
		addSeries(regret, policy, regrets)
		f.legend = append(f.legend, addSeries(violation, policy, violations))
	}
	for _, panel := range f.panels {
		panel.X.Scale, panel.X.Tick.Marker, panel.X.Max = plot.LogScale{}, ticks, max(panel.X.Max, 2)
		panel.Y.Min, panel.Y.Max = min(panel.Y.Min, 0), max(panel.Y.Max, 0)
	}
	violation.Y.Max = max(violation.Y.Max, 0.1)
	return f
}

func newLinePanel(title, x, y string) *plot.Plot {
	panel := newPanel(title, x, y)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = rgb(0xe8e8e8), rgb(0xe8e8e8)
	panel.Add(grid)
	panel.Y.Tick.Marker = plot.TickerFunc(roundTicks)
	return panel
}

// roundTicks are multiples of 1, 2 or 5. Unlike the library's, they never skip zero.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const most = 6
	decade := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	step := decade
	for _, factor := range []float64{2, 5, 10} {
		if (high-low)/step > most {
			step = factor * decade
		}
	}
	for i := range most + 1 {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprintf("%.6g", value)})
		}
	}
	return ticks
}

func addSeries(panel *plot.Plot, policy string, points plotter.XYs) key {
	glyph := styleOf(policy)
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: glyph.Color, Width: 1.3}}
	marks := &plotter.Scatter{XYs: points, GlyphStyle: glyph}
	panel.Add(line, marks)
	return key{policy, []plot.Thumbnailer{line, marks}}
}

// styleOf gives a policy the same colour and mark in every figure. The colours
// are Okabe and Ito's, which colour-blind readers can tell apart.
func styleOf(policy string) draw.GlyphStyle {
	colours := []uint32{0x0072b2, 0xd55e00, 0x888888, 0x009e73, 0xe69f00, 0xcc79a7}
	shapes := []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.CrossGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{},
	}
	i := max(slices.Index(eval.Policies(), policy), 0) % len(colours)
	return draw.GlyphStyle{Color: rgb(colours[i]), Shape: shapes[i], Radius: 2.5}
}

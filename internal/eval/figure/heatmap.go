package figure

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/odin-nsmf/nsmf/internal/eval"
)

// HeatMap draws a panel for each policy: the RAN's share of each SLA, in each condition.
func HeatMap(shares []eval.RANShares) Figure {
	policies := eval.PoliciesOf(shares[0].Rows)
	slas := len(shares[0].Rows) / len(policies)
	f := Figure{columns: 2, width: max(310, 70+32*vg.Length(slas)), height: 70 + 22*vg.Length(len(shares))}
	for p, policy := range policies {
		panel := newPanel(policy+": RAN latency, % of the SLA", "SLA, ms", "")
		var grid cells
		var across, down plot.ConstantTicks
		for c, condition := range shares {
			grid = append(grid, condition.Rows[p*slas:(p+1)*slas])
			down = append(down, plot.Tick{Value: -float64(c), Label: condition.Condition})
		}
		for i, row := range grid[0] {
			across = append(across, plot.Tick{Value: float64(i), Label: fmt.Sprint(row.SLAMs)})
		}
		panel.X.Tick.Marker, panel.Y.Tick.Marker = across, down
		for _, axis := range []*plot.Axis{&panel.X, &panel.Y} {
			axis.Color, axis.Tick.Color, axis.Tick.Length, axis.Padding = color.Transparent, color.Transparent, 2, 0
		}
		panel.Add(grid)
		f.panels = append(f.panels, panel)
	}
	return f
}

// cells are rows by condition, from the top, and by SLA.
type cells [][]eval.Row

func (g cells) DataRange() (xmin, xmax, ymin, ymax float64) {
	return -0.5, float64(len(g[0])) - 0.5, 0.5 - float64(len(g)), 0.5
}

func (g cells) Plot(canvas draw.Canvas, panel *plot.Plot) {
	toX, toY := panel.Transforms(&canvas)
	for c, rows := range g {
		for i, row := range rows {
			at := func(dx, dy float64) vg.Point { return vg.Point{X: toX(float64(i) + dx), Y: toY(dy - float64(c))} }
			style, fill, text := label(9), shade(row.LateRANShare), fmt.Sprintf("%.0f", 100*row.LateRANShare)
			if !row.Feasible {
				fill, text = rgb(0xdddddd), "–"
			} else if row.LateRANShare > 0.55 {
				style.Color = color.White
			}
			const half = 0.48
			canvas.FillPolygon(fill, []vg.Point{at(-half, -half), at(half, -half), at(half, half), at(-half, half)})
			canvas.FillText(style, at(0, 0), text)
		}
	}
}

// shade runs from near white at 0 to dark blue at 1, in twenty steps.
func shade(share float64) color.RGBA {
	step := int(20*min(max(share, 0), 1) + 0.5)
	mix := func(light, dark int) uint8 { return uint8(light + (dark-light)*step/20) }
	return color.RGBA{R: mix(247, 8), G: mix(251, 64), B: mix(255, 140), A: 0xff}
}

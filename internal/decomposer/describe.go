package decomposer

import (
	"math"
	"slices"
)

// Curve is what was learned of one domain, by rising target.
type Curve struct {
	Domain string
	Points []Point
}

// Point is a Curve at one target. Cost is weighted, and Samples counts those
// taken at exactly this target.
type Point struct {
	TargetMs, LatencyMs, LatencySD, Cost, CostSD float64
	Samples                                      int
}

// curvePoints is the number of points that a Curve has besides those with samples.
const curvePoints = 40

// Curves returns the models that the policy decides on, and changes nothing.
// A domain of which nothing is known has no points.
func (d *Decomposer) Curves() []Curve {
	w := d.fleet.borrow()
	defer d.fleet.workspaces.Put(w)
	curves := make([]Curve, len(d.domains))
	for i := range curves {
		curves[i].Domain = d.fleet.settings.Domains[i].Name
		if len(d.domains[i].cells) == 0 {
			continue
		}
		curves[i].Points = d.plotted(i)
		if d.adaptive() {
			d.plotSafe(w, i, curves[i].Points)
		} else {
			d.plotPaper(w, i, curves[i].Points)
		}
	}
	return curves
}

func (d *Decomposer) plotted(i int) []Point {
	m := &d.domains[i]
	lo, hi := d.window(i)
	var points []Point
	for _, c := range m.cells {
		if x := wholeMicroseconds(float64(c.targetMs)); x >= lo && x <= hi && !c.inherited() {
			points = append(points, Point{TargetMs: x, Samples: int(c.stats[Latency].n + 0.5)})
		}
	}
	for j := range curvePoints {
		share := float64(j) / (curvePoints - 1)
		points = append(points, Point{TargetMs: wholeMicroseconds(lo + (hi-lo)*share*math.Sqrt(share))})
	}
	slices.SortStableFunc(points, func(a, b Point) int { return int(math.Round(1000 * (a.TargetMs - b.TargetMs))) })
	return slices.CompactFunc(points, func(a, b Point) bool { return a.TargetMs == b.TargetMs })
}

func (d *Decomposer) plotSafe(w *workspace, i int, points []Point) {
	e, shapes := d.domains[i].evidence, d.domains[i].shapes
	e.cells = slices.Clone(e.cells)
	e.poolNoise()
	w.fit(&e, &shapes, d.limits, points[0].TargetMs)
	list := make([]candidate, len(points))
	for j := range list {
		list[j].targetMs = points[j].TargetMs
		w.estimate(&e, &list[j])
	}
	orderShares(list, d.fleet.z)
	for j, c := range list {
		p := &points[j]
		p.LatencyMs, p.LatencySD = c.at[Latency].mean, math.Sqrt(c.at[Latency].variance)
		p.Cost, p.CostSD = c.at[cost].mean, math.Sqrt(c.at[cost].variance)
	}
}

func (d *Decomposer) plotPaper(w *workspace, i int, points []Point) {
	d.fitPaper(&w.paper, i, Latency)
	for j := range points {
		points[j].LatencyMs, points[j].LatencySD = w.paper.at(points[j].TargetMs)
	}
	d.fitPaper(&w.paper, i, cost)
	for j := range points {
		points[j].Cost, points[j].CostSD = w.paper.at(points[j].TargetMs)
	}
}

// Cost is a domain's mean weighted cost at the target that it last reported.
func (d *Decomposer) Cost(domain int) (float64, bool) {
	m := &d.domains[domain]
	if c := m.find(float64(m.last.targetMs)); c != nil {
		return float64(c.stats[cost].mean), true
	}
	return 0, false
}

// EqualSplitCost is the models' estimate of what an equal split would cost.
func (d *Decomposer) EqualSplitCost() (sum float64, ok bool) {
	for i := range d.domains {
		m := &d.domains[i]
		if c := m.find(d.equalShare(i)); c != nil && d.policy == policyEqual {
			sum += float64(c.stats[cost].mean)
		} else if len(m.cells) > 0 {
			sum += float64(m.equalCost)
		} else {
			return 0, false
		}
	}
	return sum, !math.IsNaN(sum)
}

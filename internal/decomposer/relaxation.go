package decomposer

import "math"

// A relaxation puts a price on each limit in place of enforcing it, so that
// every domain can choose alone. Whatever the prices, bound is a lower bound
// on the problem's least cost.
type relaxation struct {
	prices [Constraints]float64
	bound  float64
	least  []float64 // each domain's least priced cost
	lines  [][]line
	rest   []option // the least that the domains from each one on can add
}

// line is an option whose deviation has been folded into its weight.
type line struct {
	index  int
	cost   float64
	weight [Constraints]float64
	sd     [Constraints]float64
}

// relax finds good prices, and leaves the domains' choices at them in picks.
func (r *relaxation) relax(p *problem, picks []int) {
	n := len(p.options)
	r.least, r.lines = resized(r.least, n), resized(r.lines, n)
	r.prices = [Constraints]float64{}
	r.sift(p)
	r.linearise(p, nil)
	r.findPrices(p, picks)
	if p.z > 0 {
		r.linearise(p, picks)
		r.findPrices(p, picks)
	}
	r.bound = 0
	for _, least := range r.least {
		r.bound += least
	}
	for q, price := range r.prices {
		if price > 0 {
			r.bound -= price * p.limits[q]
		}
	}
}

// linearise uses √Σσ² ≥ Σ aσ, which holds for any unit vector a and is exact
// at the split that a points to.
func (r *relaxation) linearise(p *problem, at []int) {
	_, sum := p.total(at)
	for d, options := range p.options {
		for q := range Constraints {
			share := 1 / float64(len(p.options))
			if sum.variance[q] > 0 {
				share = (share + 3*options[at[d]].variance[q]/sum.variance[q]) / 4
			}
			factor := p.z * math.Sqrt(share)
			for i := range r.lines[d] {
				l := &r.lines[d][i]
				l.weight[q] = options[l.index].mean[q] + factor*l.sd[q]
			}
		}
	}
}

// sift sums the least that the domains can add, and leaves out the options that
// no choice of the others would make room for: their weights would upset the
// search for prices. Each domain keeps its first, so that it has one.
func (r *relaxation) sift(p *problem) {
	n := len(p.options)
	r.rest = resized(r.rest, n+1)
	r.rest[n] = option{}
	for d := n - 1; d >= 0; d-- {
		least := p.options[d][0]
		for i := range p.options[d] {
			o := &p.options[d][i]
			for q := range Constraints {
				least.mean[q], least.variance[q] = lesser(least.mean[q], o.mean[q]), lesser(least.variance[q], o.variance[q])
			}
		}
		sum := load{}.plus(&least, 1).plus(&r.rest[d+1], 1)
		r.rest[d] = option{mean: sum.mean, variance: sum.variance}
	}
	for d, options := range p.options {
		others := load{}.plus(&r.rest[0], 1).plus(&r.rest[d], -1).plus(&r.rest[d+1], 1)
		lines := r.lines[d][:0]
		for i := range options {
			o := &options[i]
			l, fits := line{index: i, cost: o.cost}, true
			for q, limit := range p.limits {
				l.sd[q] = math.Sqrt(o.variance[q])
				fits = fits && others.mean[q]+o.mean[q]+p.z*l.sd[q] <= limit
			}
			if fits || i == 0 {
				lines = append(lines, l)
			}
		}
		r.lines[d] = lines
	}
}

func (r *relaxation) findPrices(p *problem, picks []int) {
	for range 3 {
		before, limited := r.prices, 0
		for q, limit := range p.limits {
			if !math.IsInf(limit, 1) {
				r.findPrice(q, limit, picks)
				limited++
			}
		}
		if limited < 2 || r.prices == before {
			return
		}
	}
}

// findPrice sets the price at which the choices just fit one limit, by
// intersecting the lines of a choice that is too heavy and one that fits.
func (r *relaxation) findPrice(q int, limit float64, picks []int) {
	r.prices[q] = 0
	heavyCost, heavy := r.choose(q, picks)
	if heavy <= limit {
		return
	}
	lightCost, light := r.lightest(q)
	for range 20 {
		if heavy <= light {
			return
		}
		r.prices[q] = max((lightCost-heavyCost)/(heavy-light), 0)
		switch cost, weight := r.choose(q, picks); {
		case weight >= heavy || weight <= light:
			return
		case weight > limit:
			heavyCost, heavy = cost, weight
		default:
			lightCost, light = cost, weight
		}
	}
}

// choose lets each domain take its least priced option. It returns their
// weight on limit q, and their cost with the other limits priced in.
func (r *relaxation) choose(q int, picks []int) (cost, weight float64) {
	prices := r.prices
	for d, lines := range r.lines {
		least, pick := math.Inf(1), 0
		for i := range lines {
			if c := lines[i].priced(&prices); c < least {
				least, pick = c, i
			}
		}
		r.least[d], picks[d] = least, lines[pick].index
		cost += least - prices[q]*lines[pick].weight[q]
		weight += lines[pick].weight[q]
	}
	return cost, weight
}

// lightest is choose at an endless price for q. That price must be set to 0.
func (r *relaxation) lightest(q int) (cost, weight float64) {
	for _, lines := range r.lines {
		pick := 0
		for i := range lines {
			if lines[i].weight[q] < lines[pick].weight[q] {
				pick = i
			}
		}
		cost, weight = cost+lines[pick].priced(&r.prices), weight+lines[pick].weight[q]
	}
	return cost, weight
}

func (l *line) priced(prices *[Constraints]float64) float64 {
	c := l.cost
	for q := range Constraints {
		c += prices[q] * l.weight[q]
	}
	return c
}

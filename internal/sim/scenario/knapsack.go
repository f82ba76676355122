package scenario

import (
	"cmp"
	"math"
	"slices"
)

// load is what a choice uses up of the two SLAs.
type load struct{ latency, loss float64 }

func (a load) plus(b load) load  { return load{a.latency + b.latency, a.loss + b.loss} }
func (a load) minus(b load) load { return load{a.latency - b.latency, a.loss - b.loss} }
func (a load) within(limit load) bool {
	return a.latency <= limit.latency && a.loss <= limit.loss
}
func (a load) at(price load) float64 { return a.latency*price.latency + a.loss*price.loss }

type option struct {
	load
	cost     float64
	targetMs float64
}

// undominated sorts options by latency, and drops those that the cheapest of
// the faster ones beats in every way. Of equals it keeps the loosest target.
func undominated(options []option) []option {
	slices.SortFunc(options, func(a, b option) int {
		return cmp.Or(cmp.Compare(a.latency, b.latency), cmp.Compare(a.cost, b.cost),
			cmp.Compare(a.loss, b.loss), cmp.Compare(b.targetMs, a.targetMs))
	})
	kept, cheapest := options[:1], options[0]
	for _, o := range options[1:] {
		if o.cost < cheapest.cost {
			kept, cheapest = append(kept, o), o
		} else if o.loss < cheapest.loss {
			kept = append(kept, o)
		}
	}
	return kept
}

// knapsack picks one option for each domain, at least cost within a limit.
//
// It shares nothing with the service's solver, which it is there to judge.
type knapsack struct {
	options [][]option
	limit   load
}

// partial is a choice for the first few domains.
type partial struct {
	load
	cost float64
	// parent indexes the previous domain's partials, and option this domain's options.
	parent, option int
}

// solve extends partial choices one domain at a time. Of those with nearly the
// same load it keeps one, so the work grows only linearly with the domains.
// Loads are never rounded: what it returns is within the limit.
func (k knapsack) solve() (targetsMs []float64, ok bool) {
	n := len(k.options)
	least, most := make([]load, n+1), make([]load, n+1) // of the first d domains
	for d, options := range k.options {
		low, high := options[0].load, options[0].load
		for _, o := range options {
			low.loss = min(low.loss, o.loss)
			high = load{max(high.latency, o.latency), max(high.loss, o.loss)}
		}
		least[d+1], most[d+1] = least[d].plus(low), most[d].plus(high)
	}
	rows, columns := 512, 1
	if most[n].loss > k.limit.loss {
		rows, columns = 64, 32
	}
	price := k.shadowPrices()
	layers := [][]partial{{{}}}
	for d := range n {
		if d == n-1 {
			// Nothing follows, so only the cost matters.
			rows, columns, price = 1, 1, load{}
		}
		room := k.limit.minus(least[n].minus(least[d+1]))
		top := load{min(room.latency, most[d+1].latency), min(room.loss, most[d+1].loss)}
		next := extend(layers[d], k.options[d], room, price, buckets{least[d+1], top, rows, columns})
		if len(next) == 0 {
			return nil, false
		}
		layers = append(layers, next)
	}
	targetsMs = make([]float64, n)
	for d, at := n-1, 0; d >= 0; d-- {
		p := layers[d+1][at]
		targetsMs[d], at = k.options[d][p.option].targetMs, p.parent
	}
	return targetsMs, true
}

// buckets divide a range of loads into rows of latency and columns of loss.
type buckets struct {
	low, high     load
	rows, columns int
}

func extend(partials []partial, options []option, room, price load, b buckets) []partial {
	span := b.high.minus(b.low)
	const tiny = 1e-18
	perLatency, perLoss := float64(b.rows-1)/max(span.latency, tiny), float64(b.columns-1)/max(span.loss, tiny)
	best := make([]partial, b.rows*b.columns)
	scores := slices.Repeat([]float64{math.Inf(1)}, len(best))
	for i, p := range partials {
		for j, o := range options {
			sum := p.plus(o.load)
			if sum.latency > room.latency {
				break
			}
			if !sum.within(room) {
				continue
			}
			row := min(max(int((sum.latency-b.low.latency)*perLatency), 0), b.rows-1)
			column := min(max(int((sum.loss-b.low.loss)*perLoss), 0), b.columns-1)
			at, cost := row*b.columns+column, p.cost+o.cost
			if score := cost + sum.at(price); score < scores[at] {
				scores[at], best[at] = score, partial{sum, cost, i, j}
			}
		}
	}
	kept := best[:0]
	for at, p := range best {
		if !math.IsInf(scores[at], 1) {
			kept = append(kept, p)
		}
	}
	return kept
}

// shadowPrices are the Lagrange multipliers of the two limits. They make
// choices with slightly different loads comparable.
func (k knapsack) shadowPrices() load {
	var price load
	latencyFits := func(p float64) bool {
		price.latency = p
		return k.demand(price).latency <= k.limit.latency
	}
	price.loss = leastPrice(func(p float64) bool {
		price.loss = p
		price.latency = leastPrice(latencyFits)
		return k.demand(price).loss <= k.limit.loss
	})
	price.latency = leastPrice(latencyFits)
	return price
}

// demand is the load when each domain picks what is cheapest at a price.
func (k knapsack) demand(price load) load {
	var total load
	for _, options := range k.options {
		best, bestScore := options[0].load, math.Inf(1)
		for _, o := range options {
			if score := o.cost + o.at(price); score < bestScore {
				best, bestScore = o.load, score
			}
		}
		total = total.plus(best)
	}
	return total
}

// leastPrice bisects the exponent, since costs come in any unit.
func leastPrice(fits func(price float64) bool) float64 {
	if fits(0) {
		return 0
	}
	low, high := -40.0, 40.0
	for range 14 {
		if middle := (low + high) / 2; fits(math.Exp(middle)) {
			high = middle
		} else {
			low = middle
		}
	}
	return math.Exp(high)
}

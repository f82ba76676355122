package decomposer

import "math"

const (
	// Payback is the rounds that profit from a trial for each round spent on it.
	// Trials are made early, where they have the longest to pay: the early part
	// has halved after learningRounds.
	earlyPayback, latePayback, learningRounds = 10, 1, 40
	// A trial is taken to last minTrialRounds, and one more for each ageToTrial rounds of age.
	minTrialRounds, ageToTrial = 4, 8
	// costInterest discounts news of cost, part of which the next plan would not act on.
	costInterest = 0.9
	// approach is the share of a goal's worth that a target next to it has.
	approach = 0.7
	// Far past the loosest target tried, cost may drop by windfallShare, with this chance.
	windfallShare, windfallChance = 0.6, 0.5
)

// appraise sets each candidate's worth, and returns the cost of a good split.
//
// With a price on each limit the domains part ways: each wants the least cost
// plus priced shares. A trial is worth the improvement on the target in force
// that it is expected to reveal, times its payback.
func (d *Decomposer) appraise(w *workspace) (total float64) {
	p := &w.problem
	trialRounds := minTrialRounds + float64(d.age)/ageToTrial
	payback := latePayback + earlyPayback/(1+square(square(float64(d.age)/learningRounds)))

	// Prices are those of the problem as it would stand after the trials.
	for i, list := range w.candidates {
		samples := trialRounds * float64(d.domains[i].rate)
		p.options[i] = resized(p.options[i], len(list))
		for j := range list {
			c, o := &list[j], &p.options[i][j]
			o.cost = c.at[cost].mean
			for q := range Constraints {
				o.mean[q], o.variance[q] = c.at[q].mean, c.at[q].variance
				if noise := c.noise[q] / samples; o.variance[q] > 0 {
					o.variance[q] *= noise / (noise + o.variance[q])
				}
			}
		}
	}
	p.z = d.moveZ()
	w.solver.relax(p, w.picks)
	total, sum := p.total(w.picks)
	for i := range w.candidates {
		others := sum.plus(&p.options[i][w.picks[i]], -1)
		a := appraisal{prices: w.solver.prices, others: others.variance, z: p.z, samples: trialRounds * float64(d.domains[i].rate)}
		home := a.weigh(w.candidates[i], p.options[i], w.current[i], payback)
		d.domains[i].homeMs = float32(w.candidates[i][home].targetMs)
	}
	return total
}

// appraisal weighs one domain's candidates.
type appraisal struct {
	prices [Constraints]float64
	// others is the variance that the other domains add to each sum.
	others     [Constraints]float64
	z, samples float64
}

// priced is a candidate's cost plus its shares, with their margins, at the limits' prices.
func (a *appraisal) priced(c *candidate, variance *[Constraints]float64) float64 {
	sum := c.at[cost].mean
	for q, price := range a.prices {
		if price > 0 {
			sum += price * (c.at[q].mean + a.z*math.Sqrt(max(a.others[q], 0)+variance[q]))
		}
	}
	return sum
}

// weigh sets the candidates' worth and returns the one that it is measured
// against: the one in force, or else the best. tried holds their variances after a trial.
func (a *appraisal) weigh(list []candidate, tried []option, current int, payback float64) (home int) {
	best := math.Inf(1)
	for j := range list {
		o := list[j].option()
		if list[j].priced = a.priced(&list[j], &o.variance); list[j].priced < best {
			best, home = list[j].priced, j
		}
	}
	if current >= 0 {
		home, best = current, list[current].priced
	}
	goal := home
	for j := range list {
		c := &list[j]
		revealed := 0.0 // the variance of the change that a trial would make to the comparison
		for q := range c.at {
			price := costInterest
			if q != cost {
				price = a.prices[q]
			}
			if e := &c.at[q]; e.variance > 0 && e.apart > 0 {
				revealed += price * price * e.apart * e.apart / (e.variance + c.noise[q]/a.samples)
			}
		}
		c.worth = payback * (expectedGain(best-a.priced(c, &tried[j].variance), math.Sqrt(revealed)) - max(best-c.priced, 0))
		// No smooth model foresees a cheaper route or tariff past all that was tried.
		windfall := windfallShare * c.at[cost].mean
		c.worth += payback * windfallChance * c.beyond * min(max(best-a.priced(c, &tried[j].variance)+windfall, 0), windfall)
		if c.worth > list[goal].worth {
			goal = j
		}
	}
	// The goal may be too uncertain to be safe. An unknown target on the way
	// there brings it within reach, even across a plateau that gains nothing.
	for j := home + 1; j < goal; j++ {
		c := &list[j]
		if before := c.at[Latency].variance; before > 0 {
			progress := (c.targetMs - list[home].targetMs) / (list[goal].targetMs - list[home].targetMs)
			c.worth = max(c.worth, approach*list[goal].worth*progress*(1-tried[j].variance[Latency]/before))
		}
	}
	return home
}

// expectedGain is E[max(X, 0)] for a normal X.
func expectedGain(mean, sd float64) float64 {
	if math.Abs(mean) >= 3.5*sd {
		return max(mean, 0)
	}
	u := mean / sd
	return sd*math.Exp(-u*u/2)/math.Sqrt(2*math.Pi) + mean*math.Erfc(-u/math.Sqrt2)/2
}

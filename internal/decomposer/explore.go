package decomposer

import "math"

// appraise sets each candidate's worth, and returns the cost of a good split.
//
// With a price on each limit the domains part ways: each has a best target,
// the one of least cost plus priced shares. A trial of another target is worth
// the improvement that it is expected to reveal, times the rounds that will
// profit for each round spent on it.
func (d *Decomposer) appraise(w *workspace) (total float64) {
	p := &w.problem
	trialRounds := P[29] + float64(d.age)/P[30]
	payback := P[31]/(1+math.Pow(float64(d.age)/P[32], P[36])) + P[37]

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
		home := a.weigh(w.candidates[i], p.options[i], payback)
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

func (a *appraisal) priced(c *candidate, variance *[Constraints]float64) float64 {
	sum := c.at[cost].mean
	for q, price := range a.prices {
		if price > 0 {
			sum += price * (c.at[q].mean + a.z*math.Sqrt(max(a.others[q], 0)+variance[q]))
		}
	}
	return sum
}

// weigh sets the candidates' worth and returns the best as things stand.
// tried holds their variances after a trial.
func (a *appraisal) weigh(list []candidate, tried []option, payback float64) (home int) {
	best := math.Inf(1)
	for j := range list {
		var variance [Constraints]float64
		for q := range variance {
			variance[q] = list[j].at[q].variance
		}
		if priced := a.priced(&list[j], &variance); priced < best {
			best, home = priced, j
		}
	}
	goal := home
	for j := range list {
		c := &list[j]
		revealed := 0.0 // the variance of the change that a trial would make to the comparison
		for q := range c.at {
			price := P[33]
			if q != cost {
				price = a.prices[q] * P[34]
			}
			if e := &c.at[q]; e.variance > 0 && e.apart > 0 {
				revealed += price * price * e.apart * e.apart / (e.variance + c.noise[q]/a.samples)
			}
		}
		c.worth = payback * expectedGain(best-a.priced(c, &tried[j].variance), math.Sqrt(revealed))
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
			c.worth = max(c.worth, P[35]*list[goal].worth*progress*(1-tried[j].variance[Latency]/before))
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

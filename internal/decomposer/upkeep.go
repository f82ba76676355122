package decomposer

const (
	// maxSamples is the most that a cell's samples count for, in rounds, so that
	// its mean follows a drift too slow to be noticed.
	maxSamples = 500
	// upkeepRounds is how often evidence is aged.
	upkeepRounds = 32
	// patienceRounds is how long a plan waits for its targets to take effect.
	patienceRounds = 8
	// rateRounds is about how many rounds a domain's rate of samples is averaged over.
	rateRounds = 8
	// youngRounds is how long the noise is pooled anew in every round.
	youngRounds = 16
	// firstCredit and maxCredit are rounds that trials may put at risk.
	firstCredit, maxCredit = 2, 3
	// Cliffs and bad bargains are tried again so many rounds after a change, after the start, and from then on.
	retryAfterChange, firstRetry, laterRetry = 12, 120, 500
)

// endRound reports whether every domain's samples name its present target.
func (d *Decomposer) endRound() (inForce bool) {
	d.round++
	d.credit = min(d.credit+float32(d.fleet.settings.Risk/2), maxCredit)
	inForce = true
	for i := range d.domains {
		m := &d.domains[i]
		inForce = inForce && near(float64(m.last.targetMs), d.targetMs(i))
		m.rate += (float32(max(m.fresh, 1)) - m.rate) / float32(min(d.round, rateRounds))
		m.fresh, m.roundSum = 0, roundSum{}
		if r := &m.refusal; r.roundsLeft > 0 {
			r.roundsLeft--
			d.due = d.due || r.roundsLeft == 0
		}
		if d.adaptive() {
			d.ageEvidence(m)
		}
		if d.round%upkeepRounds == 0 || d.round < youngRounds {
			m.poolNoise()
		}
	}
	return inForce
}

func (d *Decomposer) ageEvidence(m *domain) {
	freshMs := float64(m.last.targetMs)
	if m.retryIn--; m.retryIn <= 0 {
		m.retryIn = laterRetry
		if m.forgetDeterrents(freshMs) {
			d.due = true
		}
	}
	if d.round%upkeepRounds != 0 {
		return
	}
	m.distrust(upkeepRounds*driftPerRound, freshMs)
	for j := range m.cells {
		for q := range m.cells[j].stats {
			m.cells[j].stats[q].discount(maxSamples * m.rate)
		}
	}
}

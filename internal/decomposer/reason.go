package decomposer

import (
	"math"
	"strconv"
)

// motive is why a policy picked the split that it did.
type motive string

const (
	motiveStart      motive = "starting from the tightest targets"
	motiveCheaper    motive = "found a cheaper split that is safe"
	motiveSafer      motive = "the margin to the SLA was too thin"
	motiveProbe      motive = "trying a safe split that may lead to a cheaper one"
	motiveFastest    motive = "no split is known to be safe, so taking the fastest"
	motiveInfeasible motive = "no split can meet the SLA, so running at the domains' floors"
	motiveEqual      motive = "sharing the SLA equally"
	motiveRule       motive = "the policy's best split on the samples so far"
)

// shift is a change that was noticed in a domain since the last plan.
type shift struct {
	noticed bool
	// unexpected is set when from is only what the models foresaw. At a new
	// target, that may be a change in the domain or a cliff.
	unexpected       bool
	domain, quantity int
	from, to         float64
}

// blame keeps a latency far above the expected one as the cause, if it has left the split unsafe.
func (d *Decomposer) blame(domain int, expected, got float32) {
	if expected > 0 && !d.shift.noticed && !d.unsafe && !d.believedSafe() {
		d.shift = shift{noticed: true, unexpected: true, domain: domain, from: float64(expected), to: float64(got)}
	}
}

// explain says in plain words why the split moves to next, and its largest moves.
func (d *Decomposer) explain(why motive, next []float64) string {
	if d.targets[0] == 0 {
		return string(why)
	}
	var buffer [192]byte
	text := d.appendCause(buffer[:0])
	if len(text) == 0 {
		text = append(text, why...)
	} else if why == motiveInfeasible || why == motiveFastest {
		text = append(append(text, "; "...), why...)
	}
	tightened, loosened := 0, 0
	move := func(i int) float64 { return next[i] - d.targetMs(i) }
	for i := range next {
		if move(i) < move(tightened) {
			tightened = i
		}
		if move(i) > move(loosened) {
			loosened = i
		}
	}
	text = append(text, ": "...)
	if move(tightened) < 0 {
		text = d.appendMove(text, "tightened ", tightened, -move(tightened))
		if move(loosened) > 0 {
			text = append(text, ", "...)
		}
	}
	if move(loosened) > 0 {
		text = d.appendMove(text, "loosened ", loosened, move(loosened))
	}
	return string(text)
}

func (d *Decomposer) appendCause(text []byte) []byte {
	switch s := d.shift; {
	case d.slaBefore == d.sla.LatencyMs:
		return append(text, "the SLA's reliability changed"...)
	case d.slaBefore > 0:
		return append(appendRange(append(text, "the SLA changed"...), d.slaBefore, d.sla.LatencyMs), " ms"...)
	case d.refusedBy >= 0:
		text = append(append(text, d.fleet.settings.Domains[d.refusedBy].Name...), " refused "...)
		return append(appendNumber(text, float64(d.domains[d.refusedBy].refusal.refusedMs)), " ms"...)
	case s.noticed && s.unexpected:
		text = append(append(text, d.fleet.settings.Domains[s.domain].Name...), " latency was "...)
		text = append(appendNumber(text, s.to), " ms, not the expected "...)
		return appendNumber(text, s.from)
	case s.noticed:
		verb := " fell"
		if s.to > s.from {
			verb = " rose"
		}
		text = append(append(text, d.fleet.settings.Domains[s.domain].Name...), ' ')
		text = appendRange(append(append(text, quantityName(s.quantity)...), verb...), s.from, s.to)
		if s.quantity == Latency {
			text = append(text, " ms"...)
		}
	}
	return text
}

func (d *Decomposer) appendMove(text []byte, verb string, domain int, ms float64) []byte {
	text = append(append(append(text, verb...), d.fleet.settings.Domains[domain].Name...), " by "...)
	return append(appendNumber(text, ms), " ms"...)
}

func appendRange(text []byte, from, to float64) []byte {
	return appendNumber(append(appendNumber(append(text, " from "...), from), " to "...), to)
}

// appendNumber writes three significant digits, or all of a larger whole number.
func appendNumber(text []byte, v float64) []byte {
	if math.Abs(v) >= 100 {
		return strconv.AppendFloat(text, v, 'f', 0, 64)
	}
	return strconv.AppendFloat(text, v, 'g', 3, 64)
}

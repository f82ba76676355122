package decomposer

import "math"

// slaPerTightest is the SLA over the tightest target, where the settings name none.
const slaPerTightest = 200

// window is the range of targets that the settings and the SLA allow, in whole microseconds.
func (d *Decomposer) window(i int) (lo, hi float64) {
	s := &d.fleet.settings.Domains[i]
	lo, hi = s.MinTargetMs, s.MaxTargetMs
	if hi == 0 {
		hi = max(d.sla.LatencyMs, lo)
	}
	if lo == 0 {
		lo = d.sla.LatencyMs / slaPerTightest
	}
	hi = max(math.Floor(hi*1000+1e-6), 1) / 1000
	return min(max(math.Ceil(lo*1000-1e-6), 1)/1000, hi), hi
}

// Bounds is the range of targets that a domain may be asked for now.
func (d *Decomposer) Bounds(i int) (minMs, maxMs float64) {
	lo, hi := d.window(i)
	if r := &d.domains[i].refusal; r.refusedMs > 0 {
		first := d.sla.LatencyMs / float64(2*len(d.domains))
		lo = min(max(lo, wholeMicroseconds(r.tightest(first, hi))), hi)
	}
	return lo, hi
}

// equalShare is the SLA ÷ the number of domains, within domain i's bounds.
func (d *Decomposer) equalShare(i int) float64 {
	lo, hi := d.Bounds(i)
	return min(max(math.Floor(1000*d.sla.LatencyMs/float64(len(d.domains))+1e-6)/1000, lo), hi)
}

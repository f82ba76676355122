package decomposer

// refusal brackets the tightest target that a domain accepts.
type refusal struct {
	// refusedMs is the loosest target refused, 0 for none. acceptedMs is the
	// tightest above it that a sample has named, 0 for none.
	refusedMs, acceptedMs float32
	// hintMs is where to look next, if there is more to go by than the refusal.
	hintMs float32
	// roundsLeft is 0 once the refusal has expired.
	roundsLeft int32
}

// Refuse notes that a domain refused a target, in microseconds, as too tight.
func (d *Decomposer) Refuse(domain int, target int64) {
	m := &d.domains[domain]
	r := &m.refusal
	r.refusedMs = max(r.refusedMs, float32(float64(target)/1000))
	r.roundsLeft = int32(d.fleet.settings.RefusalRounds)
	if r.acceptedMs <= r.refusedMs {
		r.acceptedMs = 0
	}
	r.accepted(float64(m.last.targetMs))
	r.hintMs = 0
	if c := m.find(float64(m.last.targetMs)); c != nil {
		r.hintMs = 1.05 * c.stats[Latency].mean
	}
	d.due, d.refusedBy = true, domain
	d.shareRoom()
}

// shareRoom says where to look next in refusing domains that have yet to report.
// Those just refused share half of what the SLA leaves above all the floors, and
// the others make do with the rest, so the split fits the SLA while any might.
func (d *Decomposer) shareRoom() {
	room, rising, others := d.sla.LatencyMs, 0.0, 0.0
	searching := func(m *domain) bool { return m.last.targetMs == 0 && m.refusal.floorMs() > 0 }
	justRefused := func(i int) bool { return float32(d.targetMs(i)) <= d.domains[i].refusal.refusedMs }
	for i := range d.domains {
		lo, _ := d.window(i)
		room -= max(lo, d.domains[i].refusal.floorMs())
		switch {
		case !searching(&d.domains[i]):
		case justRefused(i):
			rising++
		default:
			others++
		}
	}
	for i := range d.domains {
		r := &d.domains[i].refusal
		switch floorMs := r.floorMs(); {
		case !searching(&d.domains[i]):
		case justRefused(i):
			r.hintMs = float32(floorMs + room/2/rising)
		case 0.49*room/others > 0.03*floorMs:
			r.hintMs = float32(min(d.targetMs(i), floorMs+0.49*room/others))
		}
	}
}

// accepted takes a sample's target as one that the domain accepts.
func (r *refusal) accepted(targetMs float64) {
	switch x := float32(targetMs); {
	case r.refusedMs == 0:
	case x > r.refusedMs:
		if r.acceptedMs == 0 || x < r.acceptedMs {
			r.acceptedMs = x
		}
	case r.roundsLeft == 0:
		*r = refusal{}
	}
}

// floorMs is a latency that the domain has said it cannot deliver, or 0.
func (r *refusal) floorMs() float64 {
	if r.roundsLeft == 0 {
		return 0
	}
	return float64(r.refusedMs)
}

// tightest is the tightest target worth asking for. It bisects the bracket,
// so each refusal and each acceptance narrows it. firstMs is where to look
// when a very tight target is all that has been refused.
func (r *refusal) tightest(firstMs, hi float64) float64 {
	refused, accepted, hint := float64(r.refusedMs), float64(r.acceptedMs), float64(r.hintMs)
	switch {
	case r.roundsLeft == 0:
		// One try just below an expired floor tells whether it is still there.
		return 0.9 * refused
	case accepted == 0 && hint > 1.02*refused:
		return hint
	case accepted == 0 && refused > 0.9*hi:
		return hi
	case accepted == 0:
		return max(min(max(2*refused, firstMs), (refused+hi)/2), refused+0.001)
	case accepted-refused <= max(0.02*accepted, 0.004*hi, 0.002):
		return accepted
	}
	return (refused + accepted) / 2
}

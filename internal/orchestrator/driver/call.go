package driver

import (
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Call is one operation on one subnet.
type Call struct {
	Verb     Verb
	SubnetID string
	Profile  slice.Profile
	Locked   bool
	Targets  [2]int64

	domain    int
	spec      int64
	ceilings  [2]int64
	settledAt [2]time.Time
}

// Outcome is how a call ended.
type Outcome uint8

// The outcomes.
const (
	// Accepted is success.
	Accepted Outcome = iota
	// Refused means that a target was too tight.
	Refused
	// Missing means that the subnet to update does not exist.
	Missing
	// Rejected is a fault that changed nothing.
	Rejected
	// Failed is a fault after which the call may have succeeded.
	Failed
	// Doubtful is a fault after which the call may have succeeded, or may yet.
	Doubtful
)

// Start begins the call that a domain needs, if any. Finish must follow.
func (d *Driver) Start(domain int, now time.Time) (Call, bool) {
	verb, targets, due := d.plan(domain, now)
	if !due {
		return Call{}, false
	}
	s := &d.subnets[domain]
	call := Call{
		Verb: verb, SubnetID: s.id, Profile: d.intent.Profile, Locked: d.intent.Locked, Targets: targets,
		domain: domain, spec: d.spec,
	}
	s.busy = true
	for dir, target := range targets {
		l := &s.links[dir]
		call.ceilings[dir], call.settledAt[dir] = l.ceiling, l.settledAt
		l.ceiling = max(l.ceiling, target)
		if target != l.sent {
			l.settledAt = time.Time{}
		}
	}
	return call, true
}

// Finish takes a call's outcome, with the fault's description if there was
// one. It reports whether the next call should wait, as it would be the same.
func (d *Driver) Finish(call Call, outcome Outcome, fault string, now time.Time) (backOff bool) {
	s := &d.subnets[call.domain]
	s.busy, s.doneAt, d.stirred = false, now, true
	switch outcome {
	case Accepted:
		d.accept(call, now)
		return false
	case Missing:
		d.recreate(call.domain, absent)
		return false
	case Failed:
		d.doubt(call, now, now.Add(d.env.applyTime(call.domain)))
	case Doubtful:
		s.overwrittenUntil = d.lateUntil(call.domain, now)
		d.doubt(call, now, s.overwrittenUntil)
	case Refused, Rejected:
		for dir := range s.links {
			s.links[dir].ceiling, s.links[dir].settledAt = call.ceilings[dir], call.settledAt[dir]
		}
		if outcome == Refused && d.refuse(call, now) {
			d.setProblem(call.domain, fault)
			return false
		}
	}
	d.setProblem(call.domain, fault)
	return true
}

func (d *Driver) accept(call Call, now time.Time) {
	s := &d.subnets[call.domain]
	if s.links[0].repushes == 0 && s.links[1].repushes == 0 {
		d.setProblem(call.domain, "")
	}
	if call.Verb == Delete {
		s.presence = absent
		return
	}
	s.presence, s.spec, s.createRefused = present, call.spec, false
	for dir, target := range call.Targets {
		l := &s.links[dir]
		if target == 0 {
			*l = link{}
			continue
		}
		if target != l.sent {
			d.replace(l, call.domain, target, now)
		}
		if l.settledAt.IsZero() {
			l.settledAt = now.Add(d.env.Domains[call.domain].SettlingTime)
		}
		l.guessed, l.assumed, l.refused = false, false, false
	}
	d.progress(now)
}

// doubt notes that a call's targets may come into force until the given time.
func (d *Driver) doubt(call Call, now, until time.Time) {
	s := &d.subnets[call.domain]
	s.spec = 0
	if call.Verb != Update {
		s.presence = unsure
	}
	for dir, target := range call.Targets {
		l := &s.links[dir]
		l.distrust(target, now, until)
		// A tightening is taken to have landed, since going back on it would then be a loosening.
		if target > 0 && (target < l.sent || l.sent == 0) {
			d.replace(l, call.domain, target, now)
			l.assumed = true
		}
	}
}

// lateUntil is how long a call that got no answer is expected to be able to land.
func (d *Driver) lateUntil(domain int, now time.Time) time.Time {
	return now.Add(2 * d.env.Domains[domain].Timeout)
}

// replace notes that a domain has a new target, which no sample has named yet.
func (d *Driver) replace(l *link, domain int, target int64, now time.Time) {
	if target < l.sent && !l.seen && !l.guessed {
		// The overtaken target may still be on its way, behind a sample that names this one.
		l.distrust(l.sent, now, now.Add(d.env.applyTime(domain)))
	}
	if l.seen || l.before == 0 {
		l.before = l.sent
	}
	l.sent, l.sentAt, l.seen, l.strays = target, now, false, 0
}

// refuse teaches the budgets a floor, and reports whether they found another target for the domain.
func (d *Driver) refuse(call Call, now time.Time) (moved bool) {
	s := &d.subnets[call.domain]
	var suspects [2]bool
	for dir, target := range call.Targets {
		suspects[dir] = s.tightens(dir, target) || s.links[dir].guessed || s.links[dir].assumed
	}
	if call.Verb == Create && call.Targets[0] > 0 && call.Targets[1] > 0 {
		s.createRefused = true
		return true
	}
	for dir, target := range call.Targets {
		lane, l := &d.lanes[dir], &s.links[dir]
		// The direction that tightened is to blame. If none did, the floor has risen under both.
		if lane.budget == nil || target == 0 || suspects[1-dir] && !suspects[dir] {
			continue
		}
		l.refused = l.refused || target >= l.sent
		lane.budget.Refuse(call.domain, target)
		d.decide(dir, slice.TriggerRefusal, lane.pinned, now)
	}
	d.progress(now)
	d.judge(now)
	_, next, due := d.plan(call.domain, now)
	return !due || next != call.Targets
}

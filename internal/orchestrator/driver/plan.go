package driver

import (
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Priority orders the calls that wait for a domain, lowest first.
type Priority uint8

// The priorities.
const (
	// Repair mends a breach.
	Repair Priority = iota
	// Requested carries out an intent.
	Requested
	// Routine follows the learner.
	Routine
)

// Verb is what a call does to a subnet.
type Verb uint8

// The verbs.
const (
	Create Verb = iota
	Update
	Delete
)

func (v Verb) String() string { return [...]string{"create", "update", "delete"}[v] }

// Due reports whether a domain needs a call, and how urgently.
func (d *Driver) Due(domain int, now time.Time) (Priority, bool) {
	_, _, due := d.plan(domain, now)
	return d.priority, due
}

// plan is the next call that brings a domain nearer to the intent.
func (d *Driver) plan(domain int, now time.Time) (verb Verb, targets [2]int64, due bool) {
	s := &d.subnets[domain]
	if s.busy {
		return 0, targets, false
	}
	if d.Leaving() {
		return Delete, targets, s.presence != absent
	}

	due = s.presence != present || s.spec != d.spec
	tightens := false
	for dir := range targets {
		target, known := d.nextTarget(dir, domain, now)
		if !known {
			return 0, targets, false
		}
		held := s.held(dir)
		// One tightening at a time, so that a refusal names its direction. A create tries both first.
		if s.tightens(dir, target) && (s.presence == present || s.createRefused) {
			if tightens {
				target = held
			}
			tightens = true
		}
		targets[dir], due = target, due || target != held
	}
	if s.presence != present {
		return Create, targets, due
	}
	return Update, targets, due
}

// nextTarget is the target that a domain may be sent now. It is not known
// while any target might loosen the domain too early.
func (d *Driver) nextTarget(dir, domain int, now time.Time) (target int64, known bool) {
	l, want := &d.subnets[domain].links[dir], d.want(dir, domain)
	switch {
	case want == 0:
		return 0, true
	case l.guessed && l.refused:
		return want, d.mayPushUnseen(dir, domain, now) && !d.othersMayExceed(dir, domain, now)
	case l.guessed:
		// What was decided since the restart loosens the saved target only in the usual order.
		return min(want, l.sent), d.mayPushUnseen(dir, domain, now)
	case l.sent > 0 && want <= l.sent:
		return want, true
	case d.mayLoosen(dir, domain, now):
		return want, true
	default:
		// A direction that waits to be added does not hold up the other.
		return l.sent, l.sent > 0 || d.subnets[domain].held(1-dir) > 0 && d.want(1-dir, domain) > 0
	}
}

// mayLoosen reports whether every other domain is known to be within its new target.
func (d *Driver) mayLoosen(dir, domain int, now time.Time) bool {
	s := &d.subnets[domain]
	l := &s.links[dir]
	// Where the domain cannot stay as it is and no traffic flows, waiting for samples may be waiting for ever.
	cannotStay := l.sent == 0 || l.refused
	noTraffic := l.sent == 0 || s.presence != present || !d.running() || d.silent(dir, domain, now)
	mustMove := cannotStay && noTraffic
	for other := range d.subnets {
		switch {
		case !mustMove && d.silent(dir, other, now):
			return false
		case other != domain && d.loosest(dir, other, mustMove, now) > d.want(dir, other):
			return false
		}
	}
	return true
}

// loosest is the loosest target that a domain may hold. With trusting, the
// acknowledgement of a domain that gives no samples is taken for an effect after a while.
func (d *Driver) loosest(dir, domain int, trusting bool, now time.Time) int64 {
	s := &d.subnets[domain]
	l := &s.links[dir]
	sampling := s.presence == present && !d.intent.Locked && now.Sub(l.heardAt) <= d.env.silence()
	if !trusting || sampling || s.busy || now.Sub(l.sentAt) < d.env.newsTime(domain) || !now.After(l.doubtUntil) {
		return l.ceiling
	}
	return l.sent
}

// mayPushUnseen reports whether a domain whose target is only guessed is pushed to all the same.
func (d *Driver) mayPushUnseen(dir, domain int, now time.Time) bool {
	s := &d.subnets[domain]
	if s.presence != present || d.intent.Locked {
		return true
	}
	if !d.env.Domains[domain].Blind {
		// A sample will tell, unless what keeps it away is an intent or a direction
		// that the domain never got, or something else that only a push can mend.
		missed := d.journal.applied < d.intent.Version || !d.silent(1-dir, domain, now) ||
			now.Sub(d.since) > silentRepushTime && d.env.Domains[domain].Answering()
		if !missed || !d.silent(dir, domain, now) {
			return false
		}
	}
	// The push may loosen, so it goes after those that samples can vouch for.
	for other := range d.subnets {
		if !d.env.Domains[other].Blind && !d.silent(dir, other, now) && d.subnets[other].links[dir].ceiling > d.want(dir, other) {
			return false
		}
	}
	return true
}

// othersMayExceed reports whether another domain may be past its new target: by a
// call that is under way or lost, or because it cannot be reached.
func (d *Driver) othersMayExceed(dir, domain int, now time.Time) bool {
	for other := range d.subnets {
		s, want := &d.subnets[other], d.want(dir, other)
		l := &s.links[dir]
		unsettled := s.busy || !d.env.Domains[other].Answering()
		if other != domain && (unsettled && l.ceiling > want || l.doubt > want && !now.After(l.doubtUntil)) {
			return true
		}
	}
	return false
}

// applied reports whether every domain has taken the intent, but for loosenings that wait.
func (d *Driver) applied() bool {
	for i := range d.subnets {
		s := &d.subnets[i]
		if d.Leaving() {
			if s.presence != absent || s.busy {
				return false
			}
			continue
		}
		if s.presence != present || s.spec != d.spec {
			return false
		}
		for dir, l := range s.links {
			if want := d.want(dir, i); l.sent > want || l.sent == 0 && want > 0 {
				return false
			}
		}
	}
	return true
}

// progress notes when the domains have caught up with the intent and with the split.
func (d *Driver) progress(now time.Time) {
	if d.Leaving() || !d.applied() {
		return
	}
	if d.phase == slice.PhaseProvisioning {
		d.enter(slice.PhaseProvisioned, "", now)
	}
	for i := range d.subnets {
		for dir, l := range d.subnets[i].links {
			if l.sent != d.want(dir, i) {
				return
			}
		}
	}
	d.priority = Routine
}

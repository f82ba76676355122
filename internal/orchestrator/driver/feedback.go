package driver

import (
	"fmt"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const (
	// straysToRepush is how many samples in a row must name another target before it is believed.
	straysToRepush = 2
	// maxDoublings caps the growing waits for a domain that does not follow.
	maxDoublings = 5
)

// Sample is a domain's measurement, stamped by the domain's clock.
type Sample struct {
	budget.Sample
	Direction slice.Direction
	Time      time.Time
}

// Observe takes a sample, and reports whether it was a new one.
func (d *Driver) Observe(domain int, sample Sample, now time.Time) bool {
	dir := sample.Direction.Index()
	lane, l := &d.lanes[dir], &d.subnets[domain].links[dir]
	if lane.budget == nil || !l.stamps.isNew(sample.Time) {
		return false
	}
	if d.silent(dir, domain, now) {
		d.stirred = true // a loosening may have waited for this domain
	}
	l.heardAt = now

	if d.env.Domains[domain].Blind {
		if l.settledAt.IsZero() || sample.Time.Before(l.settledAt) {
			return true
		}
		sample.TargetMs = millis(l.sent)
	}
	named := max(Micros(sample.TargetMs), 1)
	if l.sent > 0 && l.isNamedBy(named) {
		named, sample.TargetMs = l.sent, millis(l.sent)
	}
	d.track(dir, domain, named, now)
	if !d.running() {
		return true
	}

	if lane.budget.Observe(domain, sample.Sample) {
		d.decide(dir, slice.TriggerBreach, lane.pinned || d.env.Frozen(), now)
	}
	if now.Before(lane.roundDueUntil) {
		d.round(dir, now)
	}
	d.judge(now)
	return true
}

// Warm reads the memory that Observe will, to fetch it into the cache. The result means nothing.
func (d *Driver) Warm(domain int) (read float32) {
	for dir := range d.lanes {
		if b := d.lanes[dir].budget; b != nil {
			l := &d.subnets[domain].links[dir]
			read += b.Warm(domain) + float32(l.sent+l.stamps.behind)
		}
	}
	return read
}

// track learns from a sample which target is in force.
func (d *Driver) track(dir, domain int, named int64, now time.Time) {
	s := &d.subnets[domain]
	l := &s.links[dir]
	switch {
	case s.busy || l.sent == 0:
		l.ceiling = max(l.ceiling, named)
	case l.guessed && l.stamps.recent[1] == 0:
		// Only a second sample shows that the domain is not repeating an old one.
	case l.guessed:
		if named < l.sent {
			l.distrust(l.sent, now, d.lateUntil(domain, now)) // the last owner's push may be on its way
		}
		l.sent, l.guessed, d.stirred = named, false, true
		l.confirm(now)
	case named == l.sent:
		before := l.ceiling
		l.confirm(now)
		d.stirred = d.stirred || l.ceiling != before
		if l.repushes > 0 && named == d.want(dir, domain) {
			l.repushes = 0
			d.setProblem(domain, "")
		}
	default:
		d.stray(dir, domain, named, now)
	}
}

// stray handles a sample that names another target than the one accepted.
// If that lasts, the domain is believed, which makes a new push due.
func (d *Driver) stray(dir, domain int, named int64, now time.Time) {
	s := &d.subnets[domain]
	l := &s.links[dir]
	l.ceiling = max(l.ceiling, named)
	l.strays = min(l.strays+1, straysToRepush)
	stillApplying := !l.seen && !l.refused && now.Sub(s.doneAt) < d.env.applyTime(domain)<<l.repushes
	if l.strays < straysToRepush || stillApplying {
		return
	}
	if l.repushes > 0 {
		d.setProblem(domain, fmt.Sprintf("keeps reporting a target of %g ms after accepting %g ms", millis(named), millis(l.sent)))
	}
	if !l.seen {
		l.distrust(l.sent, now, now.Add(d.env.applyTime(domain)))
	}
	l.sent, l.refused, l.repushes, d.stirred = named, false, min(l.repushes+1, maxDoublings), true
	l.confirm(now)
}

// Lost takes a domain's word, in a poll that began at askedAt, that it does not know the subnet.
func (d *Driver) Lost(domain int, askedAt time.Time) {
	s := &d.subnets[domain]
	if d.Leaving() || s.presence != present || s.busy {
		return
	}
	// A domain's feedback may take a moment to learn of a new subnet.
	known := s.doneAt
	if !s.links[0].seen && !s.links[1].seen {
		known = known.Add(d.env.newsTime(domain))
	}
	if askedAt.After(known) {
		d.recreate(domain, unsure) // feedback can lag, so a delete is still sent
	}
}

func (d *Driver) recreate(domain int, presence presence) {
	s := &d.subnets[domain]
	s.presence, d.stirred = presence, true
	d.priority = min(d.priority, Requested)
	for dir := range s.links {
		s.links[dir].seen, s.links[dir].settledAt = false, time.Time{}
	}
}

// Asked takes a domain's word, in a poll that began at askedAt, on whether a leaving subnet exists.
func (d *Driver) Asked(domain int, exists bool, askedAt time.Time) {
	s := &d.subnets[domain]
	// The wait doubles, since a domain that never lists a subnet as unknown seems to keep them all.
	wait := max(d.env.newsTime(domain), time.Second) << s.returns
	if !d.Leaving() || s.presence != absent || s.busy || askedAt.Sub(s.doneAt) < wait {
		return
	}
	s.askedAt = askedAt
	if exists {
		s.presence, s.returns, d.stirred = present, min(s.returns+1, maxDoublings), true
	}
}

package driver

import (
	"math"
	"slices"
	"time"
)

type presence uint8

const (
	unsure presence = iota
	present
	absent
)

// subnet is what is believed of a slice in one domain.
type subnet struct {
	id       string
	presence presence
	// spec is the driver's spec that the domain has taken; 0 asks for another push.
	spec int64
	busy bool
	// doneAt is when the last call ended. Older news cannot overrule its outcome.
	doneAt time.Time
	// overwrittenUntil is how long a call that got no answer may yet overwrite a later one.
	overwrittenUntil time.Time
	// askedAt is when the last answered poll for a leaving subnet began.
	askedAt time.Time
	// returns counts how often the subnet was found again after a delete.
	returns uint8
	// createRefused is set once a create with both directions has been refused.
	createRefused bool
	problem       string
	links         [2]link
}

// held is the target that the domain has, or 0.
func (s *subnet) held(dir int) int64 {
	if s.presence != present {
		return 0
	}
	return s.links[dir].sent
}

// tightens reports whether a target asks more of the domain than it gives now.
func (s *subnet) tightens(dir int, target int64) bool {
	held := s.held(dir)
	return target > 0 && (held == 0 || target < held)
}

// link is what is believed of one direction's target in one domain.
type link struct {
	// sent is the target that the domain has accepted; 0 is none.
	sent   int64
	sentAt time.Time
	// before is the target that samples may go on naming until sent takes effect.
	before int64
	// ceiling is the loosest target that may be in force, now or shortly.
	// Only a sample lowers it: an acknowledgement is not yet an effect.
	ceiling int64
	// doubt is the loosest target that a lost or overtaken push may yet bring into force.
	doubt      int64
	doubtUntil time.Time

	// guessed is set while sent comes from the store rather than from the domain.
	guessed bool
	// assumed is set while sent comes from a call that got no clear answer.
	assumed bool
	// seen is set once a sample has named sent.
	seen bool
	// refused is set when the domain no longer accepts sent.
	refused bool
	// rounds is set once the domain has been seen to round the target that it names.
	rounds bool
	// strays counts the latest samples in a row that named another target.
	strays uint8
	// repushes counts how often in a row the domain was pushed again for that.
	repushes uint8

	// settledAt is from when a blind domain's samples belong to sent; zero is never.
	settledAt time.Time
	heardAt   time.Time
	stamps    stamps
}

const unbounded = math.MaxInt64

// distrust notes that target may come into force until the given time.
func (l *link) distrust(target int64, now, until time.Time) {
	if now.After(l.doubtUntil) {
		l.doubt = 0
	}
	l.doubt = max(l.doubt, target)
	if until.After(l.doubtUntil) {
		l.doubtUntil = until
	}
}

// isNamedBy reports whether a sample's target is sent, which the domain may have rounded.
func (l *link) isNamedBy(named int64) bool {
	if named == l.sent {
		l.rounds = l.rounds && named%10 == 0
		return true
	}
	rounded := slices.ContainsFunc([]int64{10, 100, 1000}, func(step int64) bool {
		return named%step == 0 && max(named-l.sent, l.sent-named) < step
	})
	// A domain that has named sent exactly does not round, and one that names
	// the target before is still applying, unless pushing again changed nothing.
	// After a restart, any target may be the one before.
	if rounded && !l.guessed && (l.rounds || !l.seen && (named != l.before || l.repushes > 1)) {
		l.rounds = true
		return true
	}
	return false
}

// confirm notes that sent is in force.
func (l *link) confirm(now time.Time) {
	l.seen, l.assumed, l.strays, l.ceiling = true, false, 0, l.sent
	if l.doubt > l.sent && !now.After(l.doubtUntil) {
		l.ceiling = l.doubt
	}
}

// stamps tells new samples from repeated ones, by a clock that is not ours
// and that may be set back.
type stamps struct {
	recent [4]int64 // newest first
	// behind is a time older than the newest: a replay, unless the next one follows it.
	behind int64
}

func (s *stamps) isNew(t time.Time) bool {
	stamp := t.UnixNano()
	if stamp <= s.recent[0] && s.recent[0] != 0 {
		if slices.Contains(s.recent[:], stamp) {
			return false
		}
		if s.behind == 0 || stamp <= s.behind {
			s.behind = stamp
			return false
		}
	}
	copy(s.recent[1:], s.recent[:])
	s.recent[0], s.behind = stamp, 0
	return true
}

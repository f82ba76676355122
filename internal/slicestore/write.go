package slicestore

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"go.uber.org/zap"
)

const (
	maxAttempts = 4
	// retryWindow keeps a write that has waited long for a lock from waiting again and again.
	retryWindow = 4 * time.Second
	// stuckAfter is how long a write waits for writers that finish nothing.
	stuckAfter = 15 * time.Second
)

// write is one call of Write.
type write struct {
	change func(*Tx) error
	done   chan error
}

// panicked carries a panic from a writer to the goroutine that called Write.
type panicked struct{ report string }

func (p panicked) Error() string { return p.report }

// Write runs change in a transaction, and returns once that is durable. If
// change returns an error, nothing that it wrote is kept. Concurrent calls
// share commits, but fail apart.
//
// change may run more than once, after a deadlock or when a call that shared
// its transaction failed, and only its last run counts. So it must act through
// tx alone, and set its results afresh each time. It runs on another
// goroutine, must not block, and must not call Write.
//
// ctx bounds only the wait for a turn: a write that has begun is seen through.
// After ErrUnavailable, a commit whose confirmation was lost may yet have held.
func (s *Store) Write(ctx context.Context, change func(*Tx) error) error {
	w := &write{change: change, done: make(chan error, 1)}
	if err := s.submit(ctx, w); err != nil {
		return err
	}
	err := <-w.done
	if p := (panicked{}); errors.As(err, &p) {
		panic(p.report)
	}
	return err
}

func (s *Store) submit(ctx context.Context, w *write) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	stuck := time.NewTicker(stuckAfter)
	defer stuck.Stop()
	for {
		progress := s.groupsDone.Load()
		select {
		case s.writes <- w:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-s.closing:
			return errClosed
		case <-stuck.C:
			if s.groupsDone.Load() == progress {
				return fmt.Errorf("%w: no write has finished for %s", ErrUnavailable, stuckAfter)
			}
		}
	}
}

// serveWrites commits, as one group, the writes that came during the last commit.
func (s *Store) serveWrites() {
	for {
		select {
		case <-s.closing:
			return
		case first := <-s.writes:
			s.commitGroup(s.takeWaiting([]*write{first}, s.dialect.groupSize))
			s.groupsDone.Add(1)
		}
	}
}

func (s *Store) takeWaiting(group []*write, most int) []*write {
	for len(group) < most {
		select {
		case w := <-s.writes:
			group = append(group, w)
		default:
			return group
		}
	}
	return group
}

// commitGroup answers every write in a group. Nearly all writes succeed, or
// fail before they change a row, so a group goes without savepoints. When one
// does spoil the transaction, the group is run again in parts.
func (s *Store) commitGroup(group []*write) {
	if len(group) == 0 {
		return
	}
	start := time.Now()
	for attempt := 1; ; attempt++ {
		out := s.attempt(group)
		contended := errors.Is(out.err, errContended)
		outage := out.inDatabase && !contended && errors.Is(out.err, ErrUnavailable)
		switch {
		case out.err == nil:
			for i, w := range group {
				w.done <- out.results[i]
			}
		case len(group) > 1 && !outage:
			s.commitApart(group, len(out.results))
		case out.inDatabase && (contended || errors.Is(out.err, errDisconnected)) && attempt < maxAttempts && time.Since(start) < retryWindow:
			continue
		case outage:
			s.refuse(group, out.err)
		default:
			group[0].done <- out.err
		}
		return
	}
}

// commitApart gives the culprit a transaction of its own. If the commit
// itself failed, the culprit may be in either half.
func (s *Store) commitApart(group []*write, culprit int) {
	if culprit == len(group) {
		s.commitGroup(group[:culprit/2])
		s.commitGroup(group[culprit/2:])
		return
	}
	s.commitGroup(group[:culprit])
	s.commitGroup(group[culprit+1:])
	s.commitGroup(group[culprit : culprit+1])
}

// refuse fails a group and the writes that wait behind it, which would
// otherwise each sit out a timeout of their own.
func (s *Store) refuse(group []*write, err error) {
	if !s.failing.Swap(true) {
		s.log.Error("the store takes no writes", zap.Error(err))
	}
	const everyWaiter = 1 << 16
	for _, w := range s.takeWaiting(group[:len(group):len(group)], everyWaiter) {
		w.done <- err
	}
}

// outcome is how one transaction went.
type outcome struct {
	// results are those of the writes that ran without spoiling it.
	results []error
	// err is why it was rolled back: a write's own reason, unless inDatabase.
	err        error
	inDatabase bool
}

func (s *Store) attempt(group []*write) (out outcome) {
	// A group that waited for locks would hold up all its members, and invite deadlocks.
	session, err := s.engine.begin(len(group) > 1)
	if err != nil {
		return outcome{err: err, inDatabase: true}
	}
	tx := &Tx{store: s, session: session}
	for _, w := range group {
		before := tx.changes
		err := tx.run(w.change)
		if tx.failure != nil || (err != nil && tx.changes != before) {
			out.err = err
			break
		}
		out.results = append(out.results, err)
	}
	if out.err == nil && tx.failure == nil {
		tx.commit()
	}
	if tx.failure != nil {
		out.err, out.inDatabase = tx.failure, true
	}
	if out.err != nil {
		session.rollback()
		return out
	}
	s.committed(tx)
	return out
}

func (s *Store) committed(tx *Tx) {
	if len(tx.notices) > 0 || tx.subscriptionsChanged {
		select {
		case s.published <- struct{}{}:
		default:
		}
	}
	if tx.changes > 0 && s.failing.Swap(false) {
		s.log.Info("the store takes writes again")
	}
}

func (tx *Tx) run(change func(*Tx) error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = panicked{fmt.Sprintf("%v\n\n%s", value, debug.Stack())}
		}
	}()
	return change(tx)
}

package orchestrator

import (
	"context"
	"sync"
	"time"

	"github.com/cenkalti/backoff/v5"

	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
)

// pushQueue holds the slices that wait for a call to one domain, and says when the next may go.
//
// The window of calls under way shrinks to one while the domain fails, and
// then grows by one with each success, so that a recovery is no stampede.
type pushQueue struct {
	wake signal

	mu      sync.Mutex
	waiting [driver.Routine + 1][]*driven

	underWay, window, maxWindow int
	failures                    int
	pauses                      *backoff.ExponentialBackOff
	notBefore                   time.Time
}

func newPushQueue(maxWindow int, pauses *backoff.ExponentialBackOff) *pushQueue {
	return &pushQueue{wake: newSignal(), window: 1, maxWindow: maxWindow, pauses: pauses}
}

func (q *pushQueue) add(s *driven, priority driver.Priority) {
	q.mu.Lock()
	q.waiting[priority] = append(q.waiting[priority], s)
	q.mu.Unlock()
	q.wake.send()
}

// pop takes the most urgent slice, or nil.
func (q *pushQueue) pop() (*driven, driver.Priority) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for priority, line := range q.waiting {
		if len(line) > 0 {
			s := line[0]
			line[0], q.waiting[priority] = nil, line[1:]
			return s, driver.Priority(priority)
		}
	}
	return nil, 0
}

func (q *pushQueue) pending() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.length() + q.underWay
}

func (q *pushQueue) length() (n int) {
	for _, line := range q.waiting {
		n += len(line)
	}
	return n
}

// await blocks until a slice waits and a call may go, and reports whether ctx still lives.
func (q *pushQueue) await(ctx context.Context, frozen func() bool) bool {
	for ctx.Err() == nil {
		q.mu.Lock()
		ready, pause := q.length() > 0 && q.underWay < q.window && !frozen(), time.Until(q.notBefore)
		q.mu.Unlock()
		switch {
		case pause > 0:
			q.wake.wait(ctx, pause)
		case ready:
			return true
		default:
			select {
			case <-q.wake:
			case <-ctx.Done():
			}
		}
	}
	return false
}

func (q *pushQueue) begin() {
	q.mu.Lock()
	q.underWay++
	q.mu.Unlock()
}

// verdict is what a call's end says of the domain as a whole.
type verdict uint8

const (
	noVerdict verdict = iota
	answering
	failing
)

func (q *pushQueue) end(v verdict, retryAfter time.Duration) {
	q.mu.Lock()
	defer q.wake.send()
	defer q.mu.Unlock()
	q.underWay--
	pause := retryAfter
	switch v {
	case answering:
		q.failures, q.window = 0, min(q.window+1, q.maxWindow)
		q.pauses.Reset()
	case failing:
		q.failures, q.window = q.failures+1, max(q.window/2, 1)
		// Calls that were under way together fail together, and count for one pause.
		if q.failures >= failuresToDown && q.underWay == 0 {
			pause = max(pause, q.pauses.NextBackOff())
		}
	case noVerdict:
	}
	if until := time.Now().Add(pause); pause > 0 && until.After(q.notBefore) {
		q.notBefore = until
	}
}

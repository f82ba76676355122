package orchestrator

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"

	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
)

// driven is a slice's driver with its lock and its places in the queues.
type driven struct {
	shard *shard
	// leaving and watched mirror the driver, so that a poll lists subnets without a lock.
	leaving, watched atomic.Bool

	mu     sync.Mutex
	driver *driver.Driver
	turns  []turn
	// listed is set while the slice is on the saver's list.
	listed bool
	// hasSeries is set once the slice is given metrics of its own.
	hasSeries bool
}

// turn is a slice's standing with one domain's push queue.
type turn struct {
	queued   bool
	priority driver.Priority
	// resting is set while a failed call waits for its retry.
	resting bool
	retries *backoff.ExponentialBackOff
	// answeredBefore is the domain's count of answered pushes when this subnet began to fail.
	answeredBefore int64
}

// unlock ends a use of the driver, and queues whatever that made due.
func (o *Orchestrator) unlock(s *driven, now time.Time) {
	if s.driver.Stirred() {
		o.schedule(s, now)
	}
	s.mu.Unlock()
}

func (o *Orchestrator) schedule(s *driven, now time.Time) {
	s.leaving.Store(s.driver.Leaving())
	s.watched.Store(s.driver.Watched())
	for i, d := range o.domains {
		t := &s.turns[i]
		if t.resting {
			continue
		}
		if priority, due := s.driver.Due(i, now); due && (!t.queued || priority < t.priority) {
			t.queued, t.priority = true, priority
			d.queue.add(s, priority)
		}
	}
	if unsaved, awaited := s.driver.Unsaved(); unsaved {
		o.saver.add(s, awaited)
	}
}

// inspect calls read with a slice's driver locked, if this replica drives the slice.
func (o *Orchestrator) inspect(id string, read func(*driver.Driver)) {
	s := o.find(id)
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.driver.Removed() {
		read(s.driver)
	}
}

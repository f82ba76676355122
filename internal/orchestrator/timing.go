package orchestrator

import (
	"context"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// storeTimeout bounds one exchange of a loop with the store.
const storeTimeout = 10 * time.Second

// every calls work at start + offset and then once a period, until ctx ends.
// A tick whose time passes while work runs is skipped, and told to missed.
func every(ctx context.Context, offset, period time.Duration, work func(due time.Time), missed func(ticks int)) {
	due := time.Now().Add(offset)
	timer := time.NewTimer(offset)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
		}
		work(due)
		skipped := time.Since(due) / period
		if skipped > 0 && missed != nil {
			missed(int(skipped))
		}
		due = due.Add((skipped + 1) * period)
		timer.Reset(time.Until(due))
	}
}

// signal wakes one waiting loop. Signals sent while it works count as one.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// wait returns on a signal or after limit, and reports whether ctx still lives.
func (s signal) wait(ctx context.Context, limit time.Duration) bool {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-s:
	case <-timer.C:
	}
	return ctx.Err() == nil
}

// newBackOff paces retries: from a fraction of an epoch to about a whole one.
func newBackOff(decisionEpoch time.Duration) *backoff.ExponentialBackOff {
	b := backoff.NewExponentialBackOff()
	b.InitialInterval = min(decisionEpoch/2, 250*time.Millisecond)
	b.MaxInterval = min(max(decisionEpoch, time.Second), 10*time.Second)
	b.Multiplier = 2
	return b
}

package orchestrator

import (
	"context"
	"net/http"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
)

// leaseWait is how long a push waits for a lease that is about to be renewed or lost.
const leaseWait = 250 * time.Millisecond

// push is a call that has been started.
type push struct {
	entry *driven
	call  driver.Call
	// singledOut is set when the subnet's calls have been failing while others' succeeded.
	singledOut bool
}

// pushLoop makes the calls that the drivers find due. It is the one place that retries.
func (d *domain) pushLoop(ctx context.Context) {
	pushes := make(chan push)
	var workers sync.WaitGroup
	for range d.settings.MaxConcurrentPushes {
		workers.Go(func() {
			for p := range pushes {
				d.send(p)
			}
		})
	}
	defer workers.Wait()
	defer close(pushes)

	limit := rate.Inf
	if d.settings.MaxPushesPerSecond > 0 {
		limit = rate.Limit(d.settings.MaxPushesPerSecond)
	}
	limiter := rate.NewLimiter(limit, 1)
	// The slice is picked after every wait, so that a repair which came meanwhile goes first.
	for d.queue.await(ctx, d.o.frozen.Load) && limiter.Wait(ctx) == nil && d.queue.await(ctx, d.o.frozen.Load) {
		if p, found := d.start(); found {
			d.queue.begin()
			pushes <- p
		}
	}
}

// start begins the most urgent call that is still due.
func (d *domain) start() (push, bool) {
	for {
		entry, priority := d.queue.pop()
		if entry == nil {
			return push{}, false
		}
		if !entry.shard.beginCall() {
			continue
		}
		p, due := push{entry: entry}, false
		entry.mu.Lock()
		// A slice that became more urgent stands in two lines, and only the later place counts.
		if t := &entry.turns[d.index]; t.queued && t.priority == priority {
			t.queued, p.singledOut = false, t.retries != nil && d.answered.Load() > t.answeredBefore
			if d.o.Holds(entry.shard.lease.Shard) {
				p.call, due = entry.driver.Start(d.index, time.Now())
			} else {
				d.rest(entry, leaseWait)
			}
		}
		entry.mu.Unlock()
		if due {
			return p, true
		}
		entry.shard.calls.Done()
	}
}

func (d *domain) send(p push) {
	defer p.entry.shard.calls.Done()
	began := time.Now()
	cutOff, err := d.call(p)
	now := time.Now()
	d.metrics.pushes[p.call.Verb].Inc()
	d.metrics.pushDuration.Observe(now.Sub(began).Seconds())

	outcome, v, detail, retryAfter := driver.Accepted, answering, "", time.Duration(0)
	if err != nil {
		fault := faultOf(err)
		outcome, v = judgeFault(fault, p.singledOut)
		detail, retryAfter = err.Error(), fault.RetryAfter
		d.metrics.pushErrors[outcome].Inc()
	}
	if cutOff {
		v = noVerdict
	}
	switch v {
	case answering:
		d.answered.Add(1)
		d.notePush(nil)
	case failing:
		d.notePush(err)
	case noVerdict:
	}
	if outcome == driver.Rejected {
		d.faultLog.Do(func() {
			d.log.Warn("domain rejects a call", zap.String("subnet", p.call.SubnetID), zap.Error(err))
		})
	}

	p.entry.mu.Lock()
	if t := &p.entry.turns[d.index]; !p.entry.driver.Finish(p.call, outcome, detail, now) {
		t.retries = nil
	} else {
		if t.retries == nil {
			t.retries, t.answeredBefore = newBackOff(d.o.env.DecisionEpoch), d.answered.Load()
		}
		d.rest(p.entry, t.retries.NextBackOff())
	}
	d.o.unlock(p.entry, now)
	d.queue.end(v, retryAfter)
}

// call reaches the domain, within the lease. It reports whether it was this replica that cut the call off.
func (d *domain) call(p push) (cutOff bool, err error) {
	ctx := p.entry.shard.callCtx
	deadline, held := d.o.keeper.Deadline(p.entry.shard.lease.Shard)
	if !held {
		return true, context.DeadlineExceeded
	}
	if !deadline.IsZero() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline)
		defer cancel()
	}
	subnet := nssmfclient.Subnet{ID: p.call.SubnetID, Profile: p.call.Profile, Locked: p.call.Locked, Targets: p.call.Targets}
	switch p.call.Verb {
	case driver.Create:
		err = d.client.Create(ctx, subnet)
	case driver.Update:
		err = d.client.Update(ctx, subnet)
	case driver.Delete:
		err = d.client.Delete(ctx, subnet.ID)
	}
	return err != nil && p.entry.shard.callCtx.Err() != nil, err
}

// judgeFault says what a fault means for the subnet, and for the domain as a whole.
func judgeFault(fault *nssmfclient.Error, singledOut bool) (driver.Outcome, verdict) {
	// One subnet that a domain keeps stumbling over is not an outage.
	blame := failing
	if singledOut {
		blame = noVerdict
	}
	switch status := fault.Status; {
	case fault.Kind == nssmfclient.Refused:
		return driver.Refused, answering
	case fault.Kind == nssmfclient.NotFound:
		return driver.Missing, answering
	case status == http.StatusUnauthorized, status == http.StatusTooManyRequests:
		return driver.Rejected, failing
	case status == http.StatusForbidden:
		return driver.Rejected, blame
	case fault.Kind == nssmfclient.Rejected:
		return driver.Rejected, answering
	case status == 0, status == http.StatusBadGateway, status == http.StatusGatewayTimeout:
		return driver.Doubtful, failing
	default:
		return driver.Failed, blame
	}
}

// rest keeps a locked slice out of the domain's queue for a while.
func (d *domain) rest(entry *driven, pause time.Duration) {
	entry.turns[d.index].resting = true
	time.AfterFunc(pause, func() {
		entry.mu.Lock()
		defer entry.mu.Unlock()
		entry.turns[d.index].resting = false
		if entry.shard.loopCtx.Err() == nil {
			d.o.schedule(entry, time.Now())
		}
	})
}

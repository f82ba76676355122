package notify

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/sleep"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	batchSize = 500
	// batchTime bounds, with batchSize, what a crash can send twice.
	batchTime = time.Second

	firstRetry    = 250 * time.Millisecond
	longestRetry  = 30 * time.Second
	maxRetryAfter = 5 * time.Minute
	// maxRejections keeps one notification that its recipient cannot take from blocking the rest.
	maxRejections = 5

	lastRecordTimeout = 2 * time.Second
)

// courier delivers one subscription's notifications, one at a time.
type courier struct {
	*Notifier
	outbox  slicestore.Outbox
	log     *zap.Logger
	work    chan struct{}
	stop    context.CancelFunc
	stopped chan struct{}

	// done is the last place that was delivered or given up, and recorded the
	// last that the store knows of. While the store takes no writes, delivery goes on from done.
	done     atomic.Int64
	recorded int64
	// overflowing keeps an overflow to one line of log. It belongs to Run's goroutine.
	overflowing bool

	retry      *backoff.ExponentialBackOff
	failing    bool
	rejections int
}

func (n *Notifier) startCourier(ctx context.Context, o slicestore.Outbox) *courier {
	c := &courier{
		Notifier: n,
		outbox:   o,
		log:      n.log.With(zap.String("subscription", o.ID)),
		work:     make(chan struct{}, 1),
		stopped:  make(chan struct{}),
		retry:    &backoff.ExponentialBackOff{InitialInterval: firstRetry, RandomizationFactor: 0.2, Multiplier: 2, MaxInterval: longestRetry},
	}
	ctx, c.stop = context.WithCancel(ctx)
	go c.run(ctx)
	return c
}

func (c *courier) wake() {
	select {
	case c.work <- struct{}{}:
	default:
	}
}

func (c *courier) run(ctx context.Context) {
	defer close(c.stopped)
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-c.work:
			pause := c.deliverBatch(ctx)
			c.record(ctx)
			sleep.For(ctx, pause)
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastRecordTimeout)
	defer cancel()
	c.record(ctx)
}

// deliverBatch sends from the front of the outbox, and says how long to pause afterwards.
func (c *courier) deliverBatch(ctx context.Context) time.Duration {
	size := batchSize
	if c.failing {
		size = 1
	}
	batch, err := c.store.Notifications(ctx, c.outbox.Key, c.done.Load(), size)
	if err != nil || len(batch) == 0 {
		return 0
	}
	start := time.Now()
	for _, notification := range batch {
		if !c.holds(slice.Shard(c.outbox.ID)) {
			return 0
		}
		if err := c.deliver(ctx, notification); err != nil {
			c.wake()
			return c.pauseAfter(ctx, err)
		}
		c.done.Store(notification.Place)
		if time.Since(start) > batchTime {
			break
		}
	}
	c.wake()
	return 0
}

// deliver returns nil once a notification needs no further attempt.
func (c *courier) deliver(ctx context.Context, n slicestore.Notification) error {
	body, err := []byte(nil), n.Err
	if err == nil {
		body, err = c.render(n.ID, n.Event)
	}
	if err != nil {
		c.giveUp(n, droppedUnreadable, err)
		return nil
	}
	err = post(ctx, c.client, c.outbox.Recipient, body)
	if refusal, ok := errors.AsType[*statusError](err); ok && refusal.rejectsBody() {
		if c.rejections++; c.rejections >= maxRejections {
			c.giveUp(n, droppedRejected, err)
			return nil
		}
	}
	if err != nil {
		return err
	}
	c.metrics.delivered.Inc()
	if c.failing {
		c.log.Info("notifications are delivered again")
	}
	c.failing, c.rejections = false, 0
	c.retry.Reset()
	return nil
}

func (c *courier) giveUp(n slicestore.Notification, reason string, cause error) {
	c.metrics.dropped.WithLabelValues(reason).Inc()
	c.log.Warn("dropped a notification", zap.Int64("notification", n.ID), zap.Error(cause))
	c.rejections = 0
	c.retry.Reset()
}

func (c *courier) pauseAfter(ctx context.Context, err error) time.Duration {
	if ctx.Err() != nil {
		return 0
	}
	c.metrics.failures.Inc()
	if !c.failing {
		c.failing = true
		c.log.Warn("cannot deliver notifications; trying again", zap.Error(err))
	}
	pause := c.retry.NextBackOff()
	if refusal, ok := errors.AsType[*statusError](err); ok {
		pause = max(pause, min(refusal.retryAfter, maxRetryAfter))
	}
	return pause
}

// record takes what is done out of the outbox. If that fails, the next call makes up for it.
func (c *courier) record(ctx context.Context) {
	done := c.done.Load()
	if done == c.recorded {
		return
	}
	err := c.store.Write(ctx, func(tx *slicestore.Tx) error {
		_, err := tx.Dequeue(c.outbox.Key, done)
		return err
	})
	if err == nil {
		c.recorded = done
	}
}

// dropUpTo cuts the front off an outbox that is too long, and says by how
// many. It may be called while the courier is busy or pausing.
func (c *courier) dropUpTo(ctx context.Context, place int64) int64 {
	var delivered, dropped int64
	err := c.store.Write(ctx, func(tx *slicestore.Tx) (err error) {
		if delivered, err = tx.Dequeue(c.outbox.Key, c.done.Load()); err == nil {
			dropped, err = tx.Dequeue(c.outbox.Key, place)
		}
		return err
	})
	if err != nil {
		return 0
	}
	c.metrics.dropped.WithLabelValues(droppedOverflow).Add(float64(dropped))
	if dropped > 0 && !c.overflowing {
		c.overflowing = true
		c.log.Warn("more notifications wait than notifications.maxQueued: dropping the oldest", zap.Int64("maxQueued", c.maxQueued))
	}
	return delivered + dropped
}

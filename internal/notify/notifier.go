// Package notify raises and clears alarms, keeps subscriptions, and delivers
// notifications from the store's outbox: at least once, and in order for each subscriber.
package notify

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/sleep"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	// pollInterval is how soon another replica's notifications, and a shard
	// that has changed hands, are noticed.
	pollInterval = 500 * time.Millisecond
	// burstPause makes one look at the outboxes serve many commits.
	burstPause = 20 * time.Millisecond
)

// Notifier is safe for concurrent use.
type Notifier struct {
	store            *slicestore.Store
	allowed          allowList
	client           *http.Client
	maxQueued        int64
	maxSubscriptions int
	render           func(id int64, e event.Event) ([]byte, error)
	holds            func(shard int) bool
	log              *zap.Logger
	metrics          *metrics
}

// New prepares a notifier. render makes a notification's body, and holds says
// whether this replica holds a shard now.
func New(store *slicestore.Store, cfg config.Notifications, limits config.Limits, render func(id int64, e event.Event) ([]byte, error),
	holds func(shard int) bool, log *zap.Logger, registry prometheus.Registerer,
) (*Notifier, error) {
	allowed, err := newAllowList(cfg.Allow)
	if err != nil {
		return nil, err
	}
	client, err := newClient(cfg, allowed, limits.MaxSubscriptions, log)
	if err != nil {
		return nil, err
	}
	metrics, err := newMetrics(registry, store, holds)
	if err != nil {
		return nil, err
	}
	return &Notifier{
		store: store, allowed: allowed, client: client,
		maxQueued: int64(cfg.MaxQueued), maxSubscriptions: limits.MaxSubscriptions,
		render: render, holds: holds, log: log, metrics: metrics,
	}, nil
}

// Run delivers until ctx ends. A subscription is served by the replica that
// holds its id's shard, and there by a courier of its own.
func (n *Notifier) Run(ctx context.Context) error {
	couriers := map[int64]*courier{}
	defer n.client.CloseIdleConnections()
	defer func() {
		for _, c := range couriers {
			<-c.stopped
		}
	}()
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for ctx.Err() == nil {
		// While the store is away there is nothing to deliver, and others report that.
		if outboxes, err := n.store.Outboxes(ctx); err == nil {
			n.dispatch(ctx, outboxes, couriers)
		}
		select {
		case <-ctx.Done():
		case <-poll.C:
		case <-n.store.OutboxChanged():
			sleep.For(ctx, burstPause)
		}
	}
	return nil
}

// dispatch makes the couriers match the outboxes that fall to this replica.
func (n *Notifier) dispatch(ctx context.Context, outboxes []slicestore.Outbox, couriers map[int64]*courier) {
	ours := map[int64]slicestore.Outbox{}
	for _, o := range outboxes {
		if n.holds(slice.Shard(o.ID)) {
			ours[o.Key] = o
		}
	}
	for key, c := range couriers {
		if o, ok := ours[key]; !ok || o.Recipient != c.outbox.Recipient {
			c.stop()
		}
		// A successor starts only once this one has recorded what it delivered.
		select {
		case <-c.stopped:
			delete(couriers, key)
		default:
		}
	}
	var waiting int64
	for key, o := range ours {
		if couriers[key] == nil {
			couriers[key] = n.startCourier(ctx, o)
		}
		if o.Waiting > n.maxQueued {
			o.Waiting -= couriers[key].dropUpTo(ctx, o.LastPlace-n.maxQueued)
		}
		if o.Waiting > 0 {
			couriers[key].wake()
		} else {
			couriers[key].overflowing = false
		}
		waiting += o.Waiting
	}
	n.metrics.queued.Set(float64(waiting))
}

package orchestrator

import (
	"context"
	"errors"
	"time"

	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/sleep"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const (
	// sharedFollowInterval is how soon another replica's intent reaches its driver.
	sharedFollowInterval = 500 * time.Millisecond
	// A lone replica hands intents over itself, and looks only for one whose commit seemed to fail.
	loneFollowInterval = 5 * time.Second
	followPause        = 100 * time.Millisecond
)

// followLoop brings stored intents and the freeze to this replica's drivers.
func (o *Orchestrator) followLoop(ctx context.Context) {
	interval := loneFollowInterval
	if o.store.Shared() {
		interval = sharedFollowInterval
	}
	trouble := troubleLog{log: o.log, what: "reading intents from the store"}
	for o.followNow.wait(ctx, interval-followPause) && sleep.For(ctx, followPause) {
		if err := o.follow(ctx); ctx.Err() == nil {
			trouble.note(err)
		}
	}
}

func (o *Orchestrator) follow(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	if err := o.readFreeze(ctx); err != nil {
		return err
	}
	revisions, err := o.store.Unapplied(ctx)
	if err != nil {
		return err
	}
	for _, revision := range revisions {
		s := o.shards[slice.Shard(revision.ID)].Load()
		var driven int64
		o.inspect(revision.ID, func(d *driver.Driver) { driven = d.Version() })
		if s == nil || driven >= revision.Version {
			continue
		}
		entry, err := o.store.Slice(ctx, revision.ID)
		if errors.Is(err, slicestore.ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		o.drive(entry.Slice)
	}
	return nil
}

package orchestrator

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

const freezeKey = "freeze"

// Freeze is an operator's stop to all pushes. It is stored as this JSON.
type Freeze struct {
	Frozen bool      `json:"frozen"`
	Since  time.Time `json:"since,omitzero"`
	By     string    `json:"by,omitempty"`
	Reason string    `json:"reason,omitempty"`
}

// Freeze reads the freeze from the store.
func (o *Orchestrator) Freeze(ctx context.Context) (Freeze, error) {
	var freeze Freeze
	stored, err := o.store.Setting(ctx, freezeKey)
	if err == nil && stored != nil {
		err = json.Unmarshal(stored, &freeze)
	}
	if err != nil {
		return Freeze{}, fmt.Errorf("read the freeze: %w", err)
	}
	return freeze, nil
}

// SetFreeze stops or resumes all pushes, on every replica and across restarts.
// Calls that are under way still finish.
func (o *Orchestrator) SetFreeze(ctx context.Context, freeze Freeze) (Freeze, error) {
	if freeze.Since = timestamp(); !freeze.Frozen {
		freeze = Freeze{}
	}
	encoded, err := json.Marshal(freeze)
	if err != nil {
		return Freeze{}, fmt.Errorf("encode the freeze: %w", err)
	}
	if err := o.store.Write(ctx, func(tx *slicestore.Tx) error { return tx.SetSetting(freezeKey, encoded) }); err != nil {
		return Freeze{}, err
	}
	o.setFrozen(freeze.Frozen, o.freezes.Add(1))
	return freeze, nil
}

func (o *Orchestrator) readFreeze(ctx context.Context) error {
	asOf := o.freezes.Load()
	freeze, err := o.Freeze(ctx)
	if err == nil {
		o.setFrozen(freeze.Frozen, asOf)
	}
	return err
}

// setFrozen takes a reading of the freeze, unless this replica has set it since.
func (o *Orchestrator) setFrozen(frozen bool, asOf int64) {
	o.freezing.Lock()
	defer o.freezing.Unlock()
	if asOf != o.freezes.Load() || o.frozen.Swap(frozen) == frozen {
		return
	}
	o.log.Warn("freeze changed", zap.Bool("frozen", frozen))
	for _, d := range o.domains {
		d.queue.wake.send()
	}
}

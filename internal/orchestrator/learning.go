package orchestrator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// saveModels writes those of a shard's models that have changed.
func (v *saver) saveModels(ctx context.Context, s *shard) error {
	type taken struct {
		entry  *driven
		id     string
		models [2][]byte
	}
	for entries := range slices.Chunk(s.list(), saveBatch) {
		var batch []taken
		for _, entry := range entries {
			entry.mu.Lock()
			models, changed, err := entry.driver.TakeModels()
			if changed {
				batch = append(batch, taken{entry, entry.driver.ID(), models})
			}
			entry.mu.Unlock()
			if err != nil {
				v.o.log.Error("models cannot be saved", zap.Error(err))
			}
		}
		if len(batch) == 0 {
			continue
		}
		err := v.write(ctx, []slicestore.Lease{s.lease}, func(tx *slicestore.Tx) error {
			for _, one := range batch {
				if err := tx.SaveModels(one.id, one.models); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			for _, one := range batch {
				one.entry.mu.Lock()
				one.entry.driver.KeepModels()
				one.entry.mu.Unlock()
			}
			return err
		}
	}
	return nil
}

func fleetKey(direction slice.Direction) string { return "fleet." + string(direction) }

// loadFleets revives what the slices of each direction have learned together.
func (o *Orchestrator) loadFleets(ctx context.Context) error {
	for dir, direction := range slice.Directions() {
		o.env.Fleets[dir] = budget.NewFleet(budgetSettings(o.cfg))
		saved, err := o.store.Setting(ctx, fleetKey(direction))
		if err != nil {
			return fmt.Errorf("read shared learning: %w", err)
		}
		if saved == nil {
			continue
		}
		if err := o.env.Fleets[dir].UnmarshalBinary(saved); err != nil {
			o.log.Warn("shared learning cannot be read, and starts afresh", zap.Error(err))
			o.env.Fleets[dir] = budget.NewFleet(budgetSettings(o.cfg))
		}
	}
	return nil
}

func (o *Orchestrator) fleetLoop(ctx context.Context) {
	interval := o.cfg.Store.SaveInterval
	every(ctx, interval, interval, func(time.Time) { o.saveFleets(ctx) }, nil)
}

// ageFleets is the fleets' clock, by which the evidence of past slices expires.
func (o *Orchestrator) ageFleets(ctx context.Context) {
	every(ctx, o.env.DecisionEpoch, o.env.DecisionEpoch, func(time.Time) {
		for _, fleet := range o.env.Fleets {
			fleet.Tick()
		}
	}, nil)
}

// saveFleets needs no lease: each replica's slices are a fair sample of all, so the last to write will do.
func (o *Orchestrator) saveFleets(ctx context.Context) {
	_ = o.saver.write(ctx, nil, func(tx *slicestore.Tx) error {
		for dir, direction := range slice.Directions() {
			saved, err := o.env.Fleets[dir].MarshalBinary()
			if err == nil {
				err = tx.SetSetting(fleetKey(direction), saved)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func budgetSettings(cfg config.Config) budget.Settings {
	d := cfg.Decomposition
	settings := budget.Settings{
		Risk:          d.Risk,
		RefusalRounds: max(1, int(d.RefusalExpiry/d.DecisionEpoch)),
		Odin:          budget.Odin{Delta: d.Odin.Delta, Latency: budget.OdinModel(d.Odin.Latency), Cost: budget.OdinModel(d.Odin.Cost)},
	}
	for _, domain := range cfg.Domains {
		settings.Domains = append(settings.Domains, budget.Domain{
			Name: domain.Name, CostWeight: domain.CostWeight, MinTargetMs: domain.MinTargetMs, MaxTargetMs: domain.MaxTargetMs,
		})
	}
	return settings
}

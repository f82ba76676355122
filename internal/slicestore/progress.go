package slicestore

import (
	"context"
	"math"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// This file holds what a slice's owner writes behind, thousands at a time,
// and reads back when it takes a shard. Each write skips a slice that is gone.

const numOfSlice = "(SELECT num FROM slices WHERE id = $1)"

// pruneDecisionsEvery spares most decisions the cost of dropping an old one.
const pruneDecisionsEvery = 8

// SetApplied records the version of the intent that every domain has taken.
func (tx *Tx) SetApplied(id string, version int64) error {
	tx.queue("UPDATE slices SET applied = $2 WHERE id = $1 AND applied <> $2 AND version >= $2", id, version)
	return tx.failure
}

// SaveReport replaces a slice's report, and with it the SLA status and costs
// that List and Totals use.
func (tx *Tx) SaveReport(id string, r slice.Report) error {
	const save = "UPDATE reports SET sla_rank = $2, cost = $3, equal_split_cost = $4, body = $5 WHERE slice = " + numOfSlice
	rank := rankOf(r.SLAStatus)
	cost, equalSplitCost := comparableCosts(r)
	args := []any{id, rank, cost, equalSplitCost, encode(reportLayout, &r)}
	// The status seldom changes, and then one statement will do. Finding that
	// out is free on SQLite, but would cost PostgreSQL a round trip.
	if !tx.store.Shared() {
		if changed, err := tx.exec(save+" AND sla_rank = $2", args...); changed > 0 || err != nil {
			return err
		}
	}
	tx.queue("UPDATE slices SET sla_rank = $2 WHERE id = $1 AND sla_rank <> $2", id, rank)
	tx.queue(save, args...)
	return tx.failure
}

// comparableCosts sums over the budgets that have both costs. It leaves out
// values that would overflow a total, or are no number.
func comparableCosts(r slice.Report) (cost, equalSplitCost float64) {
	usable := func(value *float64) bool { return value != nil && math.Abs(*value) < 1e290 }
	for _, b := range r.Budgets {
		if usable(b.Cost) && usable(b.EqualSplitCost) {
			cost += *b.Cost
			equalSplitCost += *b.EqualSplitCost
		}
	}
	return cost, equalSplitCost
}

// AddDecisions appends to a slice's history, of which the newest
// DecisionHistory are kept. A sequence number seen before is replaced.
func (tx *Tx) AddDecisions(id string, decisions []slice.Decision) error {
	var pruneUpTo int64
	for i := range decisions {
		d := &decisions[i]
		tx.queue(`INSERT INTO decisions (slice, sequence, body) SELECT num, $2, $3 FROM slices WHERE id = $1
			ON CONFLICT (slice, sequence) DO UPDATE SET body = excluded.body`, id, d.Sequence, encode(decisionLayout, d))
		// Several at once may have skipped numbers.
		if d.Sequence%pruneDecisionsEvery == 0 || len(decisions) > 1 {
			pruneUpTo = max(pruneUpTo, d.Sequence-tx.store.decisionHistory)
		}
	}
	if pruneUpTo > 0 {
		tx.queue("DELETE FROM decisions WHERE slice = "+numOfSlice+" AND sequence <= $2", id, pruneUpTo)
	}
	return tx.failure
}

// SaveModels replaces what a slice has learned, by Direction.Index.
func (tx *Tx) SaveModels(id string, models [2][]byte) error {
	tx.queue("UPDATE models SET downlink = $2, uplink = $3 WHERE slice = "+numOfSlice, id, tx.own(models[0]), tx.own(models[1]))
	return tx.failure
}

// Decisions lists a slice's decisions with a sequence number below before (0
// for all), newest first. An unknown slice is ErrNotFound.
func (s *Store) Decisions(ctx context.Context, id string, before int64, limit int) ([]slice.Decision, error) {
	if before <= 0 {
		before = math.MaxInt64
	}
	decisions, err := all(s.reader(ctx), scanRecord(decisionLayout), `
		SELECT body FROM decisions WHERE slice = `+numOfSlice+` AND sequence < $2
		AND sequence > (SELECT max(sequence) FROM decisions WHERE slice = `+numOfSlice+`) - $3
		ORDER BY sequence DESC LIMIT $4`, id, before, s.decisionHistory, pageSize(limit))
	if err == nil && len(decisions) == 0 {
		_, err = one(s.reader(ctx), scanValue[int64], "SELECT num FROM slices WHERE id = $1", id)
	}
	return decisions, err
}

// Models is what SaveModels last wrote, nil where it wrote nothing.
func (s *Store) Models(ctx context.Context, id string) ([2][]byte, error) {
	return one(s.reader(ctx), func(r row) (models [2][]byte, err error) {
		err = r.Scan(&models[0], &models[1])
		return models, err
	}, "SELECT downlink, uplink FROM models WHERE slice = "+numOfSlice, id)
}

// Saved is all that an owner needs to carry on with a slice.
type Saved struct {
	Entry
	Applied, LastSequence int64
	Models                [2][]byte
}

// Tombstone stands for a deleted slice whose subnets a late push could bring back.
type Tombstone struct {
	ID       string
	ForgetAt time.Time
}

// LoadShard reads a shard's slices, oldest first, and its unexpired tombstones.
func (s *Store) LoadShard(ctx context.Context, shard int) ([]Saved, []Tombstone, error) {
	saved, err := all(s.reader(ctx), func(r row) (saved Saved, err error) {
		saved.Entry, err = scanEntry(r, &saved.Applied, &saved.LastSequence, &saved.Models[0], &saved.Models[1])
		return saved, err
	}, `SELECT s.body, r.body, s.applied, coalesce((SELECT max(sequence) FROM decisions WHERE slice = s.num), 0), m.downlink, m.uplink
		FROM slices s LEFT JOIN reports r ON r.slice = s.num LEFT JOIN models m ON m.slice = s.num WHERE s.shard = $1 ORDER BY s.num`, shard)
	if err != nil {
		return nil, nil, err
	}
	tombstones, err := all(s.reader(ctx), func(r row) (t Tombstone, err error) {
		var forgetAt int64
		err = r.Scan(&t.ID, &forgetAt)
		t.ForgetAt = time.UnixMicro(forgetAt).UTC()
		return t, err
	}, "SELECT id, forget_at_us FROM tombstones WHERE shard = $1 AND forget_at_us > $2", shard, time.Now().UnixMicro())
	return saved, tombstones, err
}

// Revision names one version of a slice's intent.
type Revision struct {
	ID      string
	Version int64
}

// Unapplied lists the slices whose intent is ahead of their domains, oldest first.
func (s *Store) Unapplied(ctx context.Context) ([]Revision, error) {
	return all(s.reader(ctx), func(r row) (revision Revision, err error) {
		err = r.Scan(&revision.ID, &revision.Version)
		return revision, err
	}, "SELECT id, version FROM slices WHERE version > applied ORDER BY num")
}

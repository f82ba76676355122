package slicestore

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// InsertSlice stores a new slice, and drops any tombstone of its id. The
// idempotency key may be empty. Of two inserts that collide, on any replicas,
// one fails with ErrKeyUsed, ErrExists or a TakenError, checked in that order.
func (tx *Tx) InsertSlice(s slice.Slice, idempotencyKey string) error {
	var key any
	if idempotencyKey != "" {
		key = []byte(idempotencyKey)
	}
	num, err := one(tx, scanValue[int64], `
		INSERT INTO slices (id, shard, state, sla_rank, version, applied, search, name, idempotency_key, body)
		VALUES ($1, $2, $3, $4, $5, 0, $6, $7, $8, $9) ON CONFLICT DO NOTHING RETURNING num`,
		s.ID, slice.Shard(s.ID), string(s.State()), rankUnknown, s.Version, searchText(s), []byte(s.Name), key, encode(sliceLayout, &s))
	if errors.Is(err, ErrNotFound) {
		if _, err = tx.SliceByKey(idempotencyKey); err == nil {
			return ErrKeyUsed
		} else if errors.Is(err, ErrNotFound) {
			return ErrExists
		}
	}
	if err != nil {
		return err
	}
	if err := tx.claimIdentities(num, identities(s)); err != nil {
		tx.undo("DELETE FROM slices WHERE num = $1", num)
		return err
	}
	tx.countState(s.State(), +1)
	tx.queue("INSERT INTO reports (slice, sla_rank, cost, equal_split_cost) VALUES ($1, $2, 0, 0)", num, rankUnknown)
	tx.queue("INSERT INTO models (slice) VALUES ($1)", num)
	tx.queue("DELETE FROM tombstones WHERE id = $1", s.ID)
	return tx.failure
}

// SliceByKey finds the slice that was created under an idempotency key.
func (tx *Tx) SliceByKey(key string) (slice.Slice, error) {
	return one(tx, scanRecord(sliceLayout), "SELECT body FROM slices WHERE idempotency_key = $1", []byte(key))
}

// Slice reads a slice, and keeps others from changing it until the commit.
func (tx *Tx) Slice(id string) (slice.Slice, error) {
	stored, err := tx.lockSlice(id)
	return stored.Slice, err
}

type numberedSlice struct {
	slice.Slice
	num int64
}

func (tx *Tx) lockSlice(id string) (numberedSlice, error) {
	return one(tx, func(r row) (s numberedSlice, err error) {
		var body []byte
		if err = r.Scan(&s.num, &body); err == nil {
			err = decode(sliceLayout, body, &s.Slice)
		}
		return s, err
	}, "SELECT num, body FROM slices WHERE id = $1"+tx.store.dialect.lockRows, id)
}

// UpdateSlice replaces a slice as given: the caller sets its version. It
// fails with ErrNotFound or a TakenError.
func (tx *Tx) UpdateSlice(s slice.Slice) error {
	old, err := tx.lockSlice(s.ID)
	if err != nil {
		return err
	}
	gained, lost := identities(s), identities(old.Slice)
	for key := range gained {
		if _, kept := lost[key]; kept {
			delete(gained, key)
			delete(lost, key)
		}
	}
	if err := tx.claimIdentities(old.num, gained); err != nil {
		return err
	}
	for key := range lost {
		tx.queue("DELETE FROM identities WHERE identity = $1", key)
	}
	// SQLite rewrites the indexes of every column that a statement names.
	if s.Name != old.Name {
		tx.queue("UPDATE slices SET name = $2, search = $3 WHERE num = $1", old.num, []byte(s.Name), searchText(s))
	}
	if s.State() != old.State() {
		tx.countState(old.State(), -1)
		tx.countState(s.State(), +1)
		tx.queue("UPDATE slices SET state = $2 WHERE num = $1", old.num, string(s.State()))
	}
	tx.queue("UPDATE slices SET version = $2, body = $3 WHERE num = $1", old.num, s.Version, encode(sliceLayout, &s))
	return tx.failure
}

// RemoveSlice drops a slice with its report, decisions and models, and leaves
// a tombstone until forgetAt. A slice that is gone already is no error.
func (tx *Tx) RemoveSlice(id string, forgetAt time.Time) error {
	state, err := one(tx, scanValue[string], "DELETE FROM slices WHERE id = $1 RETURNING state", id)
	if errors.Is(err, ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	tx.countState(slice.State(state), -1)
	tx.queue(`INSERT INTO tombstones (id, shard, forget_at_us) VALUES ($1, $2, $3)
		ON CONFLICT (id) DO UPDATE SET forget_at_us = excluded.forget_at_us`, id, slice.Shard(id), forgetAt.UnixMicro())
	return tx.failure
}

// CountSlices takes constant time. On PostgreSQL it does not see the slices
// that other transactions are creating at this instant.
func (tx *Tx) CountSlices() (int, error) {
	count, err := one(tx, scanValue[int], "SELECT CAST(coalesce(sum(slices), 0) AS BIGINT) FROM state_counts")
	for _, change := range tx.stateChanges {
		count += change
	}
	return count, err
}

func (tx *Tx) countState(state slice.State, change int) {
	if tx.stateChanges == nil {
		tx.stateChanges = map[slice.State]int{}
	}
	tx.stateChanges[state] += change
}

func (tx *Tx) writeStateCounts() error {
	for _, state := range slice.States() {
		if change := tx.stateChanges[state]; change != 0 {
			tx.queue(`INSERT INTO state_counts (state, slices) VALUES ($1, $2)
				ON CONFLICT (state) DO UPDATE SET slices = state_counts.slices + excluded.slices`, string(state), change)
		}
	}
	return tx.failure
}

func identities(s slice.Slice) map[string]slice.PLMNInfo {
	byKey := make(map[string]slice.PLMNInfo, len(s.Profile.PLMNInfoList))
	for _, info := range s.Profile.PLMNInfoList {
		byKey[info.Key()] = info
	}
	return byKey
}

// claimIdentities gives a slice all the identities or none. It takes them in
// order, so that two slices that want the same ones cannot deadlock.
func (tx *Tx) claimIdentities(num int64, wanted map[string]slice.PLMNInfo) error {
	keys := slices.Sorted(maps.Keys(wanted))
	for i, key := range keys {
		// Taking the holder's row as it is returns the holder, whoever that is.
		holder, err := one(tx, scanValue[int64], `INSERT INTO identities (identity, slice) VALUES ($1, $2)
			ON CONFLICT (identity) DO UPDATE SET slice = identities.slice RETURNING slice`, key, num)
		if err != nil {
			return err
		}
		if holder == num {
			continue
		}
		for _, claimed := range keys[:i] {
			tx.undo("DELETE FROM identities WHERE identity = $1", claimed)
		}
		id, err := one(tx, scanValue[string], "SELECT id FROM slices WHERE num = $1", holder)
		if err != nil {
			return err
		}
		return &TakenError{Info: wanted[key], SliceID: id}
	}
	return nil
}

// undo takes back a row that the current call has inserted. Neither counts
// as a change, so a refused insert does not spoil its group's transaction.
func (tx *Tx) undo(query string, args ...any) {
	before := tx.changes
	tx.queue(query, args...)
	tx.changes = before
}

// searchText joins name and id with a byte that no folded text holds.
func searchText(s slice.Slice) []byte { return []byte(fold(s.Name) + "\xff" + fold(s.ID)) }

func fold(text string) string { return strings.ToLower(strings.ToUpper(text)) }

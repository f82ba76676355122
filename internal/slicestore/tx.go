package slicestore

import (
	"bytes"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Tx is a transaction, valid until the function given to Write returns.
//
// A method that returns ErrNotFound, ErrExists, ErrKeyUsed, ErrFenced or a
// TakenError has changed nothing, and the transaction may go on. After a
// failure of the database, every later call fails, and so does Write.
type Tx struct {
	store   *Store
	session session
	// failure is the database's first error.
	failure error
	// changes counts what a rollback would have to undo.
	changes int

	// Rows that every transaction needs are written last and in one order, so
	// that their locks are brief and cannot deadlock.
	notices      []notice
	stateChanges map[slice.State]int

	subscribers          []subscriber
	subscribersKnown     bool
	subscriptionsChanged bool
}

func (tx *Tx) each(query string, args []any, visit func(row) error) error {
	if tx.failure == nil {
		tx.failure = tx.session.each(query, storable(args), visit)
	}
	return tx.failure
}

// exec runs a statement now, and returns the number of rows that it changed.
func (tx *Tx) exec(query string, args ...any) (changed int64, err error) {
	if tx.failure == nil {
		changed, tx.failure = tx.session.exec(query, storable(args))
	}
	if changed > 0 {
		tx.changes++
	}
	return changed, tx.failure
}

// queue runs a statement whose result is not needed. It leaves any error in tx.failure.
func (tx *Tx) queue(query string, args ...any) {
	if tx.failure == nil {
		tx.changes++
		tx.failure = tx.session.queue(query, storable(args))
	}
}

// commit leaves any error in tx.failure.
func (tx *Tx) commit() {
	for _, step := range []func() error{tx.session.bePatient, tx.writeNotices, tx.writeStateCounts, tx.session.commit} {
		if tx.failure = step(); tx.failure != nil {
			return
		}
	}
}

// own makes a caller's bytes fit to queue: empty is NULL, and they are copied
// where the statement may run after the caller has reused them.
func (tx *Tx) own(data []byte) any {
	switch {
	case len(data) == 0:
		return nil
	case tx.store.Shared():
		return bytes.Clone(data)
	}
	return data
}

// execOnRow runs a statement, and returns ErrNotFound if it changed no row.
func (tx *Tx) execOnRow(query string, args ...any) error {
	changed, err := tx.exec(query, args...)
	if err == nil && changed == 0 {
		return ErrNotFound
	}
	return err
}

package slicestore

import (
	"context"
	"strings"
	"unicode/utf8"
)

// engine is a database as the queries see it.
type engine interface {
	// read runs a query outside any transaction, and calls visit for each row.
	read(ctx context.Context, query string, args []any, visit func(row) error) error
	// begin starts a transaction. An impatient one gives up soon, with
	// errContended, when it has to wait for a lock.
	begin(impatient bool) (session, error)
	close() error
}

// session is an open transaction. It ends with commit or rollback.
type session interface {
	querier
	// exec runs a statement and returns the number of rows that it changed.
	exec(query string, args []any) (int64, error)
	// queue runs a statement no later than the next each, exec or commit, any
	// of which may return its error.
	queue(query string, args []any) error
	// bePatient lets an impatient transaction wait for locks from now on.
	bePatient() error
	commit() error
	rollback()
}

// dialect holds the little in which the two databases differ.
type dialect struct {
	// lockRows ends a SELECT whose rows must stay as read until the commit.
	lockRows string
	// contains is a format for "the bytes of a column hold those of a parameter".
	contains string
	// writers is the number of transactions open at once, and groupSize the
	// most calls of Write that share one.
	writers, groupSize int
}

type row interface{ Scan(into ...any) error }

// querier is a transaction, or the store outside one.
type querier interface {
	each(query string, args []any, visit func(row) error) error
}

// all returns a query's rows.
func all[T any](q querier, scan func(row) (T, error), query string, args ...any) ([]T, error) {
	var items []T
	err := q.each(query, args, func(r row) error {
		item, err := scan(r)
		items = append(items, item)
		return err
	})
	if err != nil {
		return nil, err
	}
	return items, nil
}

// one returns a query's only row, or ErrNotFound.
func one[T any](q querier, scan func(row) (T, error), query string, args ...any) (item T, err error) {
	items, err := all(q, scan, query, args...)
	if err != nil {
		return item, err
	}
	if len(items) == 0 {
		return item, ErrNotFound
	}
	return items[0], nil
}

// scanValue reads a row of one column.
func scanValue[T any](r row) (value T, err error) {
	err = r.Scan(&value)
	return value, err
}

// storable replaces each string that PostgreSQL's text cannot hold with NULL,
// which matches no row and which no text column accepts. Strings are only
// ever identifiers; free text is passed as bytes.
func storable(args []any) []any {
	for i, arg := range args {
		if text, ok := arg.(string); ok && (strings.IndexByte(text, 0) >= 0 || !utf8.ValidString(text)) {
			args[i] = nil
		}
	}
	return args
}

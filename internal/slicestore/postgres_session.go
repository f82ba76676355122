package slicestore

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// maxPipelined is the most statements sent in one round trip.
const maxPipelined = 256

// postgresSession sends queued statements along with the next one whose
// result is needed, so that thousands of writes take few round trips.
type postgresSession struct {
	pool      *pgxpool.Pool
	conn      *pgxpool.Conn
	pending   *pgx.Batch
	impatient bool
}

func (e *postgresEngine) begin(impatient bool) (session, error) {
	ctx, cancel := context.WithTimeout(context.Background(), replyTimeout)
	defer cancel()
	conn, err := e.writers.Acquire(ctx)
	if err != nil {
		return nil, poolError(e.writers, err)
	}
	s := &postgresSession{pool: e.writers, conn: conn, pending: &pgx.Batch{}, impatient: impatient}
	lockWait := patientLockWait
	if impatient {
		lockWait = impatientLockWait
	}
	s.pending.Queue("BEGIN ISOLATION LEVEL READ COMMITTED")
	// Every write finds its rows by key. A plan made while a table was small
	// would scan it, and be kept while it grows.
	s.pending.Queue(`SELECT set_config('lock_timeout', $1, true), set_config('idle_in_transaction_session_timeout', $2, true),
		set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)`, milliseconds(lockWait), milliseconds(stallTimeout))
	return s, nil
}

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }

func (s *postgresSession) flush() error {
	ctx, cancel := context.WithTimeout(context.Background(), replyTimeout)
	defer cancel()
	batch := s.pending
	s.pending = &pgx.Batch{}
	return poolError(s.pool, s.conn.SendBatch(ctx, batch).Close())
}

func (s *postgresSession) each(query string, args []any, visit func(row) error) error {
	s.pending.Queue(query, args...).Query(func(rows pgx.Rows) error { return visitPostgresRows(rows, visit) })
	return s.flush()
}

func (s *postgresSession) exec(query string, args []any) (changed int64, err error) {
	s.pending.Queue(query, args...).Exec(func(tag pgconn.CommandTag) error {
		changed = tag.RowsAffected()
		return nil
	})
	err = s.flush()
	return changed, err
}

func (s *postgresSession) queue(query string, args []any) error {
	if s.pending.Queue(query, args...); s.pending.Len() < maxPipelined {
		return nil
	}
	return s.flush()
}

func (s *postgresSession) bePatient() error {
	if !s.impatient {
		return nil
	}
	s.impatient = false
	return s.queue("SELECT set_config('lock_timeout', $1, true)", []any{milliseconds(patientLockWait)})
}

func (s *postgresSession) commit() error {
	s.pending.Queue("COMMIT")
	err := s.flush()
	if err == nil {
		s.conn.Release()
	}
	if errors.Is(err, errDisconnected) {
		// The commit may have gone through, so the transaction must not be tried again.
		return fmt.Errorf("%w: the commit was not confirmed%s", ErrUnavailable, strings.TrimPrefix(err.Error(), ErrUnavailable.Error()))
	}
	return err
}

// rollback leaves it to the pool to drop a connection that did not roll back.
func (s *postgresSession) rollback() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_, _ = s.conn.Exec(ctx, "ROLLBACK")
	s.conn.Release()
}

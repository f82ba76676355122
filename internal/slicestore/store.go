// Package slicestore keeps slices, what they have learned, alarms, the outbox
// and leases, in SQLite or PostgreSQL behind one set of queries.
package slicestore

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
)

const (
	pingQuery     = "SELECT id FROM last_notification"
	pruneInterval = time.Minute
)

// Store is safe for concurrent use.
type Store struct {
	engine          engine
	dialect         dialect
	postgres        *postgresEngine // nil on SQLite
	decisionHistory int64
	log             *zap.Logger

	writes chan *write
	// groupsDone tells a long queue from a stuck one.
	groupsDone atomic.Int64
	failing    atomic.Bool
	published  chan struct{}

	closing    chan struct{}
	background sync.WaitGroup
	closeOnce  func() error
}

// Open opens the store that cfg.URL names, creating or migrating it as needed.
func Open(ctx context.Context, cfg config.Store, log *zap.Logger) (*Store, error) {
	s := &Store{
		decisionHistory: int64(cfg.DecisionHistory),
		log:             log,
		writes:          make(chan *write),
		published:       make(chan struct{}, 1),
		closing:         make(chan struct{}),
	}
	if err := s.connect(ctx, cfg); err != nil {
		return nil, err
	}
	s.closeOnce = sync.OnceValue(func() error {
		close(s.closing)
		s.background.Wait()
		return s.engine.close()
	})
	for range s.dialect.writers {
		s.background.Go(s.serveWrites)
	}
	s.background.Go(s.pruneRegularly)
	return s, nil
}

func (s *Store) connect(ctx context.Context, cfg config.Store) (err error) {
	if isPostgres(cfg.URL) {
		if s.postgres, err = openPostgres(ctx, cfg); err != nil {
			return fmt.Errorf("open the PostgreSQL store: %w", err)
		}
		s.engine, s.dialect = s.postgres, postgresDialect()
		return nil
	}
	path, err := sqlitePath(cfg.URL)
	if err != nil {
		return err
	}
	if s.engine, err = openSQLite(ctx, path); err != nil {
		return fmt.Errorf("open the store %s: %w", path, err)
	}
	s.dialect = sqliteDialect()
	return nil
}

// Close finishes the transactions under way and refuses further ones.
func (s *Store) Close() error { return s.closeOnce() }

// Ping checks that the store can be read.
func (s *Store) Ping(ctx context.Context) error {
	_, err := one(s.reader(ctx), scanValue[int64], pingQuery)
	return err
}

// Shared reports whether other replicas may be using the store.
func (s *Store) Shared() bool { return s.postgres != nil }

// reader queries what has been committed.
type reader struct {
	ctx   context.Context
	store *Store
}

func (s *Store) reader(ctx context.Context) reader { return reader{ctx, s} }

func (r reader) each(query string, args []any, visit func(row) error) error {
	select {
	case <-r.store.closing:
		return errClosed
	default:
		return r.store.engine.read(r.ctx, query, storable(args), visit)
	}
}

func (s *Store) pruneRegularly() {
	ticker := time.NewTicker(pruneInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.closing:
			return
		case now := <-ticker.C:
			// The writer logs an outage, and the next tick makes up for this one.
			_ = s.prune(now)
		}
	}
}

// prune drops expired tombstones, and the oldest of the cleared alarms.
func (s *Store) prune(now time.Time) error {
	return s.Write(context.Background(), func(tx *Tx) error {
		if _, err := tx.exec("DELETE FROM tombstones WHERE forget_at_us <= $1", now.UnixMicro()); err != nil {
			return err
		}
		return tx.pruneAlarms()
	})
}

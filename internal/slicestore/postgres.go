package slicestore

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/odin-nsmf/nsmf/internal/config"
)

const (
	// stallTimeout is how long a transaction may wait for its own replica,
	// which may be frozen, before PostgreSQL ends it and frees its locks.
	stallTimeout = 3 * time.Second
	// patientLockWait outlasts a stalled transaction.
	patientLockWait   = 5 * time.Second
	impatientLockWait = 100 * time.Millisecond
	// replyTimeout is how long any exchange with the database may take.
	replyTimeout     = 6 * time.Second
	migrationTimeout = 10 * time.Minute

	postgresWriters = 4
	postgresReaders = 6
	// One connection renews, the other moves shards.
	postgresLeasers = 2

	// migrationLock is "nsmf" in ASCII.
	migrationLock = 0x6e736d66
)

// postgresEngine keeps three pools, so that no amount of reading or writing
// keeps a replica from renewing its leases.
type postgresEngine struct {
	readers, writers, leasers *pgxpool.Pool
}

func postgresDialect() dialect {
	return dialect{lockRows: " FOR NO KEY UPDATE", contains: "position(%[2]s IN %[1]s) > 0", writers: postgresWriters, groupSize: 64}
}

func openPostgres(ctx context.Context, cfg config.Store) (*postgresEngine, error) {
	settings, err := postgresSettings(cfg)
	if err != nil {
		return nil, err
	}
	if err := migratePostgres(ctx, settings); err != nil {
		return nil, err
	}
	e := &postgresEngine{}
	for pool, size := range map[**pgxpool.Pool]int32{&e.readers: postgresReaders, &e.writers: postgresWriters, &e.leasers: postgresLeasers} {
		sized := settings.Copy()
		sized.MaxConns = size
		if *pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), sized); err != nil {
			_ = e.close()
			return nil, err
		}
	}
	return e, nil
}

// postgresSettings reads the URL. Its errors quote no part of the password,
// even of one that was not escaped and so passes for a host or a path.
func postgresSettings(cfg config.Store) (*pgxpool.Config, error) {
	parsed, err := url.Parse(cfg.URL)
	if ats := strings.Count(cfg.URL, "@"); err != nil || ats > 1 || (ats == 1 && parsed.User == nil) {
		return nil, errors.New("store.url: not a valid URL; percent-encode any @ / ? # or % in the user or password, or use store.password")
	}
	settings, err := pgxpool.ParseConfig(cfg.URL)
	if err != nil {
		// The message has the form "cannot parse `URL`: cause".
		message := err.Error()
		return nil, fmt.Errorf("store.url: %s", message[strings.LastIndex(message, "`: ")+len("`: "):])
	}
	if settings.ConnConfig.ConnectTimeout == 0 {
		settings.ConnConfig.ConnectTimeout = replyTimeout
	}
	if settings.ConnConfig.RuntimeParams["application_name"] == "" {
		settings.ConnConfig.RuntimeParams["application_name"] = "nsmf"
	}
	// The password is read for each connection, so that it can be rotated.
	settings.BeforeConnect = func(_ context.Context, conn *pgx.ConnConfig) (err error) {
		if cfg.Password.IsSet() {
			if conn.Password, err = cfg.Password.Read(); err != nil {
				return fmt.Errorf("store.password: %w", err)
			}
		}
		return nil
	}
	return settings, nil
}

// migratePostgres lets replicas that start together migrate one after another.
func migratePostgres(ctx context.Context, settings *pgxpool.Config) error {
	ctx, cancel := context.WithTimeout(ctx, migrationTimeout)
	defer cancel()
	db := stdlib.OpenDB(*settings.ConnConfig, stdlib.OptionBeforeConnect(settings.BeforeConnect))
	// The lock ends with its connection.
	defer db.Close()
	turn, err := db.Conn(ctx)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	defer turn.Close()
	if _, err := turn.ExecContext(ctx, "SELECT pg_advisory_lock($1)", migrationLock); err != nil {
		return fmt.Errorf("wait for another replica's migration: %w", postgresError(err))
	}
	return migrate(ctx, db, postgresSchema())
}

// close does not wait long for connections to a database that hangs.
func (e *postgresEngine) close() error {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		for _, pool := range []*pgxpool.Pool{e.readers, e.writers, e.leasers} {
			if pool != nil {
				pool.Close()
			}
		}
	}()
	select {
	case <-closed:
	case <-time.After(stallTimeout):
	}
	return nil
}

func (e *postgresEngine) read(ctx context.Context, query string, args []any, visit func(row) error) error {
	return pooled{ctx, e.readers}.each(query, args, visit)
}

// pooled runs each statement as a transaction of its own.
type pooled struct {
	ctx  context.Context
	pool *pgxpool.Pool
}

func (p pooled) each(query string, args []any, visit func(row) error) error {
	ctx, cancel := context.WithTimeout(p.ctx, replyTimeout)
	defer cancel()
	rows, err := p.pool.Query(ctx, query, args...)
	if err == nil {
		err = visitPostgresRows(rows, visit)
	}
	if err != nil && errors.Is(p.ctx.Err(), context.Canceled) {
		return p.ctx.Err()
	}
	return poolError(p.pool, err)
}

func (p pooled) exec(query string, args ...any) error {
	return p.each(query, args, func(row) error { return nil })
}

// rowError is a failure to make sense of a row, which says nothing of the connection.
type rowError struct{ error }

func visitPostgresRows(rows pgx.Rows, visit func(row) error) error {
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return rowError{err}
		}
	}
	return rows.Err()
}

// poolError is postgresError, and gives up a pool's connections once one is
// lost, since the others have most likely gone the same way.
func poolError(pool *pgxpool.Pool, err error) error {
	if err = postgresError(err); errors.Is(err, errDisconnected) {
		pool.Reset()
	}
	return err
}

// postgresError marks the failures that are the database's, not the caller's.
func postgresError(err error) error {
	if err == nil {
		return nil
	}
	var (
		unreadable  rowError
		unconnected *pgconn.ConnectError
		reported    *pgconn.PgError
	)
	switch {
	case errors.As(err, &unreadable):
		return unreadable.error
	case errors.As(err, &unconnected):
		return fmt.Errorf("%w: %s", ErrUnavailable, err.Error())
	case errors.Is(err, context.DeadlineExceeded) || pgconn.Timeout(err):
		return fmt.Errorf("%w: the database did not answer in time", ErrUnavailable)
	case !errors.As(err, &reported):
		return fmt.Errorf("%w: %w", errDisconnected, err)
	}
	switch code := reported.Code; {
	// A rollback by the server, a lock that timed out, and a row that another
	// transaction has just inserted or deleted.
	case strings.HasPrefix(code, "40"), code == "55P03", code == "23505", code == "23503":
		return fmt.Errorf("%w: %w", errContended, err)
	// A server that is read-only may have become a standby: connect anew.
	case reported.SeverityUnlocalized == "FATAL", strings.HasPrefix(code, "08"), code == "25006":
		return fmt.Errorf("%w: %w", errDisconnected, err)
	// Resources, an operator's intervention, and the server's disk.
	case strings.HasPrefix(code, "53"), strings.HasPrefix(code, "57"), strings.HasPrefix(code, "58"):
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return err
}

package slicestore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/odin-nsmf/nsmf/internal/config"
)

// copiedTables lists every table but the leases', each after those that it refers to.
func copiedTables() []string {
	return []string{
		"slices", "state_counts", "identities", "reports", "models", "decisions", "tombstones",
		"settings", "jobs", "alarms", "subscriptions", "outbox",
	}
}

// Copied is the number of rows that Copy moved, by table.
type Copied map[string]int64

// Copy moves all of a SQLite store, which must not be in use, into an empty
// PostgreSQL one. The target gets everything or nothing, and the source stays as it is.
func Copy(ctx context.Context, fromURL string, to config.Store) (Copied, error) {
	if isPostgres(fromURL) || !isPostgres(to.URL) {
		return nil, errors.New("the source must be a SQLite store, and the target a PostgreSQL one")
	}
	path, err := existingSQLitePath(fromURL)
	if err != nil {
		return nil, err
	}
	source, err := openSQLite(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("open the store %s: %w", path, err)
	}
	defer source.close()
	target, err := openPostgres(ctx, to)
	if err != nil {
		return nil, fmt.Errorf("open the PostgreSQL store: %w", err)
	}
	defer target.close()

	copied := Copied{}
	err = pgx.BeginFunc(ctx, target.writers, func(tx pgx.Tx) (err error) {
		if err := claimEmpty(ctx, tx); err != nil {
			return err
		}
		for _, table := range copiedTables() {
			if copied[table], err = copyTable(ctx, source.readers, tx, table); err != nil {
				return fmt.Errorf("copy the %s: %w", table, err)
			}
		}
		return copyCounters(ctx, source, tx)
	})
	if err != nil {
		return nil, err
	}
	return copied, nil
}

// claimEmpty locks the target against writers, and checks that nothing uses it.
func claimEmpty(ctx context.Context, tx pgx.Tx) error {
	if _, err := tx.Exec(ctx, "LOCK replicas, "+strings.Join(copiedTables(), ", ")+" IN EXCLUSIVE MODE"); err != nil {
		return err
	}
	var count int64
	if err := tx.QueryRow(ctx, "SELECT count(*) FROM replicas WHERE expires_at > clock_timestamp()").Scan(&count); err != nil {
		return err
	}
	if count > 0 {
		return errors.New("a service is running on the PostgreSQL store: stop it first")
	}
	for _, table := range copiedTables() {
		if err := tx.QueryRow(ctx, "SELECT count(*) FROM "+table).Scan(&count); err != nil {
			return err
		}
		if count > 0 {
			return fmt.Errorf("the PostgreSQL store is not empty (table %s has %d rows): copy into a new database", table, count)
		}
	}
	return nil
}

func copyTable(ctx context.Context, source *sql.DB, tx pgx.Tx, table string) (int64, error) {
	rows, err := source.QueryContext(ctx, "SELECT * FROM "+table)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return 0, err
	}
	values, into := make([]any, len(columns)), make([]any, len(columns))
	for i := range values {
		into[i] = &values[i]
	}
	count, err := tx.CopyFrom(ctx, pgx.Identifier{table}, columns, pgx.CopyFromFunc(func() ([]any, error) {
		if !rows.Next() {
			return nil, rows.Err()
		}
		return values, rows.Scan(into...)
	}))
	if err != nil {
		return 0, err
	}
	// The planner should not take a full table for an empty one.
	_, err = tx.Exec(ctx, "ANALYZE "+table)
	return count, err
}

// copyCounters carries on where the source stopped, so that no id is given out twice.
func copyCounters(ctx context.Context, source *sqliteEngine, tx pgx.Tx) error {
	return source.read(ctx, "SELECT name, seq FROM sqlite_sequence UNION ALL SELECT '', id FROM last_notification", nil, func(r row) error {
		var table string
		var last int64
		err := r.Scan(&table, &last)
		switch {
		case err != nil || last == 0:
		case table == "":
			_, err = tx.Exec(ctx, "UPDATE last_notification SET id = $1", last)
		case slices.Contains(copiedTables(), table):
			_, err = tx.Exec(ctx, "SELECT setval(pg_get_serial_sequence($1, 'num'), $2)", table, last)
		}
		return err
	})
}

package slicestore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	sqliteReaders = 16
	walResetPause = 5 * time.Second

	busyTimeout = "busy_timeout(2000)"
	readerQuery = "mode=rw&_pragma=" + busyTimeout + "&_pragma=query_only(1)&_pragma=cache_size(-1024)&_pragma=temp_store(MEMORY)"
	writerQuery = "mode=rw&_txlock=immediate&_pragma=" + busyTimeout + "&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)" +
		"&_pragma=foreign_keys(1)&_pragma=cache_size(-24576)&_pragma=temp_store(MEMORY)" +
		"&_pragma=wal_autocheckpoint(4000)&_pragma=journal_size_limit(33554432)"
)

// sqliteEngine has one writing connection, and readers that never wait for it.
// It is its own session, since only one transaction is open at a time.
type sqliteEngine struct {
	path string
	lock *flock.Flock

	readers        *sql.DB
	readStatements sync.Map // query to *sql.Stmt

	writers         *sql.DB
	writer          *sql.Conn // nil until it is needed
	writeStatements map[string]*sql.Stmt
	// reconnect is set once the writer has found its file read-only, which it
	// would go on believing.
	reconnect bool
	// maxWALBytes is the size of the write-ahead log from which the writer
	// waits for readers, so that it can start the log afresh.
	maxWALBytes  int64
	lastWALReset time.Time
}

func sqliteDialect() dialect {
	return dialect{contains: "instr(%s, %s) > 0", writers: 1, groupSize: 256}
}

func openSQLite(ctx context.Context, path string) (*sqliteEngine, error) {
	path, lock, err := claimFile(path)
	if err != nil {
		return nil, err
	}
	e := &sqliteEngine{path: path, lock: lock, writeStatements: map[string]*sql.Stmt{}, maxWALBytes: 64 << 20}
	if err := e.connect(ctx); err != nil {
		_ = e.close()
		return nil, sqliteError(err)
	}
	return e, nil
}

func (e *sqliteEngine) connect(ctx context.Context) (err error) {
	if err := checkRestored(e.path); err != nil {
		return err
	}
	if e.writers, err = sql.Open("sqlite", fileURI(e.path, writerQuery)); err != nil {
		return err
	}
	if err := migrate(ctx, e.writers, sqliteSchema()); err != nil {
		return err
	}
	if e.readers, err = sql.Open("sqlite", fileURI(e.path, readerQuery)); err != nil {
		return err
	}
	e.readers.SetMaxOpenConns(sqliteReaders)
	e.readers.SetMaxIdleConns(sqliteReaders)
	// An open reader keeps the log's index alive, which a full disk could not make anew.
	if err := e.read(ctx, pingQuery, nil, func(row) error { return nil }); err != nil {
		return err
	}
	e.writers.SetMaxIdleConns(0)
	return nil
}

func (e *sqliteEngine) close() error {
	e.dropWriter()
	var errs []error
	for _, db := range []*sql.DB{e.readers, e.writers} {
		if db != nil {
			errs = append(errs, db.Close())
		}
	}
	return errors.Join(append(errs, e.lock.Unlock())...)
}

func (e *sqliteEngine) dropWriter() {
	for _, statement := range e.writeStatements {
		_ = statement.Close()
	}
	clear(e.writeStatements)
	if e.writer != nil {
		_ = e.writer.Close()
	}
	e.writer, e.reconnect = nil, false
}

// read does not watch ctx once it has begun: that would cost two goroutines,
// and every query is short.
func (e *sqliteEngine) read(ctx context.Context, query string, args []any, visit func(row) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	statement, ok := e.readStatements.Load(query)
	if !ok {
		prepared, err := e.readers.Prepare(query)
		if err != nil {
			return sqliteError(err)
		}
		if statement, ok = e.readStatements.LoadOrStore(query, prepared); ok {
			_ = prepared.Close()
		}
	}
	return sqliteError(visitRows(statement.(*sql.Stmt), args, visit))
}

func visitRows(statement *sql.Stmt, args []any, visit func(row) error) error {
	rows, err := statement.Query(args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (e *sqliteEngine) begin(bool) (session, error) {
	if e.reconnect {
		e.dropWriter()
	}
	if e.writer == nil {
		writer, err := e.writers.Conn(context.Background())
		if err != nil {
			return nil, sqliteError(err)
		}
		e.writer = writer
	}
	return e, e.queue("BEGIN IMMEDIATE", nil)
}

func (e *sqliteEngine) prepared(query string) (statement *sql.Stmt, err error) {
	if statement = e.writeStatements[query]; statement == nil {
		if statement, err = e.writer.PrepareContext(context.Background(), query); err == nil {
			e.writeStatements[query] = statement
		}
	}
	return statement, err
}

func (e *sqliteEngine) each(query string, args []any, visit func(row) error) error {
	statement, err := e.prepared(query)
	if err == nil {
		err = visitRows(statement, args, visit)
	}
	return e.writeError(err)
}

func (e *sqliteEngine) exec(query string, args []any) (int64, error) {
	statement, err := e.prepared(query)
	if err != nil {
		return 0, e.writeError(err)
	}
	result, err := statement.Exec(args...)
	if err != nil {
		return 0, e.writeError(err)
	}
	return result.RowsAffected()
}

func (e *sqliteEngine) queue(query string, args []any) error {
	_, err := e.exec(query, args)
	return err
}

func (e *sqliteEngine) bePatient() error { return nil }

func (e *sqliteEngine) commit() error {
	if err := e.queue("COMMIT", nil); err != nil {
		return err
	}
	e.boundWAL()
	return nil
}

// rollback fails only where SQLite has rolled back by itself.
func (e *sqliteEngine) rollback() { _ = e.queue("ROLLBACK", nil) }

// boundWAL restarts a log that overlapping readers have kept growing. A long
// reader, such as a backup, makes it fail, and a later commit tries again.
func (e *sqliteEngine) boundWAL() {
	info, err := os.Stat(e.path + "-wal")
	if err != nil || info.Size() < e.maxWALBytes || time.Since(e.lastWALReset) < walResetPause {
		return
	}
	for _, pragma := range []string{"busy_timeout(250)", "wal_checkpoint(TRUNCATE)", busyTimeout} {
		_, _ = e.writer.ExecContext(context.Background(), "PRAGMA "+pragma)
	}
	e.lastWALReset = time.Now()
}

func (e *sqliteEngine) writeError(err error) error {
	if err != nil && sqliteCode(err) == sqlite3.SQLITE_READONLY {
		e.reconnect = true
	}
	return sqliteError(err)
}

func sqliteCode(err error) int {
	var failure *sqlite.Error
	if errors.As(err, &failure) {
		return failure.Code() & 0xff
	}
	return sqlite3.SQLITE_OK
}

// sqliteError marks the failures that are the disk's, not the caller's.
func sqliteError(err error) error {
	if err == nil || errors.Is(err, ErrUnavailable) {
		return err
	}
	switch sqliteCode(err) {
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM,
		sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL, sqlite3.SQLITE_NOMEM:
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return err
}

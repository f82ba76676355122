package slicestore

import (
	"context"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func testStartTogether(t *testing.T, url string) {
	must(t, errors.Join(race(5, nil, nil, func(int, *Store) error { return openError(url) })...))
	a, b := open(t, url), open(t, url)
	wantEqual(t, count(t, a, "leases"), slice.Shards)
	testRacingInserts(t, a, b)
	testRacingUpdates(t, a, b)
}

func testDeadlock(t *testing.T, url string) {
	a, b := open(t, url), open(t, url)
	must(t, errors.Join(insert(a, newSlice(0), ""), insert(a, newSlice(1), "")))
	var bothHoldOne sync.WaitGroup
	bothHoldOne.Add(2)
	var runs [2]int
	must(t, errors.Join(race(2, a, b, func(i int, s *Store) error {
		return s.Write(t.Context(), func(tx *Tx) error {
			_, first := tx.Slice(sliceID(i))
			if runs[i]++; runs[i] == 1 {
				bothHoldOne.Done()
				bothHoldOne.Wait()
			}
			_, second := tx.Slice(sliceID(1 - i))
			return errors.Join(first, second)
		})
	})...))
	if runs[0]+runs[1] < 3 {
		t.Errorf("runs = %v: no deadlock arose", runs)
	}
}

func join(t *testing.T, s *Store, id string) *Replica {
	t.Helper()
	r := s.NewReplica(id, time.Hour)
	must(t, r.Join(t.Context()))
	return r
}

func expire(t *testing.T, r *Replica) {
	t.Helper()
	must(t, r.db(t.Context()).exec("UPDATE replicas SET expires_at = clock_timestamp() WHERE id = $1", r.id))
}

func claim(t *testing.T, r *Replica, n int) []Lease {
	t.Helper()
	leases, err := r.Claim(t.Context(), n)
	must(t, err)
	return leases
}

func testFencing(t *testing.T, url string) {
	ctx, s := t.Context(), open(t, url)
	fenced := func(leases ...Lease) error { return s.Write(ctx, func(tx *Tx) error { return tx.Fence(leases...) }) }
	a, b := join(t, s, "a"), join(t, s, "b")
	first := claim(t, a, 100)
	wantEqual(t, len(first), slice.Shards)
	wantEqual(t, claim(t, b, 1), nil)
	must(t, fenced(first...))
	// A fenced transaction does not stand in a renewal's way.
	apply(t, s, func(tx *Tx) []error { return []error{tx.Fence(first...), a.Renew(ctx)} })

	must(t, a.GiveBack(ctx, first[:1]))
	wantError(t, fenced(first[:2]...), ErrFenced)
	again := claim(t, a, 1)
	must(t, a.GiveBack(ctx, first[:1]))
	wantError(t, fenced(first[0]), ErrFenced)
	must(t, fenced(again...))

	expire(t, a)
	wantError(t, fenced(again...), ErrFenced)
	wantError(t, a.Renew(ctx), ErrFenced)
	must(t, b.Evict(ctx))
	standing, err := b.Standing(ctx)
	must(t, err)
	wantEqual(t, standing, Standing{Replicas: 1, Free: slice.Shards})
	must(t, fenced(claim(t, b, slice.Shards)...))
	wantError(t, fenced(first[1]), ErrFenced)
}

// To PostgreSQL, a transaction whose function blocks is a frozen replica's.
func testStalledTransaction(t *testing.T, url string) {
	ctx, frozen, other := t.Context(), open(t, url), open(t, url)
	sl := newSlice(1)
	must(t, insert(other, sl, ""))
	a, b := join(t, frozen, "a"), join(t, other, "b")
	leases := claim(t, a, slice.Shards)

	holding, thaw, result := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	freeze := sync.OnceFunc(func() { close(holding); <-thaw })
	resume := sync.OnceFunc(func() { close(thaw) })
	defer resume()
	go func() {
		result <- frozen.Write(ctx, func(tx *Tx) error {
			if err := tx.Fence(leases...); err != nil {
				return err
			}
			_, err := tx.Slice(sl.ID)
			freeze()
			return errors.Join(err, tx.SaveModels(sl.ID, [2][]byte{[]byte("stale")}))
		})
	}()
	<-holding
	expire(t, a)
	sl.Version++
	apply(t, other, func(tx *Tx) []error { return []error{tx.UpdateSlice(sl)} })
	must(t, b.Evict(ctx))
	wantEqual(t, len(claim(t, b, slice.Shards)), slice.Shards)
	resume()
	if err := <-result; err == nil {
		t.Error("the thawed transaction committed")
	}
	wantEqual(t, count(t, other, "models WHERE downlink IS NOT NULL"), 0)
}

// PostgreSQL has no timeout for a client that stops between two statements of a pipeline.
func testStalledPipeline(t *testing.T, url string) {
	ctx, s := t.Context(), open(t, url)
	sl := newSlice(1)
	must(t, insert(s, sl, ""))
	frozen, err := pgx.Connect(ctx, url+"&application_name=nsmf")
	must(t, err)
	defer frozen.Close(ctx)
	wire := frozen.PgConn().Frontend()
	wire.Send(&pgproto3.Parse{Query: "UPDATE slices SET applied = 1"})
	wire.Send(&pgproto3.Bind{})
	wire.Send(&pgproto3.Execute{})
	must(t, wire.Flush())
	const lockFree = "(SELECT FROM slices FOR UPDATE SKIP LOCKED) s"
	testenv.Eventually(t, "the row is locked", func() bool { return count(t, s, lockFree) == 0 })

	r := join(t, s, "other")
	testenv.Eventually(t, "the lock is freed", func() bool {
		must(t, r.Evict(ctx))
		return count(t, s, lockFree) == 1
	})
	wantEqual(t, count(t, s, "slices WHERE applied = 0"), 1)
}

func testHanging(t *testing.T, url string) {
	link := testenv.NewPostgresLink(t, url)
	s := open(t, link.URL)
	must(t, insert(s, newSlice(0), ""))
	link.Hang()
	// More than the writers can take at once: the rest must not each wait their turn to time out.
	for _, err := range race(20, s, s, func(i int, s *Store) error {
		if i == 0 {
			return s.Ping(t.Context())
		}
		return insert(s, newSlice(i), "")
	}) {
		wantError(t, err, ErrUnavailable)
	}
	link.Resume()
	testenv.Eventually(t, "the store heals", func() bool { return s.Ping(t.Context()) == nil && insert(s, newSlice(100), "") == nil })
}

func testReadOnlyDatabase(t *testing.T, storeURL string) {
	ctx := t.Context()
	must(t, openError(storeURL))
	admin, err := pgx.Connect(ctx, storeURL)
	must(t, err)
	defer admin.Close(ctx)
	setReadOnly := func(value string) {
		_, err := admin.Exec(ctx, "ALTER DATABASE "+admin.Config().Database+" SET default_transaction_read_only = "+value)
		must(t, err)
	}
	s := open(t, storeURL)
	setReadOnly("on")
	wantError(t, insert(s, newSlice(1), ""), ErrUnavailable)
	must(t, s.Ping(ctx))
	setReadOnly("off")
	must(t, insert(s, newSlice(1), ""))
}

func testRestart(t *testing.T, pg *testenv.PG) {
	s := open(t, pg.NewDatabase(t))
	must(t, insert(s, newSlice(1), ""))
	pg.Stop()
	wantError(t, insert(s, newSlice(2), ""), ErrUnavailable)
	wantError(t, s.Ping(t.Context()), ErrUnavailable)
	pg.Start()
	must(t, insert(s, newSlice(2), ""))
	wantEqual(t, listIDs(t, s, Query{}), []string{sliceID(1), sliceID(2)})
}

func TestErrorsHideThePassword(t *testing.T) {
	nobody := testenv.FreeAddr(t)
	for _, storeURL := range []string{
		"postgres://nsmf:hunter2@" + nobody + "/nsmf",
		"postgres://nsmf:hunter2@" + nobody + "/nsmf?sslmode=maybe",
		"postgres://nsmf@" + nobody + "/nsmf?password=hunter2&connect_timeout=soon",
		"postgres://nsmf@" + nobody + "/nsmf?password=hunter2",
		"postgres://nsmf:x@hunter2@" + nobody + "/nsmf",
		"postgres://nsmf:12/hunter2@" + nobody + "/nsmf",
		"postgres://nsmf:12?hunter2@" + nobody + "/nsmf",
		"postgres://nsmf:hunter2%zz@" + nobody + "/nsmf",
		"mysql://nsmf:hunter2@" + nobody + "/nsmf",
		"host=localhost password=hunter2",
	} {
		if err := openError(storeURL); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", storeURL, err)
		}
	}
}

func TestPasswordIsReadForEachConnection(t *testing.T) {
	file := filepath.Join(t.TempDir(), "password")
	cfg := config.Store{URL: (&url.URL{Scheme: "postgres", Host: testenv.FreeAddr(t)}).String(), Password: config.Secret{File: file}}
	if _, err := Open(t.Context(), cfg, zap.NewNop()); err == nil || !strings.Contains(err.Error(), "store.password") {
		t.Errorf("Open without the password's file: %v", err)
	}
	settings, err := postgresSettings(cfg)
	must(t, err)
	for _, password := range []string{"first", "rotated"} {
		must(t, os.WriteFile(file, []byte(password+"\n"), 0o600))
		conn := settings.ConnConfig.Copy()
		must(t, settings.BeforeConnect(context.Background(), conn))
		wantEqual(t, conn.Password, password)
	}
}

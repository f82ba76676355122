package slicestore

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// testContract holds both databases to the same behaviour.
func testContract(t *testing.T, newURL func(testing.TB) string) {
	for name, test := range map[string]func(*testing.T, *Store){
		"a slice's life":                 testLife,
		"collisions":                     testCollisions,
		"racing inserts":                 func(t *testing.T, s *Store) { testRacingInserts(t, s, s) },
		"racing updates":                 func(t *testing.T, s *Store) { testRacingUpdates(t, s, s) },
		"writes in a group fail apart":   testGroupFailsApart,
		"a panic reaches the caller":     testPanic,
		"reads do not wait for a writer": testReadDuringWrite,
		"listing":                        testList,
		"text stays text":                testText,
		"decisions are bounded":          testDecisions,
		"settings and jobs":              testDocuments,
		"alarms page and are pruned":     testAlarms,
		"outbox":                         testOutbox,
	} {
		t.Run(name, func(t *testing.T) { test(t, open(t, newURL(t))) })
	}
	t.Run("a newer store is refused", func(t *testing.T) {
		url := newURL(t)
		s := open(t, url)
		apply(t, s, func(tx *Tx) []error {
			return []error{tx.execOnRow("INSERT INTO " + versionsTable + " (version_id, is_applied) VALUES (9999, TRUE)")}
		})
		must(t, s.Close())
		wantError(t, insert(s, newSlice(1), ""), ErrUnavailable)
		wantError(t, s.Ping(t.Context()), ErrUnavailable)
		if err := openError(url); err == nil || !strings.Contains(err.Error(), "newer nsmf") {
			t.Fatalf("Open: %v", err)
		}
	})
}

func TestContractOnSQLite(t *testing.T) { testContract(t, sqliteURL) }

func TestPostgres(t *testing.T) {
	pg := testenv.Postgres(t)
	t.Run("contract", func(t *testing.T) { testContract(t, pg.NewDatabase) })
	t.Run("restart", func(t *testing.T) { testRestart(t, pg) })
	// These mostly wait for timeouts.
	var waiting sync.WaitGroup
	defer waiting.Wait()
	for name, test := range map[string]func(*testing.T, string){
		"replicas start together":          testStartTogether,
		"a deadlock is retried":            testDeadlock,
		"fencing":                          testFencing,
		"a stalled transaction":            testStalledTransaction,
		"a pipeline that stops halfway":    testStalledPipeline,
		"a database that hangs":            testHanging,
		"a database that turned read-only": testReadOnlyDatabase,
		"copy":                             testCopy,
	} {
		url := pg.NewDatabase(t)
		waiting.Go(func() { t.Run(name, func(t *testing.T) { test(t, url) }) })
	}
}

func testLife(t *testing.T, s *Store) {
	ctx, sl := t.Context(), newSlice(1)
	must(t, insert(s, sl, "key"))
	got, err := s.Slice(ctx, sl.ID)
	must(t, err)
	wantEqual(t, got, Entry{sl, slice.Report{SLAStatus: slice.Unknown}})

	sl.Version, sl.Phase, sl.Name = 2, slice.PhaseProvisioned, "renamed"
	sl.Pins = []slice.Pin{{Direction: slice.Downlink, Domain: "ran", TargetMs: 12.5}}
	models := [2][]byte{{0, 1, 2}, nil}
	owned := func(tx *Tx) []error {
		reused := slices.Clone(models[0])
		defer clear(reused)
		return []error{
			tx.SaveReport(sl.ID, newReport(slice.Met)), tx.SaveModels(sl.ID, [2][]byte{reused, {}}),
			tx.AddDecisions(sl.ID, []slice.Decision{newDecision(1), newDecision(2)}), tx.SetApplied(sl.ID, 1),
		}
	}
	apply(t, s, func(tx *Tx) []error { return append(owned(tx), tx.UpdateSlice(sl), tx.SetApplied(sl.ID, 7)) })
	saved, _, err := s.LoadShard(ctx, slice.Shard(sl.ID))
	must(t, err)
	wantEqual(t, saved, []Saved{{Entry{sl, newReport(slice.Met)}, 1, 2, models}})
	gotModels, err := s.Models(ctx, sl.ID)
	must(t, err)
	wantEqual(t, gotModels, models)
	wantEqual(t, listIDs(t, s, Query{Name: "renamed", Search: "NAMED", State: slice.Active}), []string{sl.ID})
	unapplied, err := s.Unapplied(ctx)
	must(t, err)
	wantEqual(t, unapplied, []Revision{{sl.ID, 2}})
	apply(t, s, func(tx *Tx) []error { return []error{tx.SetApplied(sl.ID, 2)} })
	unapplied, err = s.Unapplied(ctx)
	must(t, err)
	wantEqual(t, unapplied, nil)

	apply(t, s, func(tx *Tx) []error {
		return []error{tx.execOnRow("UPDATE reports SET body = $1", []byte{recordFormat, 9})}
	})
	got, err = s.Slice(ctx, sl.ID)
	must(t, err)
	wantEqual(t, got, Entry{sl, slice.Report{SLAStatus: slice.Unknown}})

	forgetAt := time.Now().Add(time.Hour).Truncate(time.Second)
	remove := func(tx *Tx) []error {
		return append([]error{tx.RemoveSlice(sl.ID, forgetAt), tx.RemoveSlice(sl.ID, forgetAt)}, owned(tx)...)
	}
	apply(t, s, remove)
	_, err = s.Slice(ctx, sl.ID)
	wantError(t, err, ErrNotFound)
	wantError(t, s.Write(ctx, func(tx *Tx) error { return tx.UpdateSlice(sl) }), ErrNotFound)
	for _, table := range []string{"slices", "identities", "reports", "models", "decisions", "state_counts WHERE slices <> 0"} {
		wantEqual(t, count(t, s, table), 0)
	}
	must(t, s.prune(time.Now()))
	_, tombstones, err := s.LoadShard(ctx, slice.Shard(sl.ID))
	must(t, err)
	wantEqual(t, tombstones, []Tombstone{{sl.ID, forgetAt}})

	must(t, insert(s, sl, "key"))
	wantEqual(t, count(t, s, "tombstones"), 0)
	apply(t, s, remove)
	must(t, s.prune(forgetAt))
	wantEqual(t, count(t, s, "tombstones"), 0)
}

func testCollisions(t *testing.T, s *Store) {
	first := newSlice(1)
	first.Profile.PLMNInfoList[0].SNSSAI.SD = ""
	must(t, insert(s, first, "key"))
	wantError(t, insert(s, first, "key"), ErrKeyUsed)
	wantError(t, insert(s, first, "another"), ErrExists)
	wantError(t, insert(s, first, ""), ErrExists)

	second, reserved := newSlice(2), identity(0xFFFFFF)
	greedy := second
	greedy.Profile.PLMNInfoList = []slice.PLMNInfo{identity(2), identity(3), reserved}
	var refusals [2]error
	var slicesSeen int
	// The transaction goes on after each refusal, which must have left nothing behind.
	apply(t, s, func(tx *Tx) []error {
		refusals[0] = tx.InsertSlice(greedy, "")
		err := tx.InsertSlice(second, "")
		refusals[1] = tx.UpdateSlice(greedy)
		slicesSeen, _ = tx.CountSlices()
		return []error{err, tx.InsertSlice(newSlice(3), "")}
	})
	for _, err := range refusals {
		taken, _ := errors.AsType[*TakenError](err)
		wantEqual(t, taken, &TakenError{reserved, first.ID})
	}
	wantEqual(t, slicesSeen, 2)

	first.Profile.PLMNInfoList = []slice.PLMNInfo{identity(9)}
	greedy.Profile.PLMNInfoList = []slice.PLMNInfo{identity(2), reserved}
	apply(t, s, func(tx *Tx) []error { return []error{tx.UpdateSlice(first), tx.UpdateSlice(greedy)} })
	wantEqual(t, count(t, s, "identities"), 4)
}

func testDecisions(t *testing.T, s *Store) {
	const last = 45
	id := sliceID(1)
	must(t, insert(s, newSlice(1), ""))
	apply(t, s, func(tx *Tx) (errs []error) {
		for sequence := range int64(last) {
			errs = append(errs, tx.AddDecisions(id, []slice.Decision{newDecision(sequence + 1)}))
		}
		return append(errs, tx.AddDecisions(id, []slice.Decision{newDecision(last)}))
	})
	page, err := s.Decisions(t.Context(), id, 0, 2)
	must(t, err)
	wantEqual(t, page, []slice.Decision{newDecision(last), newDecision(last - 1)})
	page, err = s.Decisions(t.Context(), id, last-1, 100)
	must(t, err)
	wantEqual(t, len(page), testHistory-2)
	if rows := count(t, s, "decisions"); rows >= testHistory+pruneDecisionsEvery {
		t.Errorf("%d decisions are stored", rows)
	}
	_, err = s.Decisions(t.Context(), "other", 0, 10)
	wantError(t, err, ErrNotFound)
}

func testDocuments(t *testing.T, s *Store) {
	ctx := t.Context()
	for _, value := range [][]byte{{0, 1}, []byte("second"), nil} {
		apply(t, s, func(tx *Tx) []error { return []error{tx.SetSetting("freeze", value)} })
		got, err := s.Setting(ctx, "freeze")
		must(t, err)
		wantEqual(t, got, value)
	}
	unset, err := s.Setting(ctx, "unset")
	must(t, err)
	wantEqual(t, unset, nil)

	apply(t, s, func(tx *Tx) []error {
		return []error{tx.execOnRow(series(maxJobs) + "INSERT INTO jobs (id) SELECT 'job' || n FROM series")}
	})
	must(t, s.PutJob(ctx, "job1", []byte("again")))
	must(t, s.PutJob(ctx, "new", []byte("body")))
	jobs, err := s.Jobs(ctx)
	must(t, err)
	wantEqual(t, jobs[maxJobs-2:], []Job{{"job1", []byte("again")}, {"new", []byte("body")}})
	wantError(t, s.DeleteJob(ctx, "job2"), ErrNotFound)
	must(t, s.DeleteJob(ctx, "new"))
	_, err = s.Job(ctx, "new")
	wantError(t, err, ErrNotFound)
}

// series starts a statement with a table of the numbers 1 to n.
func series(n int) string {
	return fmt.Sprintf("WITH RECURSIVE series (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM series WHERE n < %d) ", n)
}

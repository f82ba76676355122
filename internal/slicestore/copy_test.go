package slicestore

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// fill writes to every table.
func fill(t *testing.T, s *Store) {
	t.Helper()
	alarm := event.Alarm{Subject: event.Subject{Domain: "ran"}, Condition: event.Condition{Kind: event.DomainUnreachable}, RaisedAt: moment()}
	apply(t, s, func(tx *Tx) []error {
		_, err := tx.InsertAlarm(alarm)
		errs := []error{err, tx.SetSetting("freeze", []byte{1}), tx.PutSubscription(event.Subscription{ID: "oss", Recipient: "http://localhost/"})}
		entries := randomEntries(6)
		entries[0].Name = ""
		for _, e := range entries {
			errs = append(errs, tx.InsertSlice(e.Slice, e.ID), tx.SaveReport(e.ID, e.Report), tx.SaveModels(e.ID, [2][]byte{[]byte(e.ID)}),
				tx.AddDecisions(e.ID, []slice.Decision{newDecision(1)}), tx.Enqueue(event.Event{Type: event.SliceCreated, Slice: &e.Slice}))
		}
		return append(errs, tx.SetApplied(sliceID(1), 1), tx.RemoveSlice(sliceID(5), moment().AddDate(200, 0, 0)))
	})
	must(t, s.PutJob(t.Context(), "job", []byte("{}")))
}

// contents is all that a store that was filled tells its callers.
type contents struct {
	Saved         []Saved
	Tombstones    []Tombstone
	Order         []string
	Totals        Totals
	Decisions     []slice.Decision
	Alarms        []event.Alarm
	Outboxes      []Outbox
	Notifications []Notification
	Setting       []byte
	Jobs          []Job
}

func contentsOf(t *testing.T, s *Store) (c contents) {
	t.Helper()
	ctx := t.Context()
	for shard := range slice.Shards {
		saved, tombstones, err := s.LoadShard(ctx, shard)
		must(t, err)
		c.Saved, c.Tombstones = append(c.Saved, saved...), append(c.Tombstones, tombstones...)
	}
	c.Order = listIDs(t, s, Query{WorstFirst: true})
	var errs [7]error
	c.Totals, errs[0] = s.Totals(ctx)
	c.Decisions, errs[1] = s.Decisions(ctx, sliceID(1), 0, 0)
	c.Alarms, _, errs[2] = s.Alarms(ctx, AlarmQuery{})
	c.Outboxes, errs[3] = s.Outboxes(ctx)
	c.Notifications, errs[4] = s.Notifications(ctx, 1, 0, 100)
	c.Setting, errs[5] = s.Setting(ctx, "freeze")
	c.Jobs, errs[6] = s.Jobs(ctx)
	for _, err := range errs {
		must(t, err)
	}
	return c
}

func wantMention(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("error = %v, want one that says %q", err, words)
	}
}

func testCopy(t *testing.T, url string) {
	ctx, from, to := t.Context(), sqliteURL(t), config.Store{URL: url}
	refused := func(words string) {
		t.Helper()
		_, err := Copy(ctx, from, to)
		wantMention(t, err, words)
	}
	refused("there is no store")
	source, target := open(t, from), open(t, url)
	fill(t, source)
	want := contentsOf(t, source)
	refused("in use")
	must(t, source.Close())
	running := join(t, target, "running")
	refused("a service is running")
	must(t, running.Leave(ctx))

	copied, err := Copy(ctx, from, to)
	must(t, err)
	for _, table := range copiedTables() {
		if copied[table] == 0 {
			t.Errorf("no row of %s was copied", table)
		}
	}
	wantEqual(t, contentsOf(t, target), want)
	refused("not empty")

	wantError(t, insert(target, newSlice(7), sliceID(1)), ErrKeyUsed)
	apply(t, target, func(tx *Tx) []error {
		return []error{tx.InsertSlice(newSlice(7), ""), tx.Enqueue(event.Event{Type: event.SliceCreated, Time: time.Now()})}
	})
	wantEqual(t, count(t, target, "slices WHERE num > 6"), 1)
	wantEqual(t, count(t, target, "outbox WHERE notification = 7 AND place = 7"), 1)
}

func TestCopyKnowsEveryTable(t *testing.T) {
	tables, err := all(open(t, sqliteURL(t)).reader(t.Context()), scanValue[string], "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name")
	must(t, err)
	want := append(copiedTables(), "last_notification", "sqlite_sequence", "leases", "replicas", versionsTable)
	slices.Sort(want)
	wantEqual(t, tables, want)
}

// The stores in testdata were written by releases, with fill, and are never rewritten.
// NSMF_WRITE_STORE names a file to which to write this release's.
func TestReleasedStoresStillOpen(t *testing.T) {
	url := sqliteURL(t)
	fresh := open(t, url)
	fill(t, fresh)
	if out := os.Getenv("NSMF_WRITE_STORE"); out != "" {
		must(t, Backup(t.Context(), url, out, false))
	}
	released, err := filepath.Glob("testdata/*.db")
	if err != nil || len(released) == 0 {
		t.Fatalf("no stores in testdata: %v", err)
	}
	for _, path := range released {
		url := sqliteURL(t)
		copyFile(t, path, strings.TrimPrefix(url, "sqlite:"))
		s := open(t, url)
		wantEqual(t, contentsOf(t, s), contentsOf(t, fresh))
		must(t, insert(s, newSlice(7), ""))
	}
}

func copyFile(t *testing.T, from, to string) {
	t.Helper()
	content, err := os.ReadFile(from)
	must(t, err)
	must(t, os.WriteFile(to, content, 0o600))
}

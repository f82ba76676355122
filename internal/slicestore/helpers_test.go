package slicestore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const testHistory = 10

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("error = %v, want %v", got, want)
	}
}

func wantEqual[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

func sqliteURL(t testing.TB) string { return "sqlite:" + filepath.Join(t.TempDir(), "nsmf.db") }

func open(t testing.TB, url string) *Store {
	t.Helper()
	s, err := Open(t.Context(), config.Store{URL: url, DecisionHistory: testHistory}, zap.NewNop())
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func openError(url string) error {
	s, err := Open(context.Background(), config.Store{URL: url}, zap.NewNop())
	if err == nil {
		return s.Close()
	}
	return err
}

func moment() time.Time { return time.Date(2026, 1, 5, 10, 0, 0, 123456789, time.UTC) }

func identity(n int) slice.PLMNInfo {
	return slice.PLMNInfo{PLMN: slice.PLMN{MCC: "001", MNC: "01"}, SNSSAI: slice.SNSSAI{SST: 1, SD: fmt.Sprintf("%06X", n)}}
}

// sliceID looks like a UUID, and like one is in no order.
func sliceID(n int) string {
	return fmt.Sprintf("%08x-0000-4000-8000-%012d", uint32(n)*2654435761, n)
}

func newSlice(n int) slice.Slice {
	return slice.Slice{
		ID: sliceID(n), Name: fmt.Sprintf("slice %d", n), Policy: "odin-safe",
		Profile: slice.Profile{
			DLLatencyMs: 30, PLMNInfoList: []slice.PLMNInfo{identity(n)},
			Other: map[string]json.RawMessage{"availability": json.RawMessage("99.9")},
		},
		Phase: slice.PhaseProvisioning, Version: 1, CreatedAt: moment(), UpdatedAt: moment(),
	}
}

func shares() []slice.Share {
	var all []slice.Share
	for _, domain := range []string{"ran", "transport", "core"} {
		all = append(all, slice.Share{Domain: domain, TargetMs: 9.873, LatencyMs: new(29.0 / 3), Cost: new(1.0 / 3)})
	}
	return all
}

func newReport(status slice.SLAStatus) slice.Report {
	return slice.Report{Time: moment(), SLAStatus: status, Budgets: []slice.Budget{{
		Direction: slice.Downlink, SLAMs: 30, SLAStatus: status, Round: 212,
		LatencyMs: new(86.0 / 3), Cost: new(1.0), EqualSplitCost: new(1.5), Domains: shares(),
	}}}
}

func newDecision(sequence int64) slice.Decision {
	d := slice.Decision{
		Sequence: sequence, Time: moment(), Direction: slice.Downlink, Round: 2 * sequence, Trigger: slice.TriggerScheduled,
		Reason: "ran is cheaper than it was: moved 0.4 ms to transport", SLAMs: 30,
	}
	for _, share := range shares() {
		d.Domains = append(d.Domains, slice.Move{Share: share, PreviousTargetMs: 10})
	}
	return d
}

// apply runs steps in one transaction, and fails the test if any fails.
func apply(t testing.TB, s *Store, steps func(tx *Tx) []error) {
	t.Helper()
	must(t, s.Write(t.Context(), func(tx *Tx) error { return errors.Join(steps(tx)...) }))
}

func insert(s *Store, sl slice.Slice, key string) error {
	return s.Write(context.Background(), func(tx *Tx) error { return tx.InsertSlice(sl, key) })
}

func count(t testing.TB, s *Store, table string) int {
	t.Helper()
	n, err := one(s.reader(t.Context()), scanValue[int], "SELECT count(*) FROM "+table)
	must(t, err)
	return n
}

func listIDs(t testing.TB, s *Store, q Query) (ids []string) {
	t.Helper()
	for {
		entries, next, err := s.List(t.Context(), q)
		must(t, err)
		if next != "" && len(entries) != pageSize(q.Limit) || q.Cursor != "" && len(entries) == 0 {
			t.Fatalf("a page of %d with limit %d and next %q", len(entries), q.Limit, next)
		}
		for _, e := range entries {
			ids = append(ids, e.ID)
		}
		if q.Cursor = next; next == "" {
			return ids
		}
	}
}

package slicestore

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

func randomEntries(n int) []Entry {
	rng := rand.New(rand.NewPCG(1, 2))
	phases := []slice.Phase{slice.PhaseProvisioning, slice.PhaseProvisioned, slice.PhaseFailed, slice.PhaseDeleting}
	entries := make([]Entry, n)
	for i := range entries {
		e := Entry{newSlice(i), newReport(slice.SLAStatuses()[rng.IntN(ranks)])}
		e.Name = []string{"Robots", "more robots", "cameras"}[rng.IntN(3)]
		e.Phase, e.Locked = phases[rng.IntN(len(phases))], rng.IntN(3) == 0
		entries[i] = e
	}
	return entries
}

// selectByHand is List done the plain way.
func selectByHand(entries []Entry, q Query) (ids []string) {
	entries = slices.Clone(entries)
	if q.WorstFirst {
		slices.SortStableFunc(entries, func(a, b Entry) int {
			return cmp.Compare(slices.Index(slice.SLAStatuses(), a.Report.SLAStatus), slices.Index(slice.SLAStatuses(), b.Report.SLAStatus))
		})
	}
	for _, e := range entries {
		if cmp.Or(q.State, e.State()) == e.State() && cmp.Or(q.SLAStatus, e.Report.SLAStatus) == e.Report.SLAStatus &&
			cmp.Or(q.Name, e.Name) == e.Name && strings.Contains(strings.ToLower(e.Name+"|"+e.ID), strings.ToLower(q.Search)) {
			ids = append(ids, e.ID)
		}
	}
	return ids
}

func testList(t *testing.T, s *Store) {
	entries := randomEntries(30)
	entries[0].Report.Budgets[0].Cost = new(math.NaN())
	entries[1].Report.Budgets[0].EqualSplitCost = nil
	want := Totals{ByState: map[slice.State]int{}, BySLAStatus: map[slice.SLAStatus]int{}, Cost: 28, EqualSplitCost: 42}
	for _, e := range entries {
		want.ByState[e.State()]++
		want.BySLAStatus[e.Report.SLAStatus]++
	}
	apply(t, s, func(tx *Tx) (errs []error) {
		for i, e := range entries {
			errs = append(errs, tx.InsertSlice(newSlice(i), ""), tx.UpdateSlice(e.Slice),
				tx.SaveReport(e.ID, newReport(slice.Breached)), tx.SaveReport(e.ID, e.Report))
		}
		return errs
	})
	totals, err := s.Totals(t.Context())
	must(t, err)
	wantEqual(t, totals, want)

	for _, text := range []Query{{}, {Name: "Robots"}, {Search: "rOBOT"}, {Search: "8000-00000000001"}} {
		for _, state := range []slice.State{"", slice.Failed, slice.Locked} {
			for _, status := range []slice.SLAStatus{"", slice.Breached, slice.Met, "no such status"} {
				for _, worstFirst := range []bool{false, true} {
					q := Query{state, status, text.Name, text.Search, worstFirst, "", 4}
					if got, want := listIDs(t, s, q), selectByHand(entries, q); !slices.Equal(got, want) {
						t.Errorf("%+v:\n got %v\nwant %v", q, got, want)
					}
				}
			}
		}
	}

	page, next, err := s.List(t.Context(), Query{Limit: 2})
	must(t, err)
	apply(t, s, func(tx *Tx) []error { return []error{tx.RemoveSlice(page[1].ID, moment())} })
	wantEqual(t, listIDs(t, s, Query{Cursor: next}), selectByHand(entries[2:], Query{}))
	for _, bad := range []string{next, "!", "AAAA", cursor{slicesWorstFirst, ranks, 1}.String(), cursor{slicesWorstFirst, -1, 1}.String()} {
		_, _, err := s.List(t.Context(), Query{Cursor: bad, WorstFirst: true})
		wantError(t, err, ErrBadCursor)
	}
}

func testText(t *testing.T, s *Store) {
	names := []string{"100%", "a_b", "nul\x00inside", `back\slash`, "'; DROP TABLE slices; --", "ΟΔΥΣΣΕΥΣ", "bad \xfe bytes", "$1 ?", ""}
	for n, name := range names {
		sl := newSlice(n)
		sl.Name, sl.Cause = name, name
		must(t, insert(s, sl, name))
		got, err := s.Slice(t.Context(), sl.ID)
		must(t, err)
		wantEqual(t, got.Slice, sl)
		_, err = s.Slice(t.Context(), name)
		wantError(t, err, ErrNotFound)
		if name != "" {
			wantEqual(t, listIDs(t, s, Query{Name: name}), []string{sl.ID})
			wantError(t, insert(s, newSlice(100), name), ErrKeyUsed)
		}
	}
	for n, part := range []string{"%", "_", "\x00IN", `\`, "'", "οδυσσευς", "\xfe", "$1"} {
		wantEqual(t, listIDs(t, s, Query{Search: part}), []string{sliceID(n)})
	}
}

package slicestore

import (
	"context"
	"fmt"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Ranks are the stored form of SLA statuses, worst first.
const (
	rankUnknown = 2
	ranks       = 4
)

func rankedStatuses() [ranks]slice.SLAStatus {
	return [...]slice.SLAStatus{slice.Infeasible, slice.Breached, rankUnknown: slice.Unknown, slice.Met}
}

func rankOf(status slice.SLAStatus) int {
	statuses := rankedStatuses()
	if rank := slices.Index(statuses[:], status); rank >= 0 {
		return rank
	}
	return rankUnknown
}

// Entry is a slice with its last report, whose status is unknown if there is none.
type Entry struct {
	slice.Slice
	Report slice.Report
}

// scanEntry reads a row that starts with the bodies of a slice and its report.
func scanEntry(r row, rest ...any) (e Entry, err error) {
	var intent, report []byte
	if err := r.Scan(append([]any{&intent, &report}, rest...)...); err != nil {
		return e, err
	}
	err = decode(sliceLayout, intent, &e.Slice)
	// The owner's next report replaces one that cannot be read, so that must not hide the slice.
	if decode(reportLayout, report, &e.Report) != nil {
		e.Report = slice.Report{}
	}
	if e.Report.SLAStatus == "" {
		e.Report.SLAStatus = slice.Unknown
	}
	return e, err
}

// Slice reads one slice. It never waits for a writer.
func (s *Store) Slice(ctx context.Context, id string) (Entry, error) {
	return one(s.reader(ctx), func(r row) (Entry, error) { return scanEntry(r) },
		"SELECT s.body, r.body FROM slices s LEFT JOIN reports r ON r.slice = s.num WHERE s.id = $1", id)
}

// Query selects slices. A field that is empty selects all.
type Query struct {
	State     slice.State
	SLAStatus slice.SLAStatus
	// Name is matched exactly.
	Name string
	// Search is part of the name or the id, in any case.
	Search string
	// WorstFirst orders by SLA status before age. Otherwise the oldest come first.
	WorstFirst bool
	Cursor     string
	Limit      int
}

type listed struct {
	Entry
	at cursor
}

// List returns a page of slices, and the next page's cursor unless it is the
// last. In the order WorstFirst, a slice whose status changes between two pages
// may be missed or seen twice.
func (s *Store) List(ctx context.Context, q Query) (entries []Entry, next string, err error) {
	by := slicesOldestFirst
	if q.WorstFirst {
		by = slicesWorstFirst
	}
	after, err := parseCursor(q.Cursor, by)
	if err != nil {
		return nil, "", err
	}
	limit := pageSize(q.Limit)
	var page []listed
	// Each status is one run of an index.
	for _, status := range q.runs(after) {
		if q.WorstFirst && rankOf(status) != after.rank {
			after = cursor{order: by, rank: rankOf(status)}
		}
		run, err := s.listRun(ctx, q, status, after, limit+1-len(page))
		if err != nil {
			return nil, "", err
		}
		if page = append(page, run...); len(page) > limit {
			page, next = page[:limit], page[limit-1].at.String()
			break
		}
	}
	entries = make([]Entry, 0, len(page))
	seen := make(map[int64]bool, len(page))
	for _, l := range page {
		// A slice can move to a later run while the page is read.
		if !seen[l.at.num] {
			entries, seen[l.at.num] = append(entries, l.Entry), true
		}
	}
	return entries, next, nil
}

// runs lists the statuses still to be read in turn. An empty one stands for any.
func (q Query) runs(after cursor) []slice.SLAStatus {
	statuses := rankedStatuses()
	if q.SLAStatus == "" && !q.WorstFirst {
		return []slice.SLAStatus{""}
	}
	return slices.DeleteFunc(statuses[after.rank:], func(s slice.SLAStatus) bool { return q.SLAStatus != "" && s != q.SLAStatus })
}

func (s *Store) listRun(ctx context.Context, q Query, status slice.SLAStatus, after cursor, limit int) ([]listed, error) {
	var where filter
	where.and("s.num > %s", after.num)
	stateIs, rankIs := "s.state = %s", "s.sla_rank = %s"
	if q.Name != "" {
		where.and("s.name = %s", []byte(q.Name))
		// Expressions keep the planner to the index of names, the narrowest.
		stateIs, rankIs = "s.state || '' = %s", "s.sla_rank + 0 = %s"
	}
	if q.State != "" {
		where.and(stateIs, string(q.State))
	}
	if status != "" {
		where.and(rankIs, rankOf(status))
	}
	if q.Search != "" {
		where.and(fmt.Sprintf(s.dialect.contains, "s.search", "%s"), []byte(fold(q.Search)))
	}
	query := "SELECT s.body, r.body, s.num FROM slices s LEFT JOIN reports r ON r.slice = s.num WHERE TRUE" +
		where.clause + " ORDER BY s.num LIMIT " + where.parameter(limit)
	return all(s.reader(ctx), func(r row) (l listed, err error) {
		l.at = after
		l.Entry, err = scanEntry(r, &l.at.num)
		return l, err
	}, query, where.args...)
}

// Totals sums up all slices. Its maps have every state and status.
type Totals struct {
	ByState     map[slice.State]int
	BySLAStatus map[slice.SLAStatus]int
	// Cost and EqualSplitCost cover the budgets that have both.
	Cost, EqualSplitCost float64
}

// Totals counts the slices of all replicas, by their last saved reports.
func (s *Store) Totals(ctx context.Context) (Totals, error) {
	totals := Totals{ByState: map[slice.State]int{}, BySLAStatus: map[slice.SLAStatus]int{}}
	for _, state := range slice.States() {
		totals.ByState[state] = 0
	}
	// One statement, so that both ways of counting add up to the same number.
	// Most slices meet their SLA: those are found by subtraction.
	var slicesInAll int
	var byRank [ranks]int
	err := s.reader(ctx).each(`
		WITH sums AS MATERIALIZED (SELECT coalesce(sum(cost), 0) AS cost, coalesce(sum(equal_split_cost), 0) AS equal_split_cost FROM reports)
		SELECT c.state, c.slices, sums.cost, sums.equal_split_cost, (SELECT count(*) FROM slices WHERE sla_rank = 0),
			(SELECT count(*) FROM slices WHERE sla_rank = 1), (SELECT count(*) FROM slices WHERE sla_rank = 2)
		FROM sums CROSS JOIN state_counts c`, nil, func(r row) error {
		var state string
		var count int
		err := r.Scan(&state, &count, &totals.Cost, &totals.EqualSplitCost, &byRank[0], &byRank[1], &byRank[2])
		totals.ByState[slice.State(state)] = count
		slicesInAll += count
		return err
	})
	byRank[3] = slicesInAll - byRank[0] - byRank[1] - byRank[2]
	for rank, status := range rankedStatuses() {
		totals.BySLAStatus[status] = byRank[rank]
	}
	return totals, err
}

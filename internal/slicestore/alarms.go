package slicestore

import (
	"context"
	"errors"
	"strconv"

	"github.com/odin-nsmf/nsmf/internal/event"
)

// maxClearedAlarms is how many cleared alarms outlast a pruning.
const maxClearedAlarms = 10000

func scanAlarm(r row) (a event.Alarm, err error) {
	var num int64
	var body []byte
	if err = r.Scan(&num, &body); err == nil {
		err = decode(alarmLayout, body, &a)
	}
	a.ID = strconv.FormatInt(num, 10)
	return a, err
}

// alarmNum is 0, which no alarm has, for what is not an alarm's id.
func alarmNum(id string) int64 {
	num, err := strconv.ParseInt(id, 10, 64)
	if err != nil || strconv.FormatInt(num, 10) != id {
		return 0
	}
	return num
}

// OpenAlarms reads a subject's uncleared alarms, and keeps others from
// changing them until the commit.
func (tx *Tx) OpenAlarms(about event.Subject) ([]event.Alarm, error) {
	return all(tx, scanAlarm, "SELECT num, body FROM alarms WHERE slice_id = $1 AND domain = $2 AND cleared_at_us IS NULL ORDER BY kind"+
		tx.store.dialect.lockRows, about.SliceID, about.Domain)
}

// Alarm reads an alarm, and keeps others from changing it until the commit.
func (tx *Tx) Alarm(id string) (event.Alarm, error) {
	return one(tx, scanAlarm, "SELECT num, body FROM alarms WHERE num = $1"+tx.store.dialect.lockRows, alarmNum(id))
}

// InsertAlarm stores an open alarm and returns its id, which is never reused.
// If another replica raises the same alarm first, Write starts over.
func (tx *Tx) InsertAlarm(a event.Alarm) (id string, err error) {
	tx.changes++
	num, err := one(tx, scanValue[int64], "INSERT INTO alarms (slice_id, domain, kind, body) VALUES ($1, $2, $3, $4) RETURNING num",
		a.SliceID, a.Domain, string(a.Kind), encode(alarmLayout, &a))
	return strconv.FormatInt(num, 10), err
}

// UpdateAlarm replaces an alarm, whose subject and kind stay as they were.
func (tx *Tx) UpdateAlarm(a event.Alarm) error {
	var clearedAt any
	if !a.ClearedAt.IsZero() {
		clearedAt = a.ClearedAt.UnixMicro()
	}
	tx.queue("UPDATE alarms SET cleared_at_us = $2, body = $3 WHERE num = $1", alarmNum(a.ID), clearedAt, encode(alarmLayout, &a))
	return tx.failure
}

func (tx *Tx) pruneAlarms() error {
	newestDropped, err := one(tx, func(r row) (key [2]int64, err error) {
		err = r.Scan(&key[0], &key[1])
		return key, err
	}, "SELECT cleared_at_us, num FROM alarms WHERE cleared_at_us IS NOT NULL ORDER BY cleared_at_us DESC, num DESC LIMIT 1 OFFSET $1", maxClearedAlarms)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	tx.queue("DELETE FROM alarms WHERE cleared_at_us IS NOT NULL AND (cleared_at_us, num) <= ($1, $2)", newestDropped[0], newestDropped[1])
	return tx.failure
}

// AlarmQuery selects alarms.
type AlarmQuery struct {
	// SliceID is empty for the alarms of all slices and domains.
	SliceID        string
	IncludeCleared bool
	Cursor         string
	Limit          int
}

// Alarms returns a page of alarms, newest first, and the next page's cursor unless it is the last.
func (s *Store) Alarms(ctx context.Context, q AlarmQuery) (alarms []event.Alarm, next string, err error) {
	after, err := parseCursor(q.Cursor, alarmsNewestFirst)
	if err != nil {
		return nil, "", err
	}
	var where filter
	if after.num > 0 {
		where.and("num < %s", after.num)
	}
	if q.SliceID != "" {
		where.and("slice_id = %s", q.SliceID)
	}
	if !q.IncludeCleared {
		where.clause += " AND cleared_at_us IS NULL"
	}
	limit := pageSize(q.Limit)
	query := "SELECT num, body FROM alarms WHERE TRUE" + where.clause + " ORDER BY num DESC LIMIT " + where.parameter(limit+1)
	if alarms, err = all(s.reader(ctx), scanAlarm, query, where.args...); len(alarms) > limit {
		after.num = alarmNum(alarms[limit-1].ID)
		return alarms[:limit], after.String(), nil
	}
	return alarms, "", err
}

// Alarm reads one alarm, open or cleared.
func (s *Store) Alarm(ctx context.Context, id string) (event.Alarm, error) {
	return one(s.reader(ctx), scanAlarm, "SELECT num, body FROM alarms WHERE num = $1", alarmNum(id))
}

// CountOpenAlarms counts the alarms that are not cleared.
func (s *Store) CountOpenAlarms(ctx context.Context) (int, error) {
	return one(s.reader(ctx), scanValue[int], "SELECT count(*) FROM alarms WHERE cleared_at_us IS NULL")
}

// OpenAlarmsByKind counts the alarms that are not cleared, for each kind that has some.
func (s *Store) OpenAlarmsByKind(ctx context.Context) (map[event.AlarmKind]int, error) {
	counts := map[event.AlarmKind]int{}
	err := s.reader(ctx).each("SELECT kind, count(*) FROM alarms WHERE cleared_at_us IS NULL GROUP BY kind", nil, func(r row) error {
		var kind string
		var count int
		err := r.Scan(&kind, &count)
		counts[event.AlarmKind(kind)] = count
		return err
	})
	return counts, err
}

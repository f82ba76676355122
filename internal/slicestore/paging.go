package slicestore

import (
	"encoding/base64"
	"fmt"
)

const defaultPageSize = 100

func pageSize(limit int) int {
	if limit <= 0 {
		return defaultPageSize
	}
	return limit
}

// order tells the listings' cursors apart.
type order byte

const (
	slicesOldestFirst order = 'o'
	slicesWorstFirst  order = 'w'
	alarmsNewestFirst order = 'a'
)

// cursor is the last row of a page. It stays good when that row is deleted.
type cursor struct {
	order order
	rank  int
	num   int64
}

func (c cursor) String() string {
	return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%c%d.%d", c.order, c.rank, c.num))
}

// parseCursor reads an empty text as the start.
func parseCursor(text string, want order) (cursor, error) {
	c := cursor{order: want}
	if text == "" {
		return c, nil
	}
	plain, err := base64.RawURLEncoding.DecodeString(text)
	if err == nil {
		_, err = fmt.Sscanf(string(plain), string(rune(want))+"%d.%d", &c.rank, &c.num)
	}
	if err != nil || c.String() != text || c.rank < 0 || c.rank >= ranks || c.num <= 0 {
		return cursor{}, ErrBadCursor
	}
	return c, nil
}

// filter builds a WHERE clause whose values are all parameters.
type filter struct {
	clause string
	args   []any
}

// and adds a condition, in which %s stands for the value.
func (f *filter) and(condition string, value any) {
	f.clause += " AND " + fmt.Sprintf(condition, f.parameter(value))
}

func (f *filter) parameter(value any) string {
	f.args = append(f.args, value)
	return fmt.Sprintf("$%d", len(f.args))
}

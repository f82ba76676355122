package cli

import (
	"strconv"
	"testing"
)

func TestCollectFollowsPagesUpToItsLimit(t *testing.T) {
	const total = 2*pageSize + 1
	read := func(size int, cursor *string) ([]int, string, error) {
		if cursor == nil {
			return nil, "0", nil // a page may be empty and yet not the last
		}
		from, err := strconv.Atoi(*cursor)
		if size > pageSize {
			t.Errorf("asked for a page of %d", size)
		}
		if from+size >= total {
			return make([]int, total-from), "", err
		}
		return make([]int, size), strconv.Itoa(from + size), err
	}
	for limit, want := range map[int]int{0: total, 1: 1, pageSize + 1: pageSize + 1, total: total, total + 1: total} {
		if items, more, err := collect(limit, read); err != nil || len(items) != want || more != (want < total) {
			t.Errorf("limit %d: %d items, more %t, %v", limit, len(items), more, err)
		}
	}
}

func TestRounded(t *testing.T) {
	for value, want := range map[float64]string{0: "0", 9.997: "10.0", 28.94: "28.9", -0.01234: "-0.0123", 123456.7: "123457"} {
		if got := rounded(value); got != want {
			t.Errorf("%g: got %s, want %s", value, got, want)
		}
	}
}

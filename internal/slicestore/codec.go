package slicestore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"
)

// recordFormat is the first byte of every record. A change of layout takes
// the next number, and the layouts go on reading the earlier ones.
const recordFormat = 1

var errDamaged = errors.New("a stored record is damaged")

// codec writes or reads a compact record. One function describes each layout
// for both directions, so that the two cannot drift apart.
type codec struct {
	reading bool
	data    []byte
	err     error
}

func encode[T any](layout func(*codec, *T), value *T) []byte {
	c := codec{data: append(make([]byte, 0, 256), recordFormat)}
	layout(&c, value)
	return c.data
}

func decode[T any](layout func(*codec, *T), data []byte, into *T) error {
	if len(data) == 0 {
		return errDamaged
	}
	if data[0] != recordFormat {
		return fmt.Errorf("a stored record has format %d, which this nsmf does not know", data[0])
	}
	c := codec{reading: true, data: data[1:]}
	if layout(&c, into); c.err == nil && len(c.data) > 0 {
		return errDamaged
	}
	return c.err
}

// scanRecord reads rows whose one column is a record.
func scanRecord[T any](layout func(*codec, *T)) func(row) (T, error) {
	return func(r row) (value T, err error) {
		body, err := scanValue[[]byte](r)
		if err == nil {
			err = decode(layout, body, &value)
		}
		return value, err
	}
}

func (c *codec) damaged() { c.data, c.err = nil, errDamaged }

// number writes n, or ignores it and returns what it reads.
func (c *codec) number(n int64) int64 {
	if !c.reading {
		c.data = binary.AppendVarint(c.data, n)
		return n
	}
	n, size := binary.Varint(c.data)
	if size <= 0 {
		c.damaged()
		return 0
	}
	c.data = c.data[size:]
	return n
}

// length is a number of things that take at least a byte each.
func (c *codec) length(n int) int {
	length := c.number(int64(n))
	if c.reading && (length < 0 || length > int64(len(c.data))) {
		c.damaged()
		return 0
	}
	return int(length)
}

func (c *codec) take(n int) []byte {
	taken := c.data[:n:n]
	c.data = c.data[n:]
	return taken
}

func (c *codec) present(is bool) bool {
	if is {
		return c.number(1) != 0
	}
	return c.number(0) != 0
}

// set assigns only when reading: a value being written may be shared.
func set[T any](c *codec, field *T, value T) {
	if c.reading {
		*field = value
	}
}

func (c *codec) integer(n *int64) { set(c, n, c.number(*n)) }

func (c *codec) flag(b *bool) { set(c, b, c.present(*b)) }

func (c *codec) time(t *time.Time) {
	set(c, t, time.Unix(c.number(t.Unix()), c.number(int64(t.Nanosecond()))).UTC())
}

// float keeps every bit. A whole number of thousandths, as targets and SLAs
// are, takes two or three bytes, and any other value nine.
func (c *codec) float(f *float64) {
	const inFull = -1
	thousandths := int64(inFull)
	if n := math.Round(*f * 1000); !math.Signbit(n) && n < 1<<40 && n/1000 == *f {
		thousandths = int64(n)
	}
	switch thousandths = c.number(thousandths); {
	case thousandths != inFull:
		set(c, f, float64(thousandths)/1000)
	case !c.reading:
		c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(*f))
	case len(c.data) < 8:
		c.damaged()
	default:
		*f = math.Float64frombits(binary.LittleEndian.Uint64(c.take(8)))
	}
}

func text[T ~string | ~[]byte](c *codec, s *T) {
	if n := c.length(len(*s)); c.reading {
		*s = T(c.take(n))
	} else {
		c.data = append(c.data, *s...)
	}
}

func optional[T any](c *codec, value **T, layout func(*codec, *T)) {
	if c.present(*value != nil) {
		if c.reading {
			*value = new(T)
		}
		layout(c, *value)
	}
}

// list reads an empty list as nil.
func list[T any](c *codec, items *[]T, layout func(*codec, *T)) {
	if n := c.length(len(*items)); c.reading && n > 0 {
		*items = make([]T, n)
	}
	for i := range *items {
		layout(c, &(*items)[i])
	}
}

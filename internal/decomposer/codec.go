package decomposer

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
)

// A saved state is a byte for its kind, a byte for its version, the fields, and
// a CRC-32 of all that. Numbers are little-endian. A float32 that needs less
// precision is cut to its leading bytes.
const (
	kindDecomposer = 'D'
	kindFleet      = 'F'
	formatVersion  = 1
)

// errCorrupt reports bytes that no release wrote.
var errCorrupt = errors.New("the saved state is corrupt")

type writer struct {
	bytes []byte
	start int
}

func newWriter(to []byte, kind byte) writer {
	return writer{append(to, kind, formatVersion), len(to)}
}

func (w *writer) finish() []byte {
	return binary.LittleEndian.AppendUint32(w.bytes, crc32.ChecksumIEEE(w.bytes[w.start:]))
}

func (w *writer) count(n int64) { w.bytes = binary.AppendUvarint(w.bytes, uint64(n)) }

func (w *writer) flags(flags ...bool) {
	var bits int64
	for i, set := range flags {
		if set {
			bits |= 1 << i
		}
	}
	w.count(bits)
}

func (w *writer) text(s string) {
	w.count(int64(len(s)))
	w.bytes = append(w.bytes, s...)
}

func (w *writer) exact(v float64) {
	w.bytes = binary.LittleEndian.AppendUint64(w.bytes, math.Float64bits(v))
}

// float writes v rounded to size bytes, from 2 to 4.
func (w *writer) float(v float32, size int) {
	if v != v {
		v = 0
	}
	cut := 8 * (4 - size)
	bits := (math.Float32bits(min(max(v, -1e38), 1e38)) + 1<<cut>>1) >> cut
	for range size {
		w.bytes, bits = append(w.bytes, byte(bits)), bits>>8
	}
}

// reader returns zeros after its first error, which finish reports.
type reader struct {
	bytes []byte
	bad   bool
}

func newReader(saved []byte, kind byte) (*reader, error) {
	end := len(saved) - 4
	if end < 2 || saved[0] != kind || binary.LittleEndian.Uint32(saved[end:]) != crc32.ChecksumIEEE(saved[:end]) {
		return nil, errCorrupt
	}
	if saved[1] != formatVersion {
		return nil, fmt.Errorf("the saved state has version %d, and this release reads version %d", saved[1], formatVersion)
	}
	return &reader{bytes: saved[2:end]}, nil
}

func (r *reader) finish() error {
	if r.bad || len(r.bytes) > 0 {
		return errCorrupt
	}
	return nil
}

func (r *reader) require(ok bool) { r.bad = r.bad || !ok }

func (r *reader) take(n int) []byte {
	if r.require(n <= len(r.bytes)); r.bad {
		return make([]byte, n)
	}
	taken := r.bytes[:n]
	r.bytes = r.bytes[n:]
	return taken
}

func (r *reader) count(most int64) int64 {
	n, size := binary.Uvarint(r.bytes)
	if r.require(size > 0 && n <= uint64(most)); r.bad {
		return 0
	}
	r.bytes = r.bytes[size:]
	return int64(n)
}

func (r *reader) flags(flags ...*bool) {
	bits := r.count(1<<len(flags) - 1)
	for i, flag := range flags {
		*flag = bits>>i&1 == 1
	}
}

func (r *reader) text() string { return string(r.take(int(r.count(int64(len(r.bytes)))))) }

func (r *reader) exact() float64 {
	v := math.Float64frombits(binary.LittleEndian.Uint64(r.take(8)))
	r.require(v >= 0 && v <= math.MaxFloat32)
	return v
}

func (r *reader) signed(size int) float32 {
	var bits uint32
	for _, b := range r.take(size) {
		bits = bits>>8 | uint32(b)<<24
	}
	v := math.Float32frombits(bits)
	r.require(abs32(v) <= math.MaxFloat32)
	return v
}

func (r *reader) float(size int) float32 {
	v := r.signed(size)
	r.require(v >= 0)
	return v
}

// stats writes which fields are set, three bits a quantity, and then those.
func (w *writer) stats(stats *[quantities]stat) {
	var set [3 * quantities]bool
	for q, s := range stats {
		set[3*q], set[3*q+1], set[3*q+2] = s.n > 0, s.m2 > 1e-37, s.doubt > 1e-37
	}
	w.flags(set[:]...)
	for q, s := range stats {
		for i, v := range [...]float32{s.n, s.m2, s.doubt} {
			if set[3*q+i] {
				w.float(v, 2)
			}
		}
		if set[3*q] || set[3*q+2] {
			w.float(s.mean, 3)
		}
	}
}

func (r *reader) stats() (stats [quantities]stat) {
	set := r.count(1<<(3*quantities) - 1)
	for q := range stats {
		s := &stats[q]
		for i, v := range [...]*float32{&s.n, &s.m2, &s.doubt} {
			if set>>(3*q+i)&1 == 1 {
				*v = r.float(2)
			}
		}
		if set>>(3*q)&0b101 != 0 {
			s.mean = r.signed(3)
			r.require(abs32(s.mean) <= 1e18 && s.n <= 1e15)
		}
	}
	return stats
}

func (w *writer) donation(e *evidence, shapes *[quantities]shape) {
	var carried [quantities]stat
	for q, s := range shapes {
		w.bytes = append(w.bytes, byte(s.long), byte(s.short))
		carried[q] = e.noise[q].carried
	}
	w.stats(&carried)
	w.count(int64(len(e.cells)))
	for i := range e.cells {
		w.float(e.cells[i].targetMs, 4)
		w.stats(&e.cells[i].stats)
	}
}

func (r *reader) donation() (d donation) {
	for q := range d.shapes {
		b := r.take(2)
		d.shapes[q] = shape{int8(b[0]), int8(b[1])}
		r.require(d.shapes[q].allowed())
	}
	for q, carried := range r.stats() {
		d.noise[q].carried = carried
	}
	d.cells = make([]cell, r.count(paperCells))
	previous := float32(1e-5)
	for i := range d.cells {
		c := cell{r.float(4), r.stats()}
		r.require(c.targetMs >= previous && c.targetMs <= maxMagnitude && c.stats[Latency].known() && c.stats[cost].known())
		d.cells[i], previous = c, c.targetMs
	}
	d.poolNoise()
	return d
}

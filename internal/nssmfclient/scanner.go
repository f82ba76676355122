package nssmfclient

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
)

const maxDepth = 64

// scanner reads JSON in place. It stands in for encoding/json on replies with
// samples for two reasons: it does not allocate, and a value of the wrong type,
// or the bare NaN that some encoders write, spoils one sample and not the reply.
//
// After the first error every method does nothing.
type scanner struct {
	data  []byte
	pos   int
	depth int
	err   error
}

func newScanner(data []byte) scanner {
	return scanner{data: bytes.TrimPrefix(data, []byte("\xef\xbb\xbf"))}
}

func (s *scanner) fail(want string) {
	if s.err == nil {
		s.err = fmt.Errorf("invalid JSON: expected %s at byte %d of %d", want, s.pos, len(s.data))
	}
	s.pos = len(s.data)
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.pos < len(s.data); s.pos++ {
		if c := s.data[s.pos]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (s *scanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.pos++
	return true
}

// end is the first error, or one for anything after the document.
func (s *scanner) end() error {
	if s.peek(); s.pos < len(s.data) {
		s.fail("the end")
	}
	return s.err
}

// object calls member, which must read one value, for each key. It skips a
// value of another type and reports false.
func (s *scanner) object(member func(key []byte)) bool {
	return s.sequence('{', '}', func() {
		if s.peek() != '"' {
			s.fail("a key")
			return
		}
		if key := s.text(); s.accept(':') {
			member(key)
		} else {
			s.fail("a colon")
		}
	})
}

// array is like object. It takes null for an empty list.
func (s *scanner) array(item func()) bool {
	if s.peek() == 'n' {
		return string(s.word()) == "null"
	}
	return s.sequence('[', ']', item)
}

func (s *scanner) sequence(opening, closing byte, item func()) bool {
	if !s.accept(opening) {
		s.skip()
		return false
	}
	if s.accept(closing) {
		return true
	}
	if s.depth++; s.depth > maxDepth {
		s.fail("less nesting")
		return false
	}
	for more := true; more; more = s.accept(',') {
		item()
	}
	s.depth--
	if !s.accept(closing) {
		s.fail("a comma or " + string(closing))
	}
	return true
}

// text reads a string. It skips a value of another type and returns nil.
func (s *scanner) text() []byte {
	if s.peek() != '"' {
		s.skip()
		return nil
	}
	rest := s.data[s.pos+1:]
	if end := bytes.IndexByte(rest, '"'); end >= 0 && bytes.IndexByte(rest[:end], '\\') < 0 {
		s.pos += end + 2
		return rest[:end]
	}
	for end := 0; end < len(rest); end++ {
		if rest[end] == '\\' {
			end++
		} else if rest[end] == '"' {
			var unescaped string
			if json.Unmarshal(s.data[s.pos:s.pos+end+2], &unescaped) != nil {
				break
			}
			s.pos += end + 2
			return []byte(unescaped)
		}
	}
	s.fail("a string")
	return nil
}

// number reads a number. Any other value is NaN, and only null is not present.
func (s *scanner) number() (value float64, present bool) {
	if c := s.peek(); c == '"' || c == '{' || c == '[' {
		s.skip()
		return math.NaN(), true
	}
	word := s.word()
	if string(word) == "null" {
		return math.NaN(), false
	}
	return parseNumber(word), true
}

func parseNumber(text []byte) float64 {
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// word reads a value without quotes or brackets.
func (s *scanner) word() []byte {
	rest, size := s.data[s.pos:], 0
	for _, c := range rest {
		if c-'0' > 9 && c != '.' && c != '-' && c != '+' && (c|0x20)-'a' > 'z'-'a' {
			break
		}
		size++
	}
	if s.pos += size; size == 0 {
		s.fail("a value")
	}
	return rest[:size]
}

func (s *scanner) skip() {
	switch s.peek() {
	case '{':
		s.object(func([]byte) { s.skip() })
	case '[':
		s.array(s.skip)
	case '"':
		s.text()
	default:
		s.word()
	}
}

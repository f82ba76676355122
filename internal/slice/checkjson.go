package slice

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"

	"github.com/odin-nsmf/nsmf/internal/textfile"
)

// CheckJSON returns a request's body as UTF-8 with no byte-order mark, once it
// has found it to be JSON within the limits. It builds nothing, so a hostile
// body costs no more than reading it.
func CheckJSON(body []byte) ([]byte, error) {
	body, err := textfile.Decode(body)
	if err != nil {
		return nil, invalid("", "the body is not JSON: %v", err)
	}
	if len(bytes.TrimSpace(body)) == 0 {
		return nil, invalid("", "the body is empty: send JSON")
	}
	if err := checkBounds(body, maxDepth); err != nil {
		return nil, err
	}
	if json.Valid(body) {
		return body, nil
	}
	err = json.Unmarshal(body, new(json.RawMessage))
	line := 1
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line += bytes.Count(body[:max(syntax.Offset-1, 0)], []byte("\n"))
	}
	return nil, invalid("", "the body is not JSON: line %d: %v", line, err)
}

// level is a list or an object that the scan is inside of.
type level struct {
	list   bool
	commas int
	// key is nil between an object's attributes.
	key []byte
}

// checkBounds scans text that may yet prove not to be JSON.
func checkBounds(text []byte, depth int) error {
	levels := make([]level, 1, 8) // levels[0] stands for the document
	values := 0
	for i := 0; i < len(text); i++ {
		inner := &levels[len(levels)-1]
		switch c := text[i]; {
		case c == '[' || c == '{':
			if len(levels) > depth {
				return invalid(fieldAt(levels[:min(len(levels), 4)]), "is nested more than %d levels deep", depth)
			}
			levels = append(levels, level{list: c == '['})
			values++
		case (c == ']' || c == '}') && len(levels) > 1:
			levels = levels[:len(levels)-1]
		case c == ',' && len(levels) > 1:
			inner.key = nil
			values++
			if inner.commas++; inner.commas >= maxListLength {
				return invalid(fieldAt(levels[:len(levels)-1]), "has more than %d items", maxListLength)
			}
		case c == '"':
			end := stringEnd(text, i)
			if len(levels) > 1 && !inner.list && inner.key == nil {
				if end-i-1 > maxKeyLength {
					return invalid(fieldAt(levels), "has an attribute name of more than %d bytes", maxKeyLength)
				}
				inner.key = text[i+1 : end]
			}
			i = end
		case c == '-' || c >= '0' && c <= '9':
			length := len(text[i:]) - len(bytes.TrimLeft(text[i:], "0123456789+-.eE"))
			if !numberFits(text[i : i+length]) {
				return invalid(fieldAt(levels), "is a number that is too large, too small or too long")
			}
			i += length - 1
		}
		if values > maxValues {
			return invalid("", "the body has more than %d values", maxValues)
		}
	}
	return nil
}

// stringEnd is the index of the quote that closes the string opened at start.
func stringEnd(text []byte, start int) int {
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
	return len(text)
}

// numberFits leaves a malformed number for the syntax check to report.
func numberFits(number []byte) bool {
	if len(number) > maxNumberLength {
		return false
	}
	e := bytes.IndexAny(number, "eE")
	if e < 0 {
		return true
	}
	// Readers with exact arithmetic choke on 1e-999999999, though it rounds to 0.
	exponent, _ := strconv.Atoi(string(number[e+1:]))
	_, err := strconv.ParseFloat(string(number), 64)
	return exponent >= -240 && exponent <= 308 && !errors.Is(err, strconv.ErrRange)
}

func fieldAt(levels []level) string {
	field := ""
	for _, l := range levels[1:] {
		if l.list {
			field = itemField(field, l.commas)
		} else {
			field = joinField(field, string(l.key))
		}
	}
	return field
}

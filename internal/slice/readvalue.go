package slice

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// unit maps each accepted suffix to the power of ten that makes it canonical.
type unit struct {
	example  string
	suffixes map[string]int
}

var (
	plain        = unit{"a plain number", nil}
	percent      = unit{`a number in per cent, such as 99.9 or "99.9%"`, map[string]int{"%": 0, "percent": 0}}
	milliseconds = unit{`a number in ms, or one with s, ms or us, such as "20ms"`, map[string]int{
		"s": 3, "sec": 3, "secs": 3, "second": 3, "seconds": 3,
		"ms": 0, "msec": 0, "millisecond": 0, "milliseconds": 0,
		"us": -3, "\u00B5s": -3, "\u03BCs": -3, "usec": -3, "microsecond": -3, "microseconds": -3,
	}}
)

var quantityPattern = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,3}))?[\s\p{Zs}]*(.*)$`)

// scalar is the text of a string or of a number.
func scalar(value any) (string, bool) {
	switch value := value.(type) {
	case string:
		return strings.TrimSpace(value), true
	case json.Number:
		return string(value), true
	}
	return "", false
}

func (u unit) parse(value any, field string) (float64, error) {
	text, _ := scalar(value)
	if parts := quantityPattern.FindStringSubmatch(strings.ToLower(text)); parts != nil {
		if shift, known := u.suffixes[parts[3]]; known || parts[3] == "" {
			// Moving the decimal exponent is exact, where multiplying is not.
			exponent, _ := strconv.Atoi(parts[2])
			result, err := strconv.ParseFloat(parts[1]+"e"+strconv.Itoa(exponent+shift), 64)
			if err != nil || result != 0 && math.Abs(result) < 1e-200 {
				return 0, invalid(field, "%s is out of range", describe(value))
			}
			return result, nil
		}
		if strings.HasPrefix(parts[3], ",") {
			return 0, invalid(field, "%s is ambiguous: write a number with a decimal point and no comma", describe(value))
		}
	}
	return 0, invalid(field, "must be %s, not %s", u.example, describe(value))
}

// largest is the greatest number accepted. Every JSON reader holds it exactly.
const largest = 1e15

func quantity(u unit, least, most float64) reader {
	return func(value any, at place) (any, error) {
		result, err := u.parse(value, at.field)
		if err != nil {
			return nil, err
		}
		if result < least || result > most {
			return nil, invalid(at.field, "must be from %g to %g, not %s", least, most, describe(value))
		}
		return number(result), nil
	}
}

func whole(u unit, least, most float64) reader {
	read := quantity(u, least, most)
	return func(value any, at place) (any, error) {
		result, err := read(value, at)
		if _, fraction := math.Modf(floatOf(result)); fraction != 0 {
			return nil, invalid(at.field, "must be a whole number, not %s", describe(value))
		}
		return result, err
	}
}

// objective reads an SLA, for which 0 means that there is none.
func objective(u unit, check func(float64, string) error) reader {
	return func(value any, at place) (any, error) {
		result, err := u.parse(value, at.field)
		if err != nil || result == 0 {
			return nil, err
		}
		return number(result), check(result, at.field)
	}
}

// ordinal reads 0 to 4, also as words.
func ordinal(value any, at place) (any, error) {
	given, _ := scalar(value)
	if i := slices.Index([]string{"zero", "one", "two", "three", "four"}, Fold(given)); i >= 0 {
		return number(float64(i)), nil
	}
	return whole(plain, 0, 4)(value, at)
}

func text(value any, at place) (any, error) {
	if result, ok := scalar(value); ok {
		return result, nil
	}
	return nil, invalid(at.field, "must be a string, not %s", describe(value))
}

// enum takes the official values, each followed by its other names: "YES|true".
func enum(values ...string) reader {
	known := map[string]string{}
	official := make([]string, len(values))
	for i, value := range values {
		names := strings.Split(value, "|")
		official[i] = names[0]
		for _, name := range names {
			known[Fold(name)] = names[0]
		}
	}
	return func(value any, at place) (any, error) {
		name, _ := scalar(value)
		if flag, isFlag := value.(bool); isFlag {
			name = strconv.FormatBool(flag)
		}
		if result, ok := known[Fold(name)]; ok {
			return result, nil
		}
		return nil, invalid(at.field, "must be one of %s, not %s", strings.Join(official, ", "), describe(value))
	}
}

// moment reads a time in one of RFC 3339's layouts. One without a zone is ambiguous.
func moment(layout, example string) reader {
	return func(value any, at place) (any, error) {
		given, _ := scalar(value)
		parsed, err := time.Parse(layout, strings.Replace(strings.ToUpper(given), " ", "T", 1))
		if _, offset := parsed.Zone(); err != nil || max(offset, -offset) >= 24*3600 {
			return nil, invalid(at.field, "must be a time with its zone, such as %s, not %s", example, describe(value))
		}
		return parsed.Format(layout), nil
	}
}

func allDigits(text string) bool {
	return text != "" && !slices.ContainsFunc([]byte(text), func(c byte) bool { return c < '0' || c > '9' })
}

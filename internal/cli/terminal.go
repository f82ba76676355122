package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"

	"golang.org/x/text/width"
)

// absent stands in a table for what is not known.
const absent = "-"

// isUnsafe reports whether a character could move the cursor, or reorder or hide text.
func isUnsafe(r rune) bool {
	const zeroWidthNonJoiner, zeroWidthJoiner = 0x200C, 0x200D // part of ordinary spelling
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp) && r != zeroWidthNonJoiner && r != zeroWidthJoiner
}

// safe spells out such characters, since other people choose the names that we print.
func safe(text string) string { return escape(text, isUnsafe) }

// escapeInStrings is safe for JSON and YAML, where they stand only between double quotes.
func escapeInStrings(document string) string {
	return escape(document, func(r rune) bool { return r != '\n' && isUnsafe(r) })
}

func escape(text string, needed func(rune) bool) string {
	var escaped strings.Builder
	for _, r := range text {
		if !needed(r) {
			escaped.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String()
}

// table is rows of cells. It does not use tabwriter, which takes every
// character to be one column wide.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) String() string { return t.render(t.widen(nil)) }

// widen makes columns wide enough for this table too.
func (t table) widen(widths []int) []int {
	for _, row := range t {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 1)
			}
			widths[i] = max(widths[i], columns(safe(cell)))
		}
	}
	return widths
}

func (t table) render(widths []int) string {
	var text strings.Builder
	for _, row := range t {
		for i, cell := range row {
			if cell = safe(cell); cell == "" {
				cell = absent
			}
			if text.WriteString(cell); i < len(row)-1 {
				text.WriteString(strings.Repeat(" ", widths[i]-columns(cell)+2))
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func columns(text string) (count int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			count += 2
		default:
			count++
		}
	}
	return count
}

// exact writes a value that someone chose, such as an SLA.
func exact(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// rounded writes a measured value to three digits or to the unit, without an exponent.
func rounded(value float64) string {
	if value == 0 {
		return "0"
	}
	decimals := 2 - int(math.Floor(math.Log10(math.Abs(value)*1.0005))) // 9.997 becomes 10.0
	return strconv.FormatFloat(value, 'f', max(decimals, 0), 64)
}

func amount(value *float64) string {
	if value == nil {
		return absent
	}
	return rounded(*value)
}

func milliseconds(value *float64) string {
	if value == nil {
		return absent
	}
	return rounded(*value) + "ms"
}

func age(t *time.Time) string {
	if t == nil {
		return absent
	}
	const day = 24 * time.Hour
	switch since := max(time.Since(*t), 0); {
	case since < 2*time.Minute:
		return fmt.Sprintf("%ds", since/time.Second)
	case since < 2*time.Hour:
		return fmt.Sprintf("%dm", since/time.Minute)
	case since < 2*day:
		return fmt.Sprintf("%dh", since/time.Hour)
	default:
		return fmt.Sprintf("%dd", since/day)
	}
}

func timestamp(t time.Time) string { return t.Local().Format(time.DateTime) }

// Package grid lays out tables that read well both in a terminal and as Markdown.
package grid

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Table is a header and rows of text.
type Table struct {
	labels int
	rows   [][]string
}

// New starts a table whose first columns, so many, hold labels. The others hold
// numbers, and are aligned to the right.
func New(labels int, header ...string) *Table {
	return &Table{labels: labels, rows: [][]string{header}}
}

// Add adds a row, with a cell for each column.
func (t *Table) Add(cells ...string) { t.rows = append(t.rows, cells) }

// Addf adds a row from a format in which | separates the cells.
func (t *Table) Addf(format string, args ...any) {
	t.Add(strings.Split(fmt.Sprintf(format, args...), "|")...)
}

func (t *Table) String() string {
	widths := make([]int, len(t.rows[0]))
	for _, row := range t.rows {
		for c, cell := range row {
			widths[c] = max(widths[c], utf8.RuneCountInString(cell), 3)
		}
	}
	rule := make([]string, len(widths))
	for c, width := range widths {
		rule[c] = strings.Repeat("-", width)
		if c >= t.labels {
			rule[c] = rule[c][1:] + ":"
		}
	}
	var text strings.Builder
	for _, row := range append([][]string{t.rows[0], rule}, t.rows[1:]...) {
		for c, cell := range row {
			width := widths[c]
			if c < t.labels {
				width = -width
			}
			fmt.Fprintf(&text, "| %*s ", width, cell)
		}
		text.WriteString("|\n")
	}
	return text.String()
}

// Number writes a value of any size with four significant digits, and no exponent.
func Number(v float64) string {
	if v == 0 {
		return "0"
	}
	decimals := 3 - int(math.Floor(math.Log10(math.Abs(v))))
	return strconv.FormatFloat(v, 'f', min(max(decimals, 0), 6), 64)
}

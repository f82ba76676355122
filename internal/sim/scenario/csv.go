package scenario

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// maxLinesAboveHeader bounds the search for the header, below titles and notes.
const maxLinesAboveHeader = 100

// The columns that a table needs.
const (
	conditionColumn = iota
	resourceColumn
	latencyColumn
)

func columnNames() [3]string { return [3]string{"condition", "resource", "latency_ms"} }

// header is where a file's columns are, and how its fields are separated.
type header struct {
	line      int
	delimiter rune
	fields    []string
	positions [3]int
}

// row holds the cells of the needed columns.
type row struct {
	line  int
	cells [3]string
}

// parseTable reads measurements as spreadsheets save them. data is UTF-8 with LF.
func parseTable(data []byte) (table, error) {
	head, body, err := findHeader(data)
	if err != nil {
		return nil, err
	}
	rows, err := head.readRows(body)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("no measurements below the header on line %d", head.line)
	}
	format, err := detectNumberFormat(rows, head.delimiter)
	if err != nil {
		return nil, err
	}
	measured := table{}
	for _, r := range rows {
		var values [3]float64
		for c := resourceColumn; c <= latencyColumn; c++ {
			if values[c], err = format.parse(r.cells[c]); err != nil {
				return nil, fmt.Errorf("line %d: %s: %w", r.line, columnNames()[c], err)
			}
		}
		if values[resourceColumn] < 0 {
			return nil, fmt.Errorf("line %d: resource: %s is negative", r.line, r.cells[resourceColumn])
		}
		measured.add(r.cells[conditionColumn], values[resourceColumn], values[latencyColumn])
	}
	return measured, nil
}

// findHeader finds the first line that names all columns, with any usual delimiter.
func findHeader(data []byte) (head header, body []byte, err error) {
	names := columnNames()
	nearestLine, nearestLacks := 0, names[:]
	for line := 1; line <= maxLinesAboveHeader && len(data) > 0; line++ {
		var text []byte
		text, data, _ = bytes.Cut(data, []byte("\n"))
		for _, delimiter := range ",;\t|" {
			fields, err := newReader(text, delimiter).Read()
			if err != nil {
				continue
			}
			head = header{line: line, delimiter: delimiter, fields: trimAll(fields)}
			lacks, twice := head.locateColumns()
			switch {
			case len(lacks) == 0 && twice != "":
				return head, nil, fmt.Errorf("line %d: two columns are named %s", line, twice)
			case len(lacks) == 0:
				return head, data, nil
			case len(lacks) < len(nearestLacks):
				nearestLine, nearestLacks = line, lacks
			}
		}
	}
	if nearestLine > 0 {
		return head, nil, fmt.Errorf("line %d: the header lacks the column %s", nearestLine, strings.Join(nearestLacks, " and "))
	}
	return head, nil, errors.New("no header with the columns condition, resource and latency_ms")
}

func (h *header) locateColumns() (lacks []string, twice string) {
	for c, name := range columnNames() {
		isIt := func(field string) bool { return bareName(field) == bareName(name) }
		at := slices.IndexFunc(h.fields, isIt)
		if at < 0 {
			lacks = append(lacks, name)
		} else if slices.ContainsFunc(h.fields[at+1:], isIt) {
			twice = name
		}
		h.positions[c] = at
	}
	return lacks, twice
}

// bareName makes "Latency (ms)" and "latency_ms" the same.
func bareName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func (h header) readRows(body []byte) ([]row, error) {
	reader := newReader(body, h.delimiter)
	var rows []row
	for {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("line %d: %w", h.line+malformed.StartLine, malformed.Err)
		} else if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		r := row{line: h.line + line}
		fields = trimAll(fields)
		// A repeated header is left where two files were joined.
		if len(fields) == 0 || slices.Equal(fields, h.fields) {
			continue
		}
		if len(fields) > len(h.fields) {
			return nil, fmt.Errorf("line %d: %d fields, but the header has %d; if a number holds a %q, put it in quotes",
				r.line, len(fields), len(h.fields), h.delimiter)
		}
		for c, at := range h.positions {
			if at >= len(fields) || fields[at] == "" {
				return nil, fmt.Errorf("line %d: %s is empty; fill it in or remove the line", r.line, columnNames()[c])
			}
			r.cells[c] = fields[at]
		}
		r.cells[latencyColumn] = strings.TrimSpace(strings.TrimSuffix(r.cells[latencyColumn], "ms"))
		rows = append(rows, r)
	}
}

func newReader(data []byte, delimiter rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma = delimiter
	reader.Comment = '#'
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = delimiter != '\t'
	return reader
}

// trimAll trims each field, and drops the empty ones at the end.
func trimAll(fields []string) []string {
	for i, field := range fields {
		fields[i] = strings.TrimFunc(field, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	}
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

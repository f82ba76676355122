package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	// eitherWay matches what may be a decimal or a thousand, as 1,234 may.
	eitherWay   = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	pointNumber = numberPattern(`\.`, `,`)
	commaNumber = numberPattern(`,`, `\.`)
)

const groupSpaces = " '’\u00a0\u202f"

func numberPattern(mark, group string) *regexp.Regexp {
	whole := `(\d+|[1-9]\d{0,2}([` + group + groupSpaces + `]\d{3})+)`
	return regexp.MustCompile(`^[+-]?(` + whole + `(` + mark + `\d*)?|` + mark + `\d+)([eE][+-]?\d+)?$`)
}

// numberFormat is how one file writes its numbers.
type numberFormat struct {
	decimalComma bool
	// assumed is set when no number shows the mark, and the delimiter suggests it.
	assumed bool
}

// detectNumberFormat finds the decimal mark from the numbers that can be read
// in only one way.
func detectNumberFormat(rows []row, delimiter rune) (numberFormat, error) {
	var withPoint, withComma string
	for _, r := range rows {
		for _, cell := range r.cells[resourceColumn:] {
			if !strings.ContainsAny(cell, ".,") || eitherWay.MatchString(cell) {
				continue
			}
			if withPoint == "" && pointNumber.MatchString(cell) {
				withPoint = fmt.Sprintf("%s on line %d", cell, r.line)
			}
			if withComma == "" && commaNumber.MatchString(cell) {
				withComma = fmt.Sprintf("%s on line %d", cell, r.line)
			}
		}
	}
	switch {
	case withPoint != "" && withComma != "":
		return numberFormat{}, fmt.Errorf("%s has a decimal point, but %s has a decimal comma; use one of them throughout", withPoint, withComma)
	case withPoint == "" && withComma == "":
		return numberFormat{decimalComma: delimiter == ';', assumed: true}, nil
	}
	return numberFormat{decimalComma: withComma != ""}, nil
}

func (f numberFormat) parse(cell string) (float64, error) {
	pattern, mark, group := pointNumber, '.', ','
	if f.decimalComma {
		pattern, mark, group = commaNumber, ',', '.'
	}
	if f.assumed && eitherWay.MatchString(cell) && strings.ContainsRune(cell, group) {
		return 0, fmt.Errorf("%s may be a decimal or a thousand, and no other number tells which; write it as %s or as %s",
			cell, strings.ReplaceAll(cell, string(group), string(mark)), strings.ReplaceAll(cell, string(group), ""))
	}
	plain := strings.Map(func(r rune) rune {
		switch {
		case r == mark:
			return '.'
		case r == group || strings.ContainsRune(groupSpaces, r):
			return -1
		}
		return r
	}, cell)
	value, err := strconv.ParseFloat(plain, 64)
	if err != nil || !pattern.MatchString(cell) {
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	return value, nil
}

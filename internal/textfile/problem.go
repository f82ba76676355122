package textfile

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Problem is one fault in a document.
type Problem struct {
	// Line is 0 where it is not known.
	Line int
	// Key is a path such as domains[0].url, or empty for the whole document.
	Key   string
	Cause string
}

func (p Problem) String() string {
	text := p.Cause
	if p.Key != "" {
		text = p.Key + ": " + text
	}
	if p.Line > 0 {
		text = fmt.Sprintf("line %d: %s", p.Line, text)
	}
	return text
}

// Problems is an error that lists every fault found, one on each line.
type Problems []Problem

func (p Problems) Error() string {
	lines := make([]string, len(p))
	for i, problem := range p {
		lines[i] = problem.String()
	}
	return strings.Join(lines, "\n")
}

// Nearest is the known name most like name, whatever their case.
func Nearest(name string, known []string) string {
	const longest = 100 // bounds the quadratic distance
	name = strings.ToLower(name[:min(len(name), longest)])
	nearest, least := "", 0
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		distance := 2 * levenshtein.ComputeDistance(name, lower)
		// A shortened name, such as "epoch", is far from its key by edits alone.
		if len(name) > 2 && strings.Contains(lower, name) {
			distance = min(distance, 3)
		}
		if nearest == "" || distance < least {
			nearest, least = candidate, distance
		}
	}
	return nearest
}

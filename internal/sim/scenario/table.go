package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// table holds measured latencies by condition, in lower case, and by resource level.
type table map[string]map[float64][]float64

// level is the measurements at one amount of resource.
type level struct {
	cost   float64
	meanMs float64
	rowsMs []float64
}

// levels are those that some target selects: each is dearer and faster than the one before.
type levels []level

func (t table) add(condition string, resource, latencyMs float64) {
	condition = strings.ToLower(condition)
	if t[condition] == nil {
		t[condition] = map[float64][]float64{}
	}
	t[condition][resource] = append(t[condition][resource], latencyMs)
}

func (t table) levels(condition string) (levels, error) {
	rows := t[strings.ToLower(strings.TrimSpace(condition))]
	if rows == nil {
		known := slices.Sorted(maps.Keys(t))
		if len(known) > 20 {
			known = append(known[:20], "…")
		}
		return nil, fmt.Errorf("the table has no condition %q; it has %s", condition, strings.Join(known, ", "))
	}
	resources := slices.Sorted(maps.Keys(rows))
	largest := resources[len(resources)-1]
	if largest == 0 {
		return nil, fmt.Errorf("condition %q has no resource above 0", condition)
	}
	var useful levels
	for _, resource := range resources {
		// Sorted, so that the order of a file's rows changes no result.
		rowsMs := slices.Sorted(slices.Values(rows[resource]))
		mean := stat.Mean(rowsMs, nil)
		if len(useful) == 0 || mean < useful[len(useful)-1].meanMs {
			useful = append(useful, level{cost: resource / largest, meanMs: mean, rowsMs: rowsMs})
		}
	}
	return useful, nil
}

// serving is the cheapest level that meets a target, or else the fastest.
func (l levels) serving(targetMs float64) *level {
	for i := range l {
		if l[i].meanMs <= targetMs {
			return &l[i]
		}
	}
	return &l[len(l)-1]
}

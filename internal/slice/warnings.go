package slice

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxNamedInWarning keeps a warning short enough for a header.
const maxNamedInWarning = 8

// Warnings says what a profile holds that its author may expect to be acted on, and is not.
func (p Profile) Warnings() []string {
	var warnings, unknown []string
	for i, d := range Directions() {
		if prefix := [2]string{"dL", "uL"}[i]; p.Reliability(d) > 0 && p.LatencyMs(d) == 0 {
			warnings = append(warnings, fmt.Sprintf(
				"%sReliability is passed to RAN and core, but is not monitored or steered without a %[1]sLatency", prefix))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.Other)) {
		if !IsAttribute(name) {
			unknown = append(unknown, describe(name))
		} else if keptAsGiven(name, p.Other[name]) {
			warnings = append(warnings, name+" is kept as given, but reaches no domain: it is not in the form of Release 19")
		}
	}
	if more := len(unknown) - maxNamedInWarning; more > 0 {
		unknown = append(unknown[:maxNamedInWarning], fmt.Sprintf("and %d more", more))
	}
	if len(unknown) > 0 {
		warnings = append(warnings, "unknown attributes are kept, but not acted on: "+strings.Join(unknown, ", "))
	}
	return warnings
}

// Package baseline holds the policies that the Odin paper compares itself with.
// They need a known horizon or a joint model, so the service does not offer them.
package baseline

import (
	"math/rand/v2"

	"github.com/odin-nsmf/nsmf/internal/budget"
)

// Names lists the baselines.
func Names() []string { return []string{"odin-e2e", "etc-0.1", "etc-0.2"} }

// New starts a baseline for a run of so many rounds. It is false for any other name.
func New(name string, rounds int, rng *rand.Rand) (budget.Policy, bool) {
	switch name {
	case "odin-e2e":
		return &endToEnd{rng: rng}, true
	case "etc-0.1":
		return newExploreThenCommit(rounds/10, rng), true
	case "etc-0.2":
		return newExploreThenCommit(rounds/5, rng), true
	}
	return nil, false
}

// Package decomposer learns how to split an end-to-end SLA among domains:
// samples go in, targets come out. It has no I/O, clock or goroutine.
// docs/algorithm.md explains the method.
//
// # Files
//
//   - decomposer.go runs the rounds, within the targets that bounds.go and
//     refusal.go allow. rule.go makes each type of SLA add up.
//   - intake.go screens samples, change.go notices that a domain has changed,
//     evidence.go, noise.go and upkeep.go keep and age the rest, and stale.go
//     drops what is out of date.
//   - odin.go is the paper's rule, and custom.go takes a caller's own.
//   - odin-safe fits curve.go on terrain.go, lists candidates in model.go, values
//     trials in explore.go, and picks in safe.go, or else in infeasible.go.
//     Between plans, belief.go checks that the split is still safe.
//   - solver.go and relaxation.go find the cheapest split for either policy.
//   - Slices teach each other through fleet.go and legacy.go, from which
//     assess.go answers admission.
//   - reason.go and describe.go report; saved.go and codec.go store.
//
// # Words
//
//   - quantity: latency, loss or cost, indexed by q
//   - share: a domain's part of a sum that the SLA limits
//   - cell: all that is known of a domain at one target
//   - doubt: the variance added to a cell for being old, or another slice's
//   - floor: the latency that a domain does not go below
//   - cliff, or jump: a gap between two cells that is too steep for a slope
//   - plan: one choice of a split, which stands for some rounds
//   - home: the target that a domain's trials are compared with
//   - donor: a slice whose evidence the fleet keeps
//   - legacy: the donors' evidence, blended for a new slice to inherit
//   - witness: a slice that has seen a domain's floor
//   - z: a margin, in standard deviations
//
// The constants are heuristics. After changing one, run "nsmf-lab eval goals"
// and "nsmf-lab eval random".
package decomposer

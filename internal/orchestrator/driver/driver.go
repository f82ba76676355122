// Package driver is the state machine of one slice. Intents, samples, ticks
// and the outcomes of calls go in; calls to make and changes to save come out.
// It does no I/O and reads no clock.
package driver

import (
	"math"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const (
	// silentEpochs is how many decision epochs without a new sample make a domain silent.
	silentEpochs = 3
	// WatchTime is how long deleted subnets are asked after, in case a late push brings one back.
	WatchTime = 2 * time.Minute
)

// Env is what all drivers share.
type Env struct {
	Domains             []Domain
	Fleets              [2]*budget.Fleet
	DecisionEpoch       time.Duration
	ProvisioningTimeout time.Duration
	// History is the most decisions that wait to be saved.
	History int
	// Frozen reports whether an operator has stopped all pushes.
	Frozen func() bool
	// Decided is told of every decision, those that keep the split too.
	Decided func(trigger slice.Trigger, changed bool)
}

// Domain is what a driver needs to know of an NSSMF.
type Domain struct {
	Name       string
	QueryEpoch time.Duration
	Timeout    time.Duration
	// Answering reports whether the domain's last poll succeeded.
	Answering func() bool
	// Blind is set where samples do not name their target. They are then
	// credited to the last one pushed, once SettlingTime has passed.
	Blind        bool
	SettlingTime time.Duration
}

func (e *Env) silence() time.Duration { return silentEpochs * e.DecisionEpoch }

// applyTime is how long a domain is given to put an accepted target in force and to say so.
func (e *Env) applyTime(domain int) time.Duration {
	return min(e.silence(), max(silentEpochs*e.Domains[domain].QueryEpoch, 30*time.Second))
}

// newsTime is how long a domain's feedback is given to learn that a subnet was created or deleted.
func (e *Env) newsTime(domain int) time.Duration { return e.applyTime(domain) / silentEpochs }

// Driver steers one slice. It is not safe for concurrent use.
type Driver struct {
	env    *Env
	intent slice.Slice
	// phase runs ahead of the intent's until it is saved.
	phase slice.Phase
	cause string
	// since is when the slice last began to provision or to carry traffic.
	since time.Time
	// spec counts changes to what subnets hold besides their targets.
	spec int64

	lanes   [2]lane
	subnets []subnet

	// priority is that of the change under way.
	priority Priority
	// stirred is set by whatever may have made a call or a save due.
	stirred bool
	// removed marks a tombstone: the store has let go of the slice.
	removed    bool
	watchUntil time.Time

	status  slice.SLAStatus
	journal journal
}

// lane is one direction of a slice. Without a budget, the direction has no SLA.
type lane struct {
	budget *budget.Budget
	pinned bool
	// roundDueUntil is how long a tick's round waits for a domain's new sample.
	roundDueUntil time.Time
}

// New drives a slice that no domain has heard of.
func New(env *Env, intent slice.Slice, now time.Time) (*Driver, error) {
	d := blank(env, intent.ID, absent)
	return d, d.begin(intent, now)
}

func blank(env *Env, id string, presence presence) *Driver {
	d := &Driver{env: env, spec: 1, priority: Requested, status: slice.Unknown, stirred: true, subnets: make([]subnet, len(env.Domains))}
	d.intent.ID = id
	for i, domain := range env.Domains {
		d.subnets[i] = subnet{id: slice.SubnetID(id, domain.Name), presence: presence}
	}
	return d
}

// ID is the slice's id.
func (d *Driver) ID() string { return d.intent.ID }

// Version is that of the intent being driven, and 0 once the slice is removed.
func (d *Driver) Version() int64 {
	if d.removed {
		return 0
	}
	return d.intent.Version
}

// SubnetID names the slice's subnet in a domain. It never changes, and may be read without a lock.
func (d *Driver) SubnetID(domain int) string { return d.subnets[domain].id }

// Stirred reports whether a call or a save may have become due since it was last asked.
func (d *Driver) Stirred() bool {
	stirred := d.stirred
	d.stirred = false
	return stirred
}

// Leaving reports whether the slice's subnets should not exist.
func (d *Driver) Leaving() bool {
	return d.phase == slice.PhaseDeleting || d.phase == slice.PhaseFailed
}

// Watched reports whether the domains should be asked about the slice.
func (d *Driver) Watched() bool {
	if !d.Leaving() {
		return true
	}
	for i := range d.subnets {
		if s := &d.subnets[i]; s.presence != absent || s.busy || !s.askedAt.After(d.watchUntil) {
			return true
		}
	}
	return false
}

// Removed reports whether the driver only watches for a deleted slice's subnets.
func (d *Driver) Removed() bool { return d.removed }

// running reports whether the slice should be carrying traffic.
func (d *Driver) running() bool { return d.phase == slice.PhaseProvisioned && !d.intent.Locked }

// want is the target that a domain should end on, or 0 for none.
func (d *Driver) want(dir, domain int) int64 {
	if b := d.lanes[dir].budget; b != nil {
		return b.Targets()[domain]
	}
	return 0
}

func (d *Driver) silent(dir, domain int, now time.Time) bool {
	limit := d.env.silence()
	return now.Sub(d.subnets[domain].links[dir].heardAt) > limit && now.Sub(d.since) > limit
}

// Micros rounds milliseconds to the whole microseconds that targets are.
func Micros(ms float64) int64 { return int64(math.Round(min(ms*1000, 1e15))) }

func millis(micros int64) float64 { return float64(micros) / 1000 }

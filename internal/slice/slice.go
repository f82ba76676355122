// Package slice defines a network slice: what was asked for, how far it has
// come, and what its domains report. It parses and validates, and does no I/O.
package slice

import (
	"hash/fnv"
	"time"
)

// Slice is the stored intent for one network slice.
type Slice struct {
	ID      string
	Name    string
	Policy  string
	Profile Profile
	Locked  bool
	Pins    []Pin

	Phase Phase
	// Cause says why the slice failed.
	Cause string

	// Version counts changes to the intent, from 1. A change of phase that
	// the orchestrator makes by itself does not count.
	Version   int64
	CreatedAt time.Time
	UpdatedAt time.Time
}

// Pin is a target that an operator has set by hand.
type Pin struct {
	Direction Direction `json:"direction"`
	Domain    string    `json:"domain"`
	TargetMs  float64   `json:"targetMs"`
}

// Phase is how far the domains have come with a slice, locked or not.
type Phase string

// The phases of a slice.
const (
	PhaseProvisioning Phase = "provisioning"
	PhaseProvisioned  Phase = "provisioned"
	PhaseFailed       Phase = "failed"
	PhaseDeleting     Phase = "deleting"
)

// State is the phase and the lock together, as callers see them.
type State string

// The states of a slice.
const (
	Provisioning State = "provisioning"
	Active       State = "active"
	Locked       State = "locked"
	Deleting     State = "deleting"
	Failed       State = "failed"
)

// States lists every state.
func States() []State { return []State{Provisioning, Active, Locked, Deleting, Failed} }

// State derives what callers see.
func (s Slice) State() State {
	switch {
	case s.Phase == PhaseDeleting:
		return Deleting
	case s.Phase == PhaseFailed:
		return Failed
	case s.Locked:
		return Locked
	case s.Phase == PhaseProvisioning:
		return Provisioning
	default:
		return Active
	}
}

// Direction names one of a slice's two latency budgets.
type Direction string

// The two directions.
const (
	Downlink Direction = "dl"
	Uplink   Direction = "ul"
)

// Directions lists both directions, downlink first.
func Directions() [2]Direction { return [2]Direction{Downlink, Uplink} }

// Index is the direction's place in Directions.
func (d Direction) Index() int {
	if d == Uplink {
		return 1
	}
	return 0
}

// SubnetID names a slice's subnet in one domain.
func SubnetID(sliceID, domain string) string { return sliceID + "-" + domain }

// Shards is the number of groups into which slices fall. It is part of the
// store's format, as is the hash in Shard.
const Shards = 64

// Shard is the group that an id belongs to.
func Shard(id string) int {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(id))
	sum := hash.Sum32()
	return int((sum ^ sum>>16) % Shards)
}

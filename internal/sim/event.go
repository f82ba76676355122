package sim

import "time"

// EventKind is what happened to a subnet.
type EventKind string

// The kinds of event.
const (
	// Accepted is a push that made or changed a subnet.
	Accepted EventKind = "accepted"
	// Applied is an accepted push's targets coming into force.
	Applied EventKind = "applied"
	Deleted EventKind = "deleted"
	// Lost is a subnet forgotten in a restart.
	Lost EventKind = "lost"
)

// Event is one change to one subnet.
type Event struct {
	Kind    EventKind
	Time    time.Time
	SliceID string
	// Domain is the place in the scenario of the domain that changed.
	Domain int
	// Before is the subnet as it was, and is zero if there was none.
	Before Subnet
	// Subnets are the slice's subnets in every domain just after the change,
	// zero where there is none.
	Subnets []Subnet
}

// SetHook has every event passed to hook, one at a time and in the order in
// which they happened. An event that fell due by itself comes with the next
// call to the network. The hook may call the network, and must not block.
func (n *Network) SetHook(hook func(Event)) {
	n.lock()
	defer n.unlock()
	if n.hook = hook; hook == nil {
		n.events = nil
	}
}

func (d *NSSMF) announce(kind EventKind, now time.Time, sliceID string, before Subnet) {
	n := d.network
	if n.hook == nil {
		return
	}
	event := Event{Kind: kind, Time: now, SliceID: sliceID, Domain: d.index, Before: before, Subnets: make([]Subnet, len(n.domains))}
	for i, other := range n.domains {
		if s := other.subnetOf(sliceID); s != nil {
			event.Subnets[i] = s.Subnet
		}
	}
	n.events = append(n.events, event)
}

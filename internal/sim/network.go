// Package sim plays a scenario's domains as NSSMFs: HTTP servers that hold
// their callers strictly to the southbound contract, and fail on request.
//
// Nothing here runs by itself. What falls due, such as a target taking effect,
// is carried out in order by the next call, so a subnet costs no goroutine and
// no timer, and the package works on the virtual time of testing/synctest.
package sim

import (
	"container/heap"
	"hash/fnv"
	"math/rand/v2"
	"net/http"
	"sync"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Options shape a network beyond its scenario.
type Options struct {
	Seed uint64
	// ApplyDelay is how long an accepted target takes to come into force.
	ApplyDelay time.Duration
	// RoundDuration is the length of a scenario's round. With 0, only SetRound moves on.
	RoundDuration time.Duration
	// RefuseUnreachable answers 422 to a new target below a domain's best latency.
	RefuseUnreachable bool
}

// Network is a scenario's domains. It is safe for concurrent use.
type Network struct {
	scenario *scenario.Scenario
	options  Options
	domains  []*NSSMF
	closed   chan struct{}
	serving  sync.WaitGroup

	// mu guards what follows and every domain's state, so that events have one order.
	mu         sync.Mutex
	servers    []*http.Server
	round      int
	roundBegan time.Time
	slasMs     map[string]float64
	agenda     agenda
	hook       func(Event)
	events     []Event
	delivering bool
}

// NewNetwork makes the domains, empty. Reach them through Listen, Transport or Handler.
func NewNetwork(sc *scenario.Scenario, opts Options) *Network {
	n := &Network{scenario: sc, options: opts, closed: make(chan struct{}), roundBegan: time.Now(), slasMs: map[string]float64{}}
	for index := range sc.Domains {
		n.domains = append(n.domains, newNSSMF(n, index))
	}
	return n
}

// Domain returns the domain of that name, or nil.
func (n *Network) Domain(name string) *NSSMF {
	for _, d := range n.domains {
		if d.spec.Name == name {
			return d
		}
	}
	return nil
}

// Handler serves the domain at that place in the scenario.
func (n *Network) Handler(domain int) http.Handler { return n.domains[domain] }

// Domains is a complete configuration that points at the domains. Before
// Listen, its URLs lead anywhere only through Transport.
func (n *Network) Domains() []config.Domain {
	n.lock()
	defer n.unlock()
	settings := make([]config.Domain, len(n.domains))
	for i, d := range n.domains {
		settings[i] = config.DefaultDomain(d.spec.Name, d.spec.Kind, "http://"+d.host)
		settings[i].MinTargetMs, settings[i].MaxTargetMs = d.spec.MinTargetMs, d.spec.MaxTargetMs
	}
	return settings
}

// SetRound moves the scenario to the start of a round.
func (n *Network) SetRound(round int) {
	now := n.lock()
	defer n.unlock()
	n.round, n.roundBegan = round, now
}

// Round is the scenario's present round.
func (n *Network) Round() int {
	now := n.lock()
	defer n.unlock()
	return n.roundAt(now)
}

func (n *Network) roundAt(now time.Time) int {
	if n.options.RoundDuration <= 0 {
		return n.round
	}
	return n.round + int(now.Sub(n.roundBegan)/n.options.RoundDuration)
}

// SetSLA tells what no real domain is told: a slice's SLA, which sizes
// shareOfMax noise. Without it, or after 0, the scenario's widest SLA does.
func (n *Network) SetSLA(sliceID string, slaMs float64) {
	n.lock()
	defer n.unlock()
	if n.slasMs[sliceID] = slaMs; slaMs == 0 {
		delete(n.slasMs, sliceID)
	}
	for _, d := range n.domains {
		if s := d.subnetOf(sliceID); s != nil {
			s.tenant.SLAMs = slaMs
		}
	}
}

// Tenant is a slice's scale, and its SLA if SetSLA has told it.
func (n *Network) Tenant(sliceID string) scenario.Tenant {
	n.lock()
	defer n.unlock()
	return n.tenant(sliceID)
}

// tenant draws the scale from the id, so that it is the same in every domain and after any restart.
func (n *Network) tenant(sliceID string) scenario.Tenant {
	rng := rand.New(rand.NewPCG(n.options.Seed, hashOf(sliceID)))
	return scenario.Tenant{SLAMs: n.slasMs[sliceID], Scale: n.scenario.DrawScale(rng)}
}

// Truth is what the targets in force yield, without noise. It reports false
// unless every domain carries the slice in that direction, unlocked.
func (n *Network) Truth(sliceID string, direction slice.Direction) (scenario.Split, bool) {
	round := n.roundAt(n.lock())
	defer n.unlock()
	split := scenario.Split{TargetsMs: make([]float64, len(n.domains))}
	for i, d := range n.domains {
		s := d.subnetOf(sliceID)
		if s == nil || !s.carries(direction.Index()) {
			return scenario.Split{}, false
		}
		split.TargetsMs[i] = inMs(s.InForce[direction.Index()])
		outcome := n.scenario.Behaviour(i, round).True(s.tenant, split.TargetsMs[i])
		split.LatencyMs += outcome.LatencyMs * d.degradation
		split.Cost += outcome.Cost
		split.Loss += (1 - split.Loss) * outcome.Loss
	}
	return split, true
}

// lock takes the network, carries out what has fallen due, and returns the time.
func (n *Network) lock() time.Time {
	n.mu.Lock()
	now := time.Now()
	for len(n.agenda.tasks) > 0 && !n.agenda.tasks[0].due.After(now) {
		next := heap.Pop(&n.agenda).(task)
		next.run(next.due)
	}
	return now
}

// unlock gives the hook its events, outside the lock so that it may call back.
func (n *Network) unlock() {
	for !n.delivering && len(n.events) > 0 {
		events, hook := n.events, n.hook
		n.events, n.delivering = nil, true
		n.mu.Unlock()
		for _, event := range events {
			hook(event)
		}
		n.mu.Lock()
		n.delivering = false
	}
	n.mu.Unlock()
}

func hashOf(text string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(text))
	return hash.Sum64()
}

func inMs(microseconds int64) float64 { return float64(microseconds) / 1000 }

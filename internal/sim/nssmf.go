package sim

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// NSSMF is one simulated domain.
type NSSMF struct {
	network *Network
	index   int
	spec    scenario.Domain

	// The network's lock guards what follows.
	host        string
	subnets     map[string]*subnet
	counters    Counters
	fault       Fault
	rng         *rand.Rand
	restarts    uint64
	applyDelay  time.Duration
	degradation float64
	floorMs     float64
}

// Subnet is what a domain holds for one slice. Targets are in microseconds by
// Direction.Index, and 0 for none.
type Subnet struct {
	ID      string
	SliceID string
	Locked  bool
	// InForce are the targets that samples name.
	InForce [2]int64
	// Asked are the targets accepted last. They are pending while they differ from InForce.
	Asked [2]int64
}

type subnet struct {
	Subnet
	tenant  scenario.Tenant
	lastDue time.Time
	latest  [2]measurement
	// Each subnet has noise of its own, so that a seed repeats it in whatever order calls come.
	source rand.PCG
	rng    rand.Rand
}

func (s *subnet) carries(direction int) bool { return !s.Locked && s.InForce[direction] > 0 }

// Counters count a domain's requests since it was made.
type Counters struct {
	// Polls are feedback queries and scrapes, and Pushes are PUTs, PATCHes and
	// DELETEs. Both include those that met a fault.
	Polls, Pushes int64
	// Samples is the number served.
	Samples int64
	// Refusals are pushes answered with 422.
	Refusals int64
	// Violations are requests that broke the contract.
	Violations int64
}

func newNSSMF(n *Network, index int) *NSSMF {
	return &NSSMF{
		network: n, index: index, spec: n.scenario.Domains[index],
		host:    fmt.Sprintf("domain%d.invalid", index),
		subnets: map[string]*subnet{},
		rng:     rand.New(rand.NewPCG(n.options.Seed, uint64(index))),

		applyDelay: n.options.ApplyDelay, degradation: 1,
	}
}

// Subnets lists what the domain holds, by id.
func (d *NSSMF) Subnets() []Subnet {
	d.network.lock()
	all := make([]Subnet, 0, len(d.subnets))
	for _, s := range d.subnets {
		all = append(all, s.Subnet)
	}
	d.network.unlock()
	slices.SortFunc(all, func(a, b Subnet) int { return cmp.Compare(a.ID, b.ID) })
	return all
}

// Subnet is what the domain holds for one slice.
func (d *NSSMF) Subnet(sliceID string) (Subnet, bool) {
	d.network.lock()
	defer d.network.unlock()
	if s := d.subnetOf(sliceID); s != nil {
		return s.Subnet, true
	}
	return Subnet{}, false
}

// Counters returns the counts so far.
func (d *NSSMF) Counters() Counters {
	d.network.lock()
	defer d.network.unlock()
	return d.counters
}

// Restart makes the domain forget every subnet.
func (d *NSSMF) Restart() {
	now := d.network.lock()
	defer d.network.unlock()
	d.restarts++
	for _, id := range slices.Sorted(maps.Keys(d.subnets)) {
		d.forget(Lost, now, d.subnets[id])
	}
}

// Degrade multiplies the latency that every target yields, at the same cost,
// as a fade or congestion does. 1 ends it.
func (d *NSSMF) Degrade(factor float64) { d.set(func() { d.degradation = factor }) }

// SetFloor has new targets below floorMs refused with 422. 0 ends it.
func (d *NSSMF) SetFloor(floorMs float64) { d.set(func() { d.floorMs = floorMs }) }

// SetApplyDelay gives this domain an ApplyDelay of its own.
func (d *NSSMF) SetApplyDelay(delay time.Duration) { d.set(func() { d.applyDelay = delay }) }

func (d *NSSMF) set(change func()) {
	d.network.lock()
	defer d.network.unlock()
	change()
}

func (d *NSSMF) subnetOf(sliceID string) *subnet {
	return d.subnets[slice.SubnetID(sliceID, d.spec.Name)]
}

func (d *NSSMF) forget(why EventKind, now time.Time, s *subnet) {
	delete(d.subnets, s.ID)
	d.announce(why, now, s.SliceID, s.Subnet)
}

// push is a provisioning call that keeps the contract, in either protocol.
type push struct {
	method string
	id     string
	// locked and targets are nil where a PATCH leaves them as they are.
	locked  *bool
	targets *[2]int64
}

// carryOut returns the status to answer with, and why if it is no success.
func (d *NSSMF) carryOut(now time.Time, p push) (status int, why string) {
	s := d.subnets[p.id]
	if s == nil && p.method != http.MethodPut {
		return http.StatusNotFound, "no such subnet"
	}
	if p.method == http.MethodDelete {
		d.forget(Deleted, now, s)
		return http.StatusNoContent, ""
	}
	var before Subnet
	if s == nil {
		status, s = http.StatusCreated, d.newSubnet(p.id)
	} else {
		status, before = http.StatusNoContent, s.Subnet
	}
	if p.targets != nil {
		if why := d.refusal(now, s, *p.targets); why != "" {
			d.counters.Refusals++
			return http.StatusUnprocessableEntity, why
		}
		s.Asked = *p.targets
		d.applyLater(now, s)
	}
	if p.locked != nil {
		s.Locked = *p.locked
	}
	d.subnets[s.ID] = s
	d.announce(Accepted, now, s.SliceID, before)
	return status, ""
}

// newSubnet takes an id that is not of nsmf's making for a slice of its own.
func (d *NSSMF) newSubnet(id string) *subnet {
	sliceID := strings.TrimSuffix(id, slice.SubnetID("", d.spec.Name))
	s := &subnet{Subnet: Subnet{ID: id, SliceID: sliceID}, tenant: d.network.tenant(sliceID)}
	s.source.Seed(d.network.options.Seed, hashOf(id)+d.restarts)
	s.rng = *rand.New(&s.source)
	return s
}

// refusal spares a target that the subnet already has, so that it can be locked even in a fade.
func (d *NSSMF) refusal(now time.Time, s *subnet, targets [2]int64) string {
	n, floorMs := d.network, d.floorMs
	if n.options.RefuseUnreachable {
		const tightestMs = 0.001
		best := n.scenario.Behaviour(d.index, n.roundAt(now)).True(s.tenant, tightestMs)
		floorMs = max(floorMs, best.LatencyMs*d.degradation)
	}
	for i, target := range targets {
		if target > 0 && target != s.Asked[i] && inMs(target) < floorMs {
			return fmt.Sprintf("a latency of %g ms cannot be met", inMs(target))
		}
	}
	return ""
}

func (d *NSSMF) applyLater(now time.Time, s *subnet) {
	if due := now.Add(d.applyDelay); due.After(s.lastDue) {
		s.lastDue = due
	}
	targets := s.Asked
	d.network.agenda.add(s.lastDue, func(now time.Time) {
		if before := s.Subnet; d.subnets[s.ID] == s && before.InForce != targets {
			s.InForce = targets
			d.announce(Applied, now, s.SliceID, before)
		}
	})
}

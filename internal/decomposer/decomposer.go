package decomposer

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

type policy uint8

const (
	policySafe policy = iota
	policyOdin
	policyEqual
	policyCustom
)

// Policies lists the built-in policies, the default first.
func Policies() []string { return []string{"odin-safe", "odin", "equal"} }

// domain is one slice's knowledge of one domain.
type domain struct {
	evidence
	shapes  [quantities]shape
	refusal refusal

	last       reading // the latest sample that counted
	held       suspect // the sample that waits for the next
	cusums     [quantities]cusum
	largest    [quantities]float32 // magnitudes seen, which absurd samples are set against
	burstRound int64               // that of the latest burst of loss
	retryIn    int32               // rounds until deterrents are tried again
	// changed is set from a large change until the fleet has heard of it.
	changed bool

	fresh    int32   // samples since the last round
	rate     float32 // samples a round, of late
	roundSum roundSum

	plannedMs float64 // the target that belief is about
	belief    [Constraints]belief
	homeMs    float32 // where the slice ran at its last plan, which trials start from
	equalCost float32 // the estimated cost of the equal share; NaN before any plan
}

// Decomposer splits one SLA. It is not safe for concurrent use.
type Decomposer struct {
	fleet   *Fleet
	id      uint64
	policy  policy
	custom  Policy
	domains []domain
	targets []int64

	sla    SLA
	limits [Constraints]float64
	// scale is a value of each quantity that is never absurd.
	scale [quantities]float32

	round int64
	// age counts the rounds since there was much to learn.
	age int32
	// wait counts the rounds until the next plan, and lag those spent waiting
	// for its targets. due asks for a plan at once.
	wait, lag int32
	due       bool
	// unsafe is set while no split is known to be safe.
	unsafe, infeasible bool
	// credit is the number of rounds that steps towards a cliff may put at risk.
	credit float32
	// shareAt is the round in which the fleet next gets this slice's evidence.
	shareAt int64

	// What has happened since the last plan, for the next one's reason: a change
	// in a domain, the domain that refused (or −1), and the SLA before (or 0).
	shift     shift
	refusedBy int
	slaBefore float64
}

// New starts a decomposer with its first targets.
func (f *Fleet) New(policyName string, sla SLA) (*Decomposer, error) {
	p, err := policyNamed(policyName)
	if err != nil {
		return nil, err
	}
	return f.start(p, nil, sla)
}

// NewWith starts a decomposer that follows the caller's own policy.
func (f *Fleet) NewWith(custom Policy, sla SLA) (*Decomposer, error) {
	return f.start(policyCustom, custom, sla)
}

func policyNamed(name string) (policy, error) {
	i := slices.Index(Policies(), name)
	if i < 0 {
		return 0, fmt.Errorf("unknown policy %q: use one of %s", name, strings.Join(Policies(), ", "))
	}
	return policy(i), nil
}

func (f *Fleet) start(p policy, custom Policy, sla SLA) (*Decomposer, error) {
	d, err := f.blank(p, sla)
	if err != nil {
		return nil, err
	}
	d.custom = custom
	if p == policySafe {
		f.bequeath(d)
	}
	d.plan(nil)
	return d, nil
}

// blank returns a decomposer without evidence or targets.
func (f *Fleet) blank(p policy, sla SLA) (*Decomposer, error) {
	n := len(f.settings.Domains)
	if n == 0 {
		return nil, errors.New("there is no domain to split the SLA among")
	}
	if err := sla.check(); err != nil {
		return nil, err
	}
	if err := f.settings.Odin.checkKernels(); err != nil {
		return nil, err
	}
	d := &Decomposer{
		fleet: f, id: f.serial.Add(1), policy: p, domains: make([]domain, n), targets: make([]int64, n),
		shareAt: firstShare, credit: firstCredit,
	}
	room := maxCells
	if !d.adaptive() {
		room = paperCells
	}
	cells := make([]cell, n*room)
	for i := range d.domains {
		d.domains[i] = domain{evidence: evidence{cells: cells[i*room : i*room : (i+1)*room]}, rate: 1, retryIn: firstRetry}
	}
	d.SetSLA(sla)
	return d, nil
}

func (s SLA) check() error {
	if !(s.LatencyMs > 0 && s.LatencyMs < 1e12) {
		return fmt.Errorf("the SLA's latency is %v ms: it must be positive and finite", s.LatencyMs)
	}
	if !(s.Reliability >= 0 && s.Reliability <= 100) {
		return fmt.Errorf("the SLA's reliability is %v%%: it must be from 0 to 100", s.Reliability)
	}
	return nil
}

// adaptive tells whether evidence ages and is dropped after a change. The
// paper's rule and its baselines take the network to be constant.
func (d *Decomposer) adaptive() bool { return d.policy == policySafe || d.policy == policyEqual }

// SLA is what the split must meet.
func (d *Decomposer) SLA() SLA { return d.sla }

// SetSLA changes the SLA and keeps the evidence. The next Solve acts on it.
func (d *Decomposer) SetSLA(sla SLA) {
	if sla == d.sla {
		return
	}
	d.slaBefore, d.sla, d.limits = d.sla.LatencyMs, sla, sla.Limits()
	for q, limit := range d.limits {
		d.scale[q] = float32(limit / 4)
		if math.IsInf(limit, 1) {
			d.scale[q] = 1e-3
		}
	}
	for i := range d.domains {
		m := &d.domains[i]
		m.equalCost = float32(math.NaN())
		if d.slaBefore > 0 {
			m.homeMs *= float32(sla.LatencyMs / d.slaBefore)
		}
	}
	d.due, d.infeasible, d.age = true, false, min(d.age, ageAfterNewSLA)
}

// Targets is the split in microseconds. It must not be written to.
func (d *Decomposer) Targets() []int64 { return d.targets }

func (d *Decomposer) targetMs(i int) float64 { return float64(d.targets[i]) / 1000 }

// Adopt takes positive targets, in microseconds, as the split in force.
func (d *Decomposer) Adopt(targets []int64) {
	for i, target := range targets[:min(len(targets), len(d.targets))] {
		if target > 0 && target != d.targets[i] {
			d.targets[i], d.due = target, true
		}
	}
}

// SLAMs is the latency to split.
func (d *Decomposer) SLAMs() float64 { return d.sla.LatencyMs }

// Rounds counts the rounds so far.
func (d *Decomposer) Rounds() int64 { return d.round }

// Infeasible tells whether the evidence says that no split can meet the SLA.
func (d *Decomposer) Infeasible() bool {
	refused := 0.0
	for i := range d.domains {
		refused += d.domains[i].refusal.floorMs()
	}
	return d.infeasible || refused >= d.sla.LatencyMs
}

// MarkFeasible takes the caller's word that the SLA is being met. A split that is
// held cannot try the floors again, and would stay infeasible for good.
func (d *Decomposer) MarkFeasible() { d.infeasible = false }

// RoundReady tells whether every domain has reported since the last round.
func (d *Decomposer) RoundReady() bool {
	for i := range d.domains {
		if d.domains[i].fresh == 0 {
			return false
		}
	}
	return true
}

// Decision says whether the split changed, and if so why, in plain words.
type Decision struct {
	Changed bool
	Reason  string
	// Solved is false if there was no call to weigh other splits.
	Solved bool
}

// Round ends a round, and picks targets unless told to hold them.
func (d *Decomposer) Round(hold bool) (decision Decision) {
	var averages []Average
	if d.policy == policyCustom {
		averages = d.averages()
	}
	inForce := d.endRound()
	if inForce || d.lag >= patienceRounds {
		d.wait, d.age = max(d.wait-1, 0), min(d.age+1, 1<<20)
	} else {
		d.lag++
	}
	if !hold && (d.policy != policySafe || d.due || d.wait == 0 || !d.unsafe && !d.believedSafe()) {
		decision = d.plan(averages)
	}
	if d.round >= d.shareAt && d.adaptive() {
		d.fleet.hear(d)
	}
	return decision
}

// Solve picks targets at once, between rounds. If told to hold them, it leaves
// that to the next call that is not.
func (d *Decomposer) Solve(hold bool) Decision {
	if hold {
		d.due = true
		return Decision{}
	}
	return d.plan(nil)
}

// plan has the policy pick a split, and brings that within the bounds.
func (d *Decomposer) plan(round []Average) Decision {
	w := d.fleet.borrow()
	defer d.fleet.workspaces.Put(w)
	why := motiveRule
	switch d.policy {
	case policySafe:
		why = d.planSafe(w)
	case policyOdin:
		d.infeasible = !d.solvePaper(w, 1, w.targets)
	case policyEqual:
		why = motiveEqual
		for i := range w.targets {
			w.targets[i] = d.equalShare(i)
		}
	case policyCustom:
		for i := range w.targets {
			w.targets[i] = d.targetMs(i)
		}
		d.custom.Pick(d, round, w.targets)
	}
	decision := Decision{Solved: true}
	for i, x := range w.targets {
		lo, hi := d.Bounds(i)
		if !(x >= lo) {
			x = lo
		}
		w.targets[i] = wholeMicroseconds(min(x, hi))
		decision.Changed = decision.Changed || w.targets[i] != d.targetMs(i)
	}
	if decision.Changed {
		decision.Reason, d.lag = d.explain(why, w.targets), 0
		for i, x := range w.targets {
			d.targets[i] = int64(math.Round(1000 * x))
		}
	}
	d.due, d.shift.noticed, d.refusedBy, d.slaBefore = false, false, -1, 0
	return decision
}

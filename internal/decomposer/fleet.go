package decomposer

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// maxDonors bounds the slices whose evidence a fleet keeps.
	maxDonors = 32
	// maxWitnesses bounds the slices that vouch for one domain's floor.
	maxWitnesses = 8
	// A slice shares its evidence at round firstShare, then at doubling
	// intervals up to shareRounds, and soon after a change.
	firstShare  = 4
	shareRounds = 32
	// expiryTicks is how long evidence outlives the last word of its slice.
	expiryTicks = 360
)

// Fleet is what the slices of one direction share: settings, kernels, working
// memory, and recent evidence. It is safe for concurrent use.
type Fleet struct {
	settings   Settings
	z          float64 // the normal quantile of the risk
	workspaces sync.Pool
	serial     atomic.Uint64

	mu        sync.Mutex
	tick      int64
	donors    []*donor    // the oldest first
	witnesses [][]witness // by domain, the oldest first
	heard     int         // how often donors has changed since legacies was emptied
	legacies  map[int]*legacy
}

// donor is a copy of one slice's own evidence.
type donor struct {
	id      uint64
	tick    int64
	slaMs   float64
	age     int32
	domains []donation
}

// donation is what a donor, or a legacy, knows of one domain.
type donation struct {
	evidence
	shapes [quantities]shape
}

// witness is one slice's word that a domain's shares cannot go below least.
type witness struct {
	id        uint64
	tick      int64
	least     [Constraints]float64
	latencyMs float64 // the floor's best estimate
}

// NewFleet returns a fleet without evidence.
func NewFleet(s Settings) *Fleet {
	s = s.withDefaults()
	f := &Fleet{settings: s, z: math.Sqrt2 * math.Erfinv(1-2*s.Risk), witnesses: make([][]witness, len(s.Domains)), legacies: map[int]*legacy{}}
	table := newKernelTable()
	f.workspaces.New = func() any {
		w := new(workspace)
		w.resize(len(s.Domains))
		for q := range w.curves {
			w.curves[q].table = table
		}
		return w
	}
	return f
}

func (f *Fleet) borrow() *workspace { return f.workspaces.Get().(*workspace) }

// Tick tells the fleet that a decision epoch has passed. It is the fleet's only
// clock: evidence that no slice renews expires by it.
func (f *Fleet) Tick() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.tick++
	before := len(f.donors)
	f.donors = slices.DeleteFunc(f.donors, func(d *donor) bool { return f.tick-d.tick > expiryTicks })
	for i := range f.witnesses {
		f.witnesses[i] = slices.DeleteFunc(f.witnesses[i], func(w witness) bool { return f.tick-w.tick > expiryTicks })
	}
	if f.heard > 0 || len(f.donors) < before {
		f.forgetLegacies()
	}
}

func (f *Fleet) forgetLegacies() {
	clear(f.legacies)
	f.heard = 0
}

// hear copies a slice's evidence. A slice never waits for the lock: it tries
// again in its next round.
func (f *Fleet) hear(d *Decomposer) {
	if !f.mu.TryLock() {
		return
	}
	defer f.mu.Unlock()
	d.shareAt = d.round + min(max(int64(d.age), 2), shareRounds)
	to := f.renewDonor(d.id)
	to.tick, to.slaMs, to.age = f.tick, d.sla.LatencyMs, d.age
	for i := range d.domains {
		m, gift := &d.domains[i], &to.domains[i]
		m.poolNoise()
		gift.cells, gift.noise, gift.shapes = append(gift.cells[:0], m.cells...), m.noise, m.shapes
		gift.disinherit()
		f.witnesses[i] = slices.DeleteFunc(f.witnesses[i], func(w witness) bool { return w.id == d.id || m.changed })
		if m.changed {
			// What the others said may no longer hold. Those still running will say it again.
			for _, other := range f.donors[:len(f.donors)-1] {
				if other.tick < f.tick-1 {
					other.domains[i].cells = other.domains[i].cells[:0]
				}
			}
			m.changed = false
		}
		if w, ok := d.testify(i, &gift.evidence); ok {
			w.tick = f.tick
			if len(f.witnesses[i]) == maxWitnesses {
				f.witnesses[i] = slices.Delete(f.witnesses[i], 0, 1)
			}
			f.witnesses[i] = append(f.witnesses[i], w)
		}
	}
	// The more donors there are, the less one of them alters a legacy.
	if f.heard++; f.heard >= len(f.donors)*len(f.donors)/8 {
		f.forgetLegacies()
	}
}

// renewDonor moves a slice's donor to the end, reusing the oldest if the fleet is full.
func (f *Fleet) renewDonor(id uint64) *donor {
	at := slices.IndexFunc(f.donors, func(d *donor) bool { return d.id == id })
	if at < 0 && len(f.donors) < maxDonors {
		d := &donor{id: id, domains: make([]donation, len(f.settings.Domains))}
		for i := range d.domains {
			d.domains[i].cells = make([]cell, 0, maxCells)
		}
		f.donors = append(f.donors, d)
		return d
	}
	at = max(at, 0)
	d := f.donors[at]
	d.id = id
	f.donors = append(slices.Delete(f.donors, at, at+1), d)
	return d
}

// testify bounds domain i's shares from below, if the slice has seen its floor lately.
func (d *Decomposer) testify(i int, own *evidence) (witness, bool) {
	refused := d.domains[i].refusal.floorMs()
	w := witness{id: d.id, latencyMs: refused}
	w.least[Latency] = refused
	least := d.fleet.settings.Domains[i].MinTargetMs
	if !own.floorTried(least) || own.noise[Latency].freedom < 2 {
		return w, refused > 0
	}
	c := &own.cells[0]
	if s := c.stats[Latency]; s.doubt > square32(0.05*s.mean) {
		return w, refused > 0
	}
	for q := range w.least {
		if s := &c.stats[q]; s.n > 0 {
			bound := float64(s.mean) - conclusive*math.Sqrt(own.uncertainty(c, q))
			if q == Latency {
				// A tighter target than this slice could ask for may still gain a little.
				bound -= 2 * max(float64(c.targetMs)-least, 0)
			}
			w.least[q] = max(w.least[q], bound)
		}
	}
	w.latencyMs = max(float64(c.stats[Latency].mean), w.least[Latency])
	return w, true
}

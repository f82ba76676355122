package decomposer

import (
	"cmp"
	"math"
	"slices"
)

const (
	// similarDonors is how many slices a legacy is drawn from.
	similarDonors = 12
	// legacyCells leaves a new slice room for cells of its own.
	legacyCells = 12
	// maxInheritedAge leaves a new slice plans enough to fit the legacy to itself.
	maxInheritedAge = 60
	// strangeness is the relative deviation between slices that is assumed
	// until donors show their own: it weighs as much as one of them.
	strangeness = 0.12
)

// A legacy is what similar slices know of each domain, as inherited cells: the
// donors' mean, doubted by as much as they differ. It is never changed.
type legacy struct {
	domains []donation
	donors  int
	age     int32 // the donors' mean
}

// bequeath starts a decomposer from the legacy for its SLA, and returns the
// number of slices behind it.
func (f *Fleet) bequeath(d *Decomposer) (donors int) {
	l := f.legacyFor(d.sla.LatencyMs)
	if l == nil {
		return 0
	}
	for i := range d.domains {
		m, gift := &d.domains[i], &l.domains[i]
		m.cells, m.noise, m.shapes = append(m.cells, gift.cells...), gift.noise, gift.shapes
		m.homeMs = float32(d.equalShare(i))
		for j := range m.cells {
			m.largest[cost] = max(m.largest[cost], abs32(m.cells[j].stats[cost].mean))
		}
	}
	// What the donors have explored, this slice need not.
	d.age = min(l.age, maxInheritedAge)
	return l.donors
}

// legacyFor returns nil unless something is known of every domain. SLAs
// within a quarter of an octave share a legacy.
func (f *Fleet) legacyFor(slaMs float64) *legacy {
	class := int(math.Round(4 * math.Log2(slaMs)))
	f.mu.Lock()
	defer f.mu.Unlock()
	l, ok := f.legacies[class]
	if !ok && len(f.donors) > 0 {
		l = f.distil(math.Exp2(float64(class) / 4))
		f.legacies[class] = l
	}
	return l
}

// distil blends a legacy from the donors with the nearest SLAs, the latest first.
func (f *Fleet) distil(slaMs float64) *legacy {
	donors := slices.Clone(f.donors)
	slices.Reverse(donors)
	distance := func(d *donor) int { return int(2 * math.Abs(math.Log2(d.slaMs/slaMs))) }
	slices.SortStableFunc(donors, func(a, b *donor) int { return cmp.Compare(distance(a), distance(b)) })

	w := f.borrow()
	defer f.workspaces.Put(w)
	l := &legacy{domains: make([]donation, len(f.settings.Domains))}
	similar := donors[:min(len(donors), similarDonors)]
	for _, d := range similar {
		l.age += d.age
	}
	l.age /= int32(len(similar))
	for i := range l.domains {
		var gifts []*donation
		for _, d := range donors {
			if gift := &d.domains[i]; len(gift.cells) > 0 && len(gifts) < similarDonors {
				gifts = append(gifts, gift)
			}
		}
		if len(gifts) == 0 {
			return nil
		}
		l.domains[i], l.donors = w.blend(gifts), max(l.donors, len(gifts))
	}
	return l
}

// landmarks chooses the targets of a legacy: the best sampled, spread out, and the tightest.
func landmarks(gifts []*donation) []cell {
	var all []cell
	for _, gift := range gifts {
		all = append(all, gift.cells...)
	}
	tightest := slices.MinFunc(all, func(a, b cell) int { return cmp.Compare(a.targetMs, b.targetMs) })
	e := evidence{cells: []cell{{targetMs: tightest.targetMs}}}
	for len(e.cells) < legacyCells {
		var best, next float32
		for j := range all {
			x, gap := all[j].targetMs, float32(0.5)
			for k := range e.cells {
				gap = min(gap, 1-min(x, e.cells[k].targetMs)/max(x, e.cells[k].targetMs))
			}
			if worth := gap * gap * all[j].stats[Latency].n; gap > 0.04 && worth > best {
				best, next = worth, x
			}
		}
		if best == 0 {
			break
		}
		e.insert(next)
	}
	return e.cells
}

// opinions sums the donors' estimates of one quantity at one target, each
// weighted by how sure it is.
type opinions struct{ weight, sum, squares, variance float64 }

func (o *opinions) add(e estimate) {
	scale := square(strangeness*e.mean) + 1e-30
	sureness := scale / (scale + e.variance)
	o.weight, o.sum, o.squares = o.weight+sureness, o.sum+sureness*e.mean, o.squares+sureness*e.mean*e.mean
	o.variance += sureness * e.variance
}

func (o *opinions) stat() stat {
	if o.weight == 0 {
		return stat{}
	}
	mean, unsure := o.sum/o.weight, o.variance/o.weight
	between := max(o.squares/o.weight-mean*mean-unsure/2, 0)
	doubt := between*(1+1/(o.weight+1)) + (square(strangeness*mean)+unsure)/max(o.weight, 1)
	return stat{mean: float32(mean), doubt: float32(min(max(doubt, 1e-30), 1e30))}
}

func square(v float64) float64 { return v * v }

// blend reads each donor's curves at the landmarks that its evidence covers.
func (w *workspace) blend(gifts []*donation) donation {
	blended := donation{evidence: evidence{cells: landmarks(gifts)}, shapes: gifts[0].shapes}
	views := make([][quantities]opinions, len(blended.cells))
	var limits [Constraints]float64 // zero: every share that was reported is fitted
	var level, noise, freedom [quantities]float64
	for _, gift := range gifts {
		shapes := gift.shapes
		lo, hi := float64(gift.cells[0].targetMs), float64(gift.cells[len(gift.cells)-1].targetMs)
		w.fit(&gift.evidence, &shapes, limits, lo)
		if gift.floorTried(0) {
			lo = 0
		}
		for j := range blended.cells {
			x := float64(blended.cells[j].targetMs)
			for q := range quantities {
				if w.fitted[q] && x >= lo/1.1 && x <= hi*1.1 {
					views[j][q].add(w.curves[q].at(x))
				}
			}
		}
		busiest := slices.MaxFunc(gift.cells, func(a, b cell) int { return cmp.Compare(a.stats[Latency].n, b.stats[Latency].n) })
		for q := range quantities {
			if s, n := &busiest.stats[q], &gift.noise[q]; s.n > 0 {
				weight := float64(n.freedom)
				level[q], noise[q], freedom[q] = level[q]+weight*square(float64(s.mean)), noise[q]+weight*float64(n.of(s)), freedom[q]+weight
			}
		}
	}
	for q := range quantities {
		for j := range blended.cells {
			blended.cells[j].stats[q] = views[j][q].stat()
		}
		if n := &blended.noise[q]; freedom[q] > 0 {
			n.freedom = float32(freedom[q])
			n.carry(float32(math.Sqrt(level[q]/freedom[q])), float32(noise[q]/freedom[q]))
		}
	}
	blended.poolNoise()
	return blended
}

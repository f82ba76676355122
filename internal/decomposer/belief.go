package decomposer

// belief follows a share at the target in force from one plan to the next, so
// that a round can tell that the split is still safe without fitting anything.
type belief struct{ mean, variance float32 }

// update reports whether the sample was one that the plan had all but ruled out.
func (b *belief) update(v, noise float32) (surprised bool) {
	gap, total := v-b.mean, b.variance+noise+1e-30
	gain := b.variance / total
	b.mean += gain * gap
	b.variance = gain * noise
	return gap*gap > outlier*outlier*total+square32(resolution*v)
}

// believedSafe tests the split in force against the samples since it was planned.
func (d *Decomposer) believedSafe() bool {
	p := problem{limits: d.limits, z: d.stayZ()}
	var l load
	for i := range d.domains {
		for q, b := range d.domains[i].belief {
			l.mean[q] += float64(b.mean)
			l.variance[q] += float64(b.variance)
		}
	}
	return p.excess(l) == 0
}

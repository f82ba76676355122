package driver

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

func deleting(s *slice.Slice) { s.Phase = slice.PhaseDeleting }

func TestARoundNeedsANewSampleFromEveryDomain(t *testing.T) {
	b := activeRig(t)
	b.Tick(b.now)
	b.report(10, 10)
	b.Tick(b.now)
	if b.rounds != 1 {
		t.Fatalf("%d rounds, the second without the core", b.rounds)
	}
	b.sample(core, 10, 9)
	b.report(10, 10, 10)
	if b.rounds != 2 {
		t.Fatalf("%d rounds, want the one that was due and no more", b.rounds)
	}
}

func TestStampsTellNewSamplesFromRepeatedOnes(t *testing.T) {
	for name, c := range map[string]struct {
		seconds []int64
		isNew   []bool
	}{
		"repeated":       {[]int64{5, 5, 6}, []bool{true, false, true}},
		"two caches":     {[]int64{5, 6, 5, 6, 7}, []bool{true, true, false, false, true}},
		"an old replay":  {[]int64{50, 7, 7, 51}, []bool{true, false, false, true}},
		"clock set back": {[]int64{50, 7, 8, 9}, []bool{true, false, true, true}},
	} {
		var s stamps
		var got []bool
		for _, second := range c.seconds {
			got = append(got, s.isNew(time.Unix(second, 0)))
		}
		if !slices.Equal(got, c.isNew) {
			t.Errorf("%s: %v, want %v", name, got, c.isNew)
		}
	}
}

func TestADeleteDuringCreationWaitsForItAndLeavesNothing(t *testing.T) {
	b := newRig(t)
	creating := b.start(ran, Create, 10)
	b.push(transport, Create, 10, Doubtful)
	b.edit(deleting)
	b.idle("its create is under way, or never began", ran, core)
	b.push(transport, Delete, 0, Accepted)
	if b.Changes(b.now).Removes() {
		t.Fatal("removed with a create under way")
	}
	b.Finish(creating, Accepted, "", b.now)
	b.push(ran, Delete, 0, Accepted)
	if !b.save().Removes() || !b.Removed() {
		t.Fatal("not removed, though every domain has let go")
	}
}

func TestASubnetThatComesBackIsDeletedAgain(t *testing.T) {
	b := activeRig(t)
	b.edit(deleting)
	for domain := range 3 {
		b.push(domain, Delete, 0, Accepted)
	}
	b.save()
	b.pass(epoch)
	b.Asked(ran, true, b.now)
	b.push(ran, Delete, 0, Accepted)

	b.pass(WatchTime)
	b.Asked(ran, false, b.now)
	b.Asked(transport, false, b.now)
	if !b.Watched() {
		t.Error("forgotten before the core has answered")
	}
	if b.Asked(core, false, b.now); b.Watched() {
		t.Error("watched for ever")
	}

	if err := b.SetIntent(slice.Slice{ID: "s", Version: 9, CreatedAt: b.stored.CreatedAt}, b.now); err != nil || !b.Removed() {
		t.Errorf("a late copy of its intent brought the slice back (%v)", err)
	}
	b.stored.CreatedAt, b.stored.Phase, b.stored.Version = b.now, slice.PhaseProvisioning, 0
	b.edit(func(*slice.Slice) {})
	b.push(ran, Create, 10, Accepted)
}

func TestProvisioningIsRolledBackAfterItsTimeUnlessFrozen(t *testing.T) {
	b := newRig(t)
	b.push(ran, Create, 10, Accepted)
	b.push(core, Create, 10, Rejected)
	b.frozen = true
	b.pass(time.Hour)
	if b.Tick(b.now); b.State() != slice.Provisioning {
		t.Fatalf("%s during a freeze", b.State())
	}
	b.frozen = false
	b.pass(5 * time.Minute)
	b.Tick(b.now)
	c := b.save()
	if c.Phase != slice.PhaseFailed || !strings.Contains(c.Cause, "core: a fault") || c.Alarms[0].Kind != event.ProvisioningFailed {
		t.Fatalf("changes: %+v", c)
	}
	b.push(ran, Delete, 0, Accepted)

	b.edit(func(s *slice.Slice) { s.Phase = slice.PhaseProvisioning })
	b.push(ran, Create, 10, Accepted)
	if alarms := b.save().Alarms; len(alarms) != 1 || alarms[0].Kind != "" {
		t.Errorf("a new attempt leaves the alarms %v", alarms)
	}
}

func TestUnsavedDecisionsAreBoundedAndKeptUntilSaved(t *testing.T) {
	b := activeRig(t)
	for i := range 10 {
		b.pinTo(float64(i+1), 5, 5)
	}
	c := b.Changes(b.now)
	b.pinTo(1, 1, 1)
	if len(c.Decisions) != b.env.History || c.Decisions[len(c.Decisions)-1].Sequence != 11 {
		t.Fatalf("decisions: %+v", c.Decisions)
	}
	b.Saved(c, b.now)
	if left := b.UnsavedDecisions(); len(left) != 1 || left[0].Sequence != 12 || left[0].Domains[ran].PreviousTargetMs != 10 {
		t.Errorf("left unsaved: %+v", left)
	}
}

func TestADomainThatNeverSaysUnknownGetsFewDeletes(t *testing.T) {
	b := activeRig(t, func(_ *rig, env *Env) { env.DecisionEpoch = 10 * time.Millisecond })
	b.edit(deleting)
	deletes := 0
	for ; b.Watched(); b.pass(10 * time.Millisecond) {
		for domain := range 3 {
			b.Asked(domain, domain == ran, b.now)
			if call, due := b.Start(domain, b.now); due {
				b.Finish(call, Accepted, "", b.now)
				deletes++
			}
		}
	}
	if deletes > 12 {
		t.Errorf("%d deletes", deletes)
	}
}

func TestASubnetThatFeedbackHasLostIsStillDeleted(t *testing.T) {
	b := activeRig(t)
	b.Lost(core, b.now)
	b.edit(deleting)
	b.push(core, Delete, 0, Accepted)
}

func TestProvisioningEndsWhenAChangeLeavesNothingToPush(t *testing.T) {
	b := newRig(t)
	b.push(ran, Create, 10, Accepted)
	b.push(transport, Create, 10, Accepted)
	creating := b.start(core, Create, 10)
	b.pinTo(2, 10, 10)
	b.Finish(creating, Accepted, "", b.now)
	if b.pinTo(10, 10, 10); b.State() != slice.Active {
		t.Errorf("the slice is %s, with every subnet on its target", b.State())
	}
}

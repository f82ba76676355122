package driver

import (
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

func TestLooseningWaitsForASampleThatNamesTheTightening(t *testing.T) {
	b := activeRig(t)
	b.pinTo(15, 5, 10)
	b.idle("transport has not been tightened", ran, core)
	b.push(transport, Update, 5, Accepted)
	b.idle("an acknowledgement is not an effect", ran)
	b.report(10, 10, 10)
	b.idle("transport still names its old target", ran)
	b.report(10, 5, 10)
	b.push(ran, Update, 15, Accepted)
	b.idle("all is pushed", ran, transport, core)
}

func TestAnOvertakenLooseningStillCounts(t *testing.T) {
	b := activeRig(t)
	b.pinTo(15, 5, 10)
	b.push(transport, Update, 5, Accepted)
	b.report(10, 5, 10)
	b.push(ran, Update, 15, Accepted)

	b.pinTo(10, 10, 10)
	b.push(ran, Update, 10, Accepted)
	b.report(10, 5, 10)
	b.idle("the RAN may yet apply 15 ms before it applies 10 ms again", transport)
	b.pass(b.env.silence())
	b.report(10, 5, 10)
	b.push(transport, Update, 10, Accepted)
}

func TestATimedOutPushIsRepeatedAndMayStillLand(t *testing.T) {
	b := activeRig(t)
	b.pinTo(15, 5, 10)
	b.push(transport, Update, 5, Accepted)
	b.report(10, 5, 10)
	b.push(ran, Update, 15, Doubtful)

	b.pinTo(10, 10, 10)
	b.push(ran, Update, 10, Accepted)
	b.report(10, 5, 10)
	b.idle("the lost push may still land", transport)
	b.pass(11 * time.Second)
	b.report(10, 5, 10)
	b.push(transport, Update, 10, Accepted)
}

func TestASilentDomainAllowsTighteningOnly(t *testing.T) {
	b := activeRig(t)
	b.pass(b.env.silence() + time.Second)
	b.report(10, 10)
	b.Tick(b.now)
	if b.Status() != slice.Unknown {
		t.Fatalf("status is %s with a silent core", b.Status())
	}
	b.pinTo(15, 5, 10)
	b.push(transport, Update, 5, Accepted)
	b.report(10, 5)
	b.idle("the core is silent", ran)
	b.report(10, 5, 10)
	b.push(ran, Update, 15, Accepted)
}

func TestADomainThatKeepsNamingAnotherTargetIsPushedAgain(t *testing.T) {
	b := activeRig(t)
	b.report(12, 10, 10)
	b.idle("one sample may be a straggler", ran)
	b.report(12, 10, 10)
	b.push(ran, Update, 10, Accepted)
	b.report(12, 10, 10)
	b.report(12, 10, 10)
	b.idle("it may still be applying the push", ran)
}

func TestALostSubnetIsCreatedAgainUnlessTheNewsIsOld(t *testing.T) {
	b := activeRig(t)
	b.Lost(core, b.stored.CreatedAt)
	b.idle("the poll began before the subnet was made", core)
	b.Lost(core, b.now)
	b.push(core, Create, 10, Accepted)

	b.edit(func(s *slice.Slice) { s.Locked = true })
	b.push(ran, Update, 10, Missing)
	if call := b.push(ran, Create, 10, Accepted); !call.Locked {
		t.Error("the subnet came back unlocked")
	}
}

func TestOneDirectionTightensAtATime(t *testing.T) {
	b := activeRig(t, func(b *rig, _ *Env) { b.stored.Profile.ULLatencyMs = 60 })
	b.edit(func(s *slice.Slice) { s.Profile.DLLatencyMs, s.Profile.ULLatencyMs = 15, 30 })
	for _, want := range [][2]int64{{5000, 20000}, {5000, 10000}} {
		if call := b.push(ran, Update, 5, Accepted); call.Targets != want {
			t.Errorf("pushed %v, want %v", call.Targets, want)
		}
	}
	b.edit(func(s *slice.Slice) { s.Profile.ULLatencyMs = 0 })
	if call := b.push(ran, Update, 5, Accepted); call.Targets[1] != 0 {
		t.Errorf("the uplink keeps a target of %d µs", call.Targets[1])
	}
}

func TestARefusedPinIsAProblemAndIsRetriedSlowly(t *testing.T) {
	b := activeRig(t)
	b.pinTo(2, 10, 10)
	if !b.Finish(b.start(ran, Update, 2), Refused, "too tight", b.now) {
		t.Error("the same call would be repeated at once")
	}
	if problems := b.Report(b.now).Problems; len(problems) != 1 || problems[0] != (slice.Problem{Domain: "ran", Detail: "too tight"}) {
		t.Errorf("problems: %v", problems)
	}
}

func TestABlindDomainConfirmsOnlyAfterItsSettlingTime(t *testing.T) {
	b := activeRig(t, func(_ *rig, env *Env) {
		env.Domains[transport].Blind, env.Domains[transport].SettlingTime = true, 5*time.Second
	})
	b.pass(5 * time.Second)
	b.sample(transport, 0, 9)
	b.pinTo(15, 5, 10)
	b.push(transport, Update, 5, Accepted)
	b.pass(4 * time.Second)
	b.sample(transport, 0, 1000)
	b.idle("the push has not settled", ran)
	if latency := b.Report(b.now).Budgets[0].Domains[transport].LatencyMs; latency != nil && *latency > 10 {
		t.Errorf("an unsettled sample was credited: %g ms", *latency)
	}
	b.pass(time.Second)
	b.sample(transport, 0, 4)
	b.push(ran, Update, 15, Accepted)
}

func TestARefusedCreateFindsTheDirectionToBlame(t *testing.T) {
	b := newRig(t, func(b *rig, _ *Env) { b.stored.Profile.ULLatencyMs = 60 })
	for _, step := range []struct {
		verb    Verb
		uplink  int64
		outcome Outcome
	}{{Create, 20000, Refused}, {Create, 0, Accepted}, {Update, 20000, Refused}} {
		if call := b.push(ran, step.verb, 10, step.outcome); call.Targets[1] != step.uplink {
			t.Fatalf("%s with an uplink of %d µs, want %d", step.verb, call.Targets[1], step.uplink)
		}
	}
	if b.want(0, ran) != 10000 || b.State() != slice.Provisioning {
		t.Errorf("the downlink's target is %d µs, and the slice is %s", b.want(0, ran), b.State())
	}
}

func TestARefusalMayBeOfATargetThatWasOnlyAssumedToHaveLanded(t *testing.T) {
	b := activeRig(t)
	b.edit(func(s *slice.Slice) { s.Profile.ULLatencyMs = 60 })
	lost := b.push(ran, Update, 10, Failed)
	b.pinTo(8, 10, 10)
	b.push(ran, Update, 8, Refused)
	if uplink := b.want(1, ran); lost.Targets[1] != 20000 || uplink <= 20000 {
		t.Errorf("the uplink's target went from %d to %d µs, so the same call would be refused for ever", lost.Targets[1], uplink)
	}
}

func TestAfterARestartARefusedDomainWaitsForALooserPushThatMayLand(t *testing.T) {
	b := newRig(t)
	b.restart(0)
	b.pass(time.Minute)
	b.Lost(ran, b.now)
	b.Lost(transport, b.now)
	b.push(ran, Create, 10, Doubtful)
	b.push(transport, Create, 10, Refused)
	b.pinTo(8, 14, 8)
	b.idle("the RAN's 10 ms may yet land", transport)
	b.pass(11 * time.Second)
	b.push(transport, Create, 14, Accepted)
}

func TestAfterARestartARefusedDomainWaitsForOneThatIsDown(t *testing.T) {
	answering := false
	b := newRig(t, func(_ *rig, env *Env) { env.Domains[ran].Answering = func() bool { return answering } })
	b.restart(0)
	b.pass(time.Minute)
	b.push(transport, Update, 10, Refused)
	b.pinTo(8, 14, 8)
	b.idle("the RAN may hold any target", transport)
	answering = true
	b.push(transport, Update, 14, Accepted)
}

func TestAfterARestartTheSamplesTellWhatToTightenFirst(t *testing.T) {
	b := activeRig(t)
	b.restart(b.stored.Version)
	b.idle("no domain has told its target", ran, transport, core)
	b.report(14, 6, 10)
	b.idle("one sample may be a repeat of an old one", ran, transport, core)
	b.report(14, 6, 10)
	b.push(transport, Update, 6, Accepted)
	b.push(core, Update, 10, Accepted)
	b.push(ran, Update, 10, Accepted)
	b.idle("the RAN has not named its tightening", transport)
	b.report(10, 6, 10)
	b.push(transport, Update, 10, Accepted)
}

func TestAfterARestartASilentDomainIsPushedOnlyForAnUnappliedIntentOrAfterLong(t *testing.T) {
	b := activeRig(t)
	b.restart(b.stored.Version)
	b.pass(time.Minute)
	b.Tick(b.now)
	b.idle("its target is only a guess", ran)
	b.pass(silentRepushTime)
	b.push(ran, Update, 10, Accepted)

	// An unlock that never reached the domains: no sample can come until it does.
	b.stored.Version++
	b.restart(b.stored.Version - 1)
	b.idle("a sample may yet come", ran)
	b.pass(time.Minute)
	b.Tick(b.now)
	b.push(ran, Update, 10, Accepted)
}

func TestADomainMayRoundTheTargetThatItNames(t *testing.T) {
	for _, named := range []float64{5.24, 5.23, 5.2, 5, 6} {
		b := activeRig(t)
		b.pinTo(14, 5.237, 10)
		b.push(transport, Update, 5.237, Accepted)
		b.report(10, named, 10)
		b.push(ran, Update, 14, Accepted)
		b.report(14, named, 10)
		b.report(14, named, 10)
		b.idle("it only rounds", transport)
	}
}

func TestAnOldTargetIsTakenForARoundingOnlyOncePushingAgainChangesNothing(t *testing.T) {
	b := activeRig(t)
	b.pinTo(10.4, 9.6, 10)
	for range 3 {
		b.idle("transport names its old target", ran)
		b.push(transport, Update, 9.6, Accepted)
		b.pass(4 * b.env.applyTime(transport))
		b.report(10, 10, 10)
		b.report(10, 10, 10)
	}
	b.push(ran, Update, 10.4, Accepted)
}

func TestAnOldTargetIsNoRoundingOfTheSecondPushSince(t *testing.T) {
	b := activeRig(t)
	b.pinTo(10, 9.8, 10)
	b.push(transport, Update, 9.8, Accepted)
	b.pinTo(10.2, 9.6, 10)
	b.push(transport, Update, 9.6, Accepted)
	b.pass(b.env.applyTime(transport) + time.Second)
	b.report(10, 10, 10)
	b.idle("transport names the target before both pushes", ran)
	b.report(10, 9.6, 10)
	b.push(ran, Update, 10.2, Accepted)
}

func TestAfterARestartAnOldTargetIsNoRoundingOfTheSavedOne(t *testing.T) {
	b := activeRig(t)
	b.pinTo(10.4, 9.6, 10)
	b.restart(b.stored.Version)
	b.report(10, 10, 10)
	b.report(10, 10, 10)
	b.push(ran, Update, 10, Accepted)
	b.push(transport, Update, 9.6, Accepted)
	b.report(10, 10, 10)
	b.idle("transport names its old target", ran)
	b.report(10, 9.6, 10)
	b.push(ran, Update, 10.4, Accepted)
}

func TestASubnetWithoutSamplesIsPushedAgainNowAndThen(t *testing.T) {
	b := activeRig(t)
	b.pass(time.Minute)
	b.Tick(b.now)
	b.idle("it has not been silent for long", ran)
	b.pass(silentRepushTime)
	b.Tick(b.now)
	if b.push(ran, Update, 10, Accepted).Locked {
		t.Error("pushed locked")
	}
}

func TestALockIsPushedAgainOnceALostCallCanNoLongerUndoIt(t *testing.T) {
	b := activeRig(t)
	b.pinTo(9, 10, 10)
	b.push(ran, Update, 9, Doubtful)
	b.edit(func(s *slice.Slice) { s.Locked = true })
	b.push(ran, Update, 9, Accepted)
	for _, again := range []bool{true, false} {
		b.pass(11 * time.Second)
		b.Tick(b.now)
		if again && !b.push(ran, Update, 9, Accepted).Locked {
			t.Error("pushed unlocked")
		}
		b.idle("it has had the last word", ran)
	}
}

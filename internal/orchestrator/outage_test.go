package orchestrator_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

func TestAnOutageIsOneAlarmAndOneLineAndHoldsTheTargets(t *testing.T) {
	for _, kind := range []sim.FaultKind{sim.Down, sim.Hang, sim.Fail, sim.Malformed} {
		t.Run(string(kind), func(t *testing.T) {
			simulate(t, setup{}, func(w *world) {
				ids := []string{w.create(30), w.create(35), w.create(40)}
				time.Sleep(5 * epoch)
				ran, transport := w.network.Domain("ran"), w.network.Domain("transport")
				ran.SetFault(sim.Fault{Kind: kind})
				for _, id := range ids {
					w.await(id, slice.Unknown, 5*epoch)
				}

				time.Sleep(500 * time.Millisecond)
				before := transport.Counters()
				time.Sleep(10 * epoch)
				if after := transport.Counters(); after.Polls-before.Polls != 50 || after.Pushes != before.Pushes {
					w.Errorf("in 100 s of the RAN's outage, transport went from %+v to %+v", before, after)
				}
				if alarms := w.alarms(false); len(alarms) != 1 || alarms[0].Kind != event.DomainUnreachable || alarms[0].Domain != "ran" {
					w.Errorf("alarms: %+v", alarms)
				}
				if lines := w.logs.FilterMessage("domain is down").Len(); lines != 1 || w.Domains()[0].Health != orchestrator.HealthDown {
					w.Errorf("%d log lines, and the health is %+v", lines, w.Domains()[0])
				}
				if missed, _ := w.metric("nsmf_missed_ticks_total", "ran"); (missed > 0) != (kind == sim.Hang) {
					w.Errorf("%g missed ticks", missed)
				}

				ran.SetFault(sim.Fault{})
				w.await(ids[0], slice.Met, 2*epoch)
				w.within(3*epoch, "the alarm clears", func() bool { return len(w.alarms(false)) == 0 })
			})
		})
	}
}

func TestRetryAfterIsObeyed(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		ran := w.network.Domain("ran")
		ran.SetFault(sim.Fault{Kind: sim.Throttle, Delay: time.Minute})
		for range 20 {
			w.create(30)
		}
		time.Sleep(2 * time.Second)
		ran.SetFault(sim.Fault{})
		before := ran.Counters()
		time.Sleep(55 * time.Second)
		if after := ran.Counters(); after != before {
			w.Errorf("within Retry-After the RAN went from %+v to %+v", before, after)
		}
		w.within(epoch, "every subnet exists", func() bool { return w.subnets() == 60 })
	})
}

func TestADomainIsNotStampededWhileDownOrRecovering(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		ran := w.network.Domain("ran")
		ran.SetFault(sim.Fault{Kind: sim.Down})
		for range 100 {
			w.create(30)
		}
		time.Sleep(2 * time.Minute)
		tried := ran.Counters().Pushes
		if tried > 30 {
			w.Errorf("%d pushes in two minutes to a domain that is down", tried)
		}

		ran.SetFault(sim.Fault{Kind: sim.Slow, On: sim.Pushes, Delay: time.Second})
		w.within(2*epoch, "a push is tried", func() bool { return ran.Counters().Pushes > tried })
		if first := ran.Counters().Pushes - tried; first > 3 {
			w.Errorf("%d pushes in its first second back", first)
		}
		w.within(2*epoch, "every subnet exists", func() bool { return w.subnets() == 300 })
	})
}

func TestASliceMadeDuringAnOutageIsRolledBackAndCanBeDeleted(t *testing.T) {
	for cause, fault := range map[string]sim.Fault{
		"503": {Kind: sim.Fail, Status: http.StatusServiceUnavailable},
		"400": {Kind: sim.Fail, On: sim.Pushes, Status: http.StatusBadRequest},
	} {
		t.Run(cause, func(t *testing.T) {
			simulate(t, setup{}, func(w *world) {
				core := w.network.Domain("core")
				core.SetFault(fault)
				id := w.create(30)
				first := w.get(id).Report.Budgets[0].Domains[2].TargetMs
				time.Sleep(w.cfg.Slices.ProvisioningTimeout - time.Second)
				if entry := w.get(id); entry.State() != slice.Provisioning || len(entry.Report.Problems) != 1 || entry.Report.Budgets[0].Domains[2].TargetMs != first {
					w.Fatalf("before its time the slice is %s, with %+v", entry.State(), entry.Report)
				}
				w.within(2*epoch, "the slice fails", func() bool { return w.get(id).State() == slice.Failed })
				if got := w.get(id).Cause; !strings.Contains(got, "core") || !strings.Contains(got, cause) || w.subnets() != 0 {
					w.Errorf("cause %q, and %d subnets left", got, w.subnets())
				}

				_, err := w.Delete(w.ctx, id, 0)
				w.must(err)
				core.SetFault(sim.Fault{})
				w.within(3*epoch, "the slice and its alarms are gone", func() bool {
					_, err := w.Get(w.ctx, id)
					return err != nil && len(w.alarms(false)) == 0
				})
			})
		})
	}
}

func TestACreateThatTimedOutAndHadSucceededMakesOneSubnet(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		w.network.Domain("ran").SetFault(sim.Fault{Kind: sim.LostReply, On: sim.Pushes, Count: 1})
		id := w.create(30)
		w.await(id, slice.Met, 3*epoch)
		if w.subnets() != 3 {
			w.Errorf("%d subnets", w.subnets())
		}
	})
}

func TestACreateThatLandsAfterTheDeleteIsUndoneEvenAfterARestart(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		w.network.Domain("ran").SetFault(sim.Fault{Kind: sim.Late, On: sim.Pushes, Delay: time.Minute, Count: 1})
		id := w.create(30)
		time.Sleep(time.Second)
		_, err := w.Delete(w.ctx, id, 0)
		w.must(err)
		w.within(epoch, "the slice is gone", func() bool { _, err := w.Get(w.ctx, id); return err != nil })
		w.restart()

		landed := false
		w.network.SetHook(func(e sim.Event) { landed = landed || e.Kind == sim.Accepted })
		time.Sleep(time.Minute + epoch)
		if w.subnets() != 0 || !landed {
			w.Errorf("%d subnets; the late create landed: %t", w.subnets(), landed)
		}
	})
}

func TestADomainThatRestartsEmptyGetsItsSubnetsBack(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id := w.settled(30)
		w.network.Domain("transport").Restart()
		w.within(epoch, "the subnet is back", func() bool { _, whole := w.network.Truth(id, slice.Downlink); return whole })
		if latency, cost := w.truth(id); latency > 30 || cost > 1.3 {
			w.Errorf("it came back at %g ms and a cost of %g", latency, cost)
		}
	})
}

func TestALoneAbsurdSampleChangesNothing(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id := w.settled(30)
		for _, d := range w.cfg.Domains {
			w.network.Domain(d.Name).SetFault(sim.Fault{Kind: sim.Absurd})
			for range 4 {
				time.Sleep(epoch / 2)
				if latency, cost := w.truth(id); latency > 30 || cost > 1.3 {
					w.Fatalf("after one from %s: %g ms at a cost of %g", d.Name, latency, cost)
				}
			}
		}
		if alarms := w.alarms(true); len(alarms) > 0 {
			w.Errorf("alarms: %+v", alarms)
		}
	})
}

func TestFailedPushesStopCountingOnceNoneIsLeftToMake(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		w.network.Domain("ran").SetFault(sim.Fault{Kind: sim.Fail, On: sim.Pushes, Status: http.StatusForbidden})
		id := w.create(30)
		w.within(epoch, "the alarm is raised", func() bool { return len(w.alarms(false)) == 1 })
		time.Sleep(2 * time.Minute)
		if alarms := w.alarms(true); len(alarms) != 1 || !alarms[0].ClearedAt.IsZero() {
			w.Fatalf("while the RAN forbids every push, the alarms are %+v", alarms)
		}
		_, err := w.Delete(w.ctx, id, 0)
		w.must(err)
		w.within(time.Minute, "the alarm clears", func() bool { return len(w.alarms(false)) == 0 })
	})
}

func TestABreachKeepsItsAlarmAcrossARestart(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id := w.settled(30)
		w.edit(id, func(s *slice.Slice) { s.Pins = pins(10, 10, 9) })
		w.network.SetRound(1)
		time.Sleep(3 * epoch)
		before := w.alarms(true)
		w.restart()
		time.Sleep(5 * epoch)
		if after := w.alarms(true); len(after) != len(before) || len(w.alarms(false)) != 1 {
			w.Errorf("the alarms went from %+v to %+v", before, after)
		}
	})
}

func TestALongEpochDelaysNeitherProvisioningNorItsTimeout(t *testing.T) {
	simulate(t, setup{configure: func(cfg *config.Config) { cfg.Decomposition.DecisionEpoch = 24 * time.Hour }}, func(w *world) {
		w.await(w.create(30), slice.Met, time.Minute)
		w.network.Domain("core").SetFault(sim.Fault{Kind: sim.Down})
		id := w.create(30)
		w.within(6*time.Minute, "the slice fails", func() bool { return w.get(id).State() == slice.Failed })
	})
}

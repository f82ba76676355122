package orchestrator_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

func TestDomainsArePolledInTheRatioOfTheirEpochs(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		for range 3 {
			w.create(30)
		}
		time.Sleep(1500 * time.Millisecond)
		polls := func() (counts [3]int64) {
			for i, d := range w.cfg.Domains {
				counts[i] = w.network.Domain(d.Name).Counters().Polls
			}
			return counts
		}
		before := polls()
		time.Sleep(100 * time.Second)
		after := polls()
		if got := [3]int64{after[0] - before[0], after[1] - before[1], after[2] - before[2]}; got != [3]int64{100, 50, 20} {
			w.Errorf("%v polls in 100 s at epochs of 1, 2 and 5 s", got)
		}
		if rounds, _ := w.metric("nsmf_decisions_total", "scheduled"); rounds < 27 || rounds > 33 {
			w.Errorf("%g rounds of three slices in ten epochs", rounds)
		}
	})
}

func TestManySlicesArePolledInBatches(t *testing.T) {
	simulate(t, setup{configure: func(cfg *config.Config) { cfg.Metrics.MaxSlices = 5 }}, func(w *world) {
		created := make(chan string)
		for range 1001 {
			go func() { created <- w.create(30) }()
		}
		for range 1001 {
			<-created
		}
		time.Sleep(9 * time.Second)
		core := w.network.Domain("core")
		before := core.Counters()
		time.Sleep(5 * time.Second)
		if after := core.Counters(); after.Polls-before.Polls != 2 || after.Samples-before.Samples != 1001 {
			w.Errorf("one poll of 1,001 slices went from %+v to %+v", before, after)
		}
		_, series := w.metric("nsmf_slice_sla_seconds")
		if without, _ := w.metric("nsmf_slices_without_series"); series != 5 || without != 996 {
			w.Errorf("%d slices have series and %g have none", series, without)
		}
	})
}

func TestAFadeIsRepairedWithoutWaitingForTheRound(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id := w.settled(32)
		w.network.SetRound(1)
		// A milder fade may be repaired before the monitor is sure of it, and raise no alarm.
		w.network.Domain("ran").Degrade(1.3)
		if latency, _ := w.truth(id); latency <= 32 {
			w.Fatalf("the fade leaves a latency of %g ms", latency)
		}
		w.within(5*epoch, "the SLA holds again", func() bool { latency, _ := w.truth(id); return latency <= 32 })
		w.await(id, slice.Met, 5*epoch)
		time.Sleep(time.Second)

		decisions, err := w.Decisions(w.ctx, id, 0, 100)
		w.must(err)
		if !slices.ContainsFunc(decisions, func(d slice.Decision) bool { return d.Trigger == slice.TriggerBreach && d.Reason != "" }) {
			w.Errorf("no decision was triggered by the breach: %+v", decisions)
		}
		if alarms := w.alarms(true); len(alarms) != 1 || alarms[0].Kind != event.SLABreached || alarms[0].ClearedAt.IsZero() {
			w.Errorf("alarms: %+v", alarms)
		}
	})
}

func TestASteadyNetworkRaisesNoAlarm(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		for _, sla := range []float64{20, 30, 45} {
			w.create(sla)
		}
		time.Sleep(300 * epoch)
		if alarms := w.alarms(true); len(alarms) > 0 {
			w.Errorf("alarms: %+v", alarms)
		}
	})
}

func TestAChangedSLATakesEffectAtOnceAndKeepsTheEvidence(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id := w.settled(40)
		round := w.get(id).Report.Budgets[0].Round
		w.edit(id, func(s *slice.Slice) { s.Profile.DLLatencyMs = 25 })
		w.within(time.Second, "the tighter SLA holds", func() bool { latency, _ := w.truth(id); return latency <= 25 })
		// On its floors, where a slice that knows nothing starts, it would cost 3.
		if _, cost := w.truth(id); cost > 2 || w.get(id).Report.Budgets[0].Round < round {
			w.Errorf("cost %g, in round %d after %d", cost, w.get(id).Report.Budgets[0].Round, round)
		}
	})
}

func TestDownlinkAndUplinkAreSplitApart(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		entry, _, err := w.Create(w.ctx, orchestrator.Request{Profile: slice.Profile{DLLatencyMs: 20, ULLatencyMs: 60}})
		w.must(err)
		time.Sleep(60 * epoch)
		for direction, sla := range map[slice.Direction]float64{slice.Downlink: 20, slice.Uplink: 60} {
			if truth, _ := w.network.Truth(entry.ID, direction); truth.LatencyMs > sla || truth.LatencyMs < 0.8*sla {
				w.Errorf("%s: %g ms of %g", direction, truth.LatencyMs, sla)
			}
		}
	})
}

func TestWhatSlicesLearnTogetherDecidesAdmissionAndSurvivesARestart(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		impossible := orchestrator.Request{Profile: slice.Profile{DLLatencyMs: 6}}
		if answer := w.Feasibility(impossible.Profile).Answer; answer != "unknown" {
			w.Errorf("with no evidence the answer is %s", answer)
		}
		var ids []string
		for _, sla := range []float64{20, 25, 30, 35, 40} {
			ids = append(ids, w.create(sla))
		}
		time.Sleep(60 * epoch)
		for _, id := range ids {
			_, err := w.Delete(w.ctx, id, 0)
			w.must(err)
		}
		w.within(epoch, "the subnets are gone", func() bool { return w.subnets() == 0 })
		w.restart()

		var refusal *orchestrator.InfeasibleError
		if _, _, err := w.Create(w.ctx, impossible); !errors.As(err, &refusal) {
			w.Fatalf("6 ms on floors of 12 ms: %v", err)
		}
		if best := refusal.Budgets[0].BestLatencyMs; best < 11 || best > 13 {
			w.Errorf("the best reachable latency is given as %g ms", best)
		}
		id := w.create(30)
		time.Sleep(time.Second)
		if latency, cost := w.truth(id); latency > 30 || cost > 2 {
			w.Errorf("a newcomer starts at %g ms and a cost of %g", latency, cost)
		}
		impossible.Force = true
		forced, _, err := w.Create(w.ctx, impossible)
		w.must(err)
		w.await(forced.ID, slice.Infeasible, 20*epoch)
	})
}

func TestRefusedTargetsAreFloorsThatExpire(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		core := w.network.Domain("core")
		core.SetFloor(14)
		id := w.settled(30)
		if subnet, _ := core.Subnet(id); subnet.InForce[0] < 14000 || core.Counters().Refusals == 0 {
			w.Fatalf("the core holds %+v after %d refusals", subnet, core.Counters().Refusals)
		}
		core.SetFloor(0)
		w.within(3*w.cfg.Decomposition.RefusalExpiry, "the floor is tried again", func() bool {
			subnet, _ := core.Subnet(id)
			return subnet.InForce[0] < 12000
		})
	})
}

func TestDomainsThatRefuseAllTheyCannotMeetStillGetAGoodSplit(t *testing.T) {
	simulate(t, setup{sim: sim.Options{RefuseUnreachable: true}}, func(w *world) {
		id := w.settled(16)
		if latency, _ := w.truth(id); latency > 16 {
			w.Errorf("%g ms", latency)
		}
	})
}

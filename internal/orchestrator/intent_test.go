package orchestrator_test

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

func pins(targetsMs ...float64) (all []slice.Pin) {
	for i, target := range targetsMs {
		all = append(all, slice.Pin{Direction: slice.Downlink, Domain: []string{"ran", "transport", "core"}[i], TargetMs: target})
	}
	return all
}

func TestASliceIsDeletedInEveryStateAndLeavesNoSubnetAndNoSeries(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		active, locked := w.create(30), w.create(30)
		w.edit(locked, func(s *slice.Slice) { s.Locked = true })
		w.await(active, slice.Met, 2*epoch)
		if subnet, _ := w.network.Domain("core").Subnet(locked); !subnet.Locked || w.get(locked).State() != slice.Locked {
			w.Errorf("the locked slice's subnet is %+v", subnet)
		}
		w.network.Domain("ran").SetFault(sim.Fault{Kind: sim.Slow, On: sim.Pushes, Delay: 3 * time.Second})
		halfMade := w.create(30)
		time.Sleep(time.Second)

		for _, id := range []string{halfMade, active, locked, halfMade} {
			if entry, err := w.Delete(w.ctx, id, 0); err != nil || entry.State() != slice.Deleting {
				w.Fatalf("%s: %v", entry.State(), err)
			}
		}
		if _, err := w.Update(w.ctx, active, orchestrator.Change{Edit: func(*slice.Slice) error { return nil }}); !errors.Is(err, orchestrator.ErrDeleting) {
			w.Errorf("changing a slice that is being deleted: %v", err)
		}
		w.within(2*epoch, "nothing is left", func() bool {
			entries, _, err := w.List(w.ctx, slicestore.Query{})
			return err == nil && len(entries) == 0
		})
		count, _ := w.metric("nsmf_slices")
		if _, series := w.metric("nsmf_slice_target_seconds"); series > 0 || count > 0 || w.subnets() > 0 {
			w.Errorf("%d series, %g slices and %d subnets are left", series, count, w.subnets())
		}
	})
}

func TestOneSNSSAIIsAdmittedOnceHoweverItIsSpelled(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		create := func(snssai string) error {
			profile, err := slice.ParseProfile([]byte(`{"dLLatency": 30, "plmnInfoList": [{"plmnId": {"mcc": 1, "mnc": 1}, "snssai": ` + snssai + `}]}`))
			w.must(err)
			entry, _, err := w.Create(w.ctx, orchestrator.Request{Profile: profile})
			if err == nil && (entry.ID == "" || w.get(entry.ID).Profile.PLMNInfoList[0].PLMN.MNC != "01") {
				w.Errorf("stored as %+v", entry.Slice)
			}
			return err
		}
		for _, spellings := range [][2]string{
			{`{"sst": 1, "sd": "00000a"}`, `{"sst": 1, "sd": "00000A"}`},
			{`{"sst": 2}`, `{"sst": 2, "sd": "FFFFFF"}`},
		} {
			w.must(create(spellings[0]))
			var taken *slicestore.TakenError
			if err := create(spellings[1]); !errors.As(err, &taken) {
				w.Errorf("%s after %s: %v", spellings[1], spellings[0], err)
			}
		}
	})
}

func TestRacingCreatesWithOneKeyMakeOneSliceEvenAtTheLimit(t *testing.T) {
	simulate(t, setup{configure: func(cfg *config.Config) { cfg.Limits.MaxSlices = 1 }}, func(w *world) {
		request := orchestrator.Request{Profile: slice.Profile{DLLatencyMs: 30}, IdempotencyKey: "order-7"}
		ids, created := make([]string, 8), make([]bool, 8)
		var racers sync.WaitGroup
		for i := range ids {
			racers.Go(func() {
				entry, isNew, err := w.Create(w.ctx, request)
				if ids[i], created[i] = entry.ID, isNew; err != nil {
					w.Error(err)
				}
			})
		}
		racers.Wait()
		if winners := slices.DeleteFunc(created, func(isNew bool) bool { return !isNew }); len(slices.Compact(ids)) != 1 || len(winners) != 1 {
			w.Errorf("ids %v, %d created", ids, len(winners))
		}
		request.IdempotencyKey = "order-8"
		if _, _, err := w.Create(w.ctx, request); !errors.Is(err, orchestrator.ErrTooMany) {
			w.Errorf("past the limit: %v", err)
		}
	})
}

func TestABadChangeNamesItsCauseAndChangesNothing(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id := w.create(30)
		for cause, edit := range map[string]func(*slice.Slice){
			"is not one of":       func(s *slice.Slice) { s.Policy = "etc-0.1" },
			"control character":   func(s *slice.Slice) { s.Name = "a\nb" },
			"core has no dl":      func(s *slice.Slice) { s.Pins = pins(10, 10) },
			"more than the SLA":   func(s *slice.Slice) { s.Pins = pins(20, 10, 10) },
			"at least":            func(s *slice.Slice) { s.Pins = pins(0, 10, 10) },
			"ran has two":         func(s *slice.Slice) { s.Pins = append(pins(5, 5, 5), pins(5)...) },
			"there is no domain":  func(s *slice.Slice) { s.Pins = []slice.Pin{{Direction: slice.Downlink, Domain: "edge", TargetMs: 1}} },
			"has no ul latency":   func(s *slice.Slice) { s.Pins = []slice.Pin{{Direction: slice.Uplink, Domain: "ran", TargetMs: 1}} },
			"is neither dl nor u": func(s *slice.Slice) { s.Pins = []slice.Pin{{Domain: "ran", TargetMs: 1}} },
		} {
			_, err := w.Update(w.ctx, id, orchestrator.Change{Edit: func(s *slice.Slice) error { edit(s); return nil }})
			var invalid *slice.InvalidError
			if !errors.As(err, &invalid) || !strings.Contains(invalid.Cause, cause) {
				w.Errorf("want %q, got %v", cause, err)
			}
		}
		if _, err := w.Delete(w.ctx, id, 2); !errors.Is(err, orchestrator.ErrVersion) || w.get(id).Version != 1 {
			w.Errorf("version %d: %v", w.get(id).Version, err)
		}
	})
}

func TestAPinHoldsThroughABreachAndARestartUntilReleased(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id := w.settled(30)
		w.edit(id, func(s *slice.Slice) { s.Pins = pins(10, 10, 9) })
		w.network.SetRound(1)
		time.Sleep(3 * epoch)
		w.restart()
		time.Sleep(10 * epoch)
		truth, _ := w.network.Truth(id, slice.Downlink)
		if status := w.get(id).Report.SLAStatus; !slices.Equal(truth.TargetsMs, []float64{10, 10, 9}) || status != slice.Breached {
			w.Fatalf("the pinned slice is %s, on %v", status, truth.TargetsMs)
		}
		w.edit(id, func(s *slice.Slice) { s.Pins = nil })
		w.within(2*epoch, "the learner mends it", func() bool { latency, _ := w.truth(id); return latency <= 30 })
	})
}

func TestAFreezeStopsEveryPushUntilItIsLifted(t *testing.T) {
	simulate(t, setup{}, func(w *world) {
		id, doomed := w.create(30), w.create(30)
		time.Sleep(30 * epoch)
		_, err := w.SetFreeze(w.ctx, orchestrator.Freeze{Frozen: true, Reason: "maintenance"})
		w.must(err)
		ran := w.network.Domain("ran")
		pushes := ran.Counters().Pushes
		w.network.SetRound(1)
		waiting := w.create(50)
		_, err = w.Delete(w.ctx, doomed, 0)
		w.must(err)
		w.restart()
		time.Sleep(2 * w.cfg.Slices.ProvisioningTimeout)
		if ran.Counters().Pushes != pushes || w.get(waiting).State() != slice.Provisioning || w.get(id).Report.SLAStatus != slice.Breached {
			w.Fatalf("%d pushes while frozen; the new slice is %s, the old one %s", ran.Counters().Pushes-pushes, w.get(waiting).State(), w.get(id).Report.SLAStatus)
		}

		_, err = w.SetFreeze(w.ctx, orchestrator.Freeze{})
		w.must(err)
		w.within(3*epoch, "all catches up", func() bool {
			latency, _ := w.truth(id)
			return latency <= 30 && w.subnets() == 6 && w.get(waiting).State() == slice.Active
		})
	})
}

func TestUnderACapOnPushesARepairGoesFirst(t *testing.T) {
	simulate(t, setup{configure: func(cfg *config.Config) { cfg.Domains[1].MaxPushesPerSecond = 0.5 }}, func(w *world) {
		id := w.settled(30)
		transport := w.network.Domain("transport")
		before := transport.Counters().Pushes
		for range 100 {
			w.create(60)
		}
		w.network.SetRound(1)
		w.within(5*epoch, "the breach is repaired", func() bool { latency, _ := w.truth(id); return latency <= 30 })
		if pushes := transport.Counters().Pushes - before; pushes > 26 || len(transport.Subnets()) > 26 {
			w.Errorf("%d pushes in at most 50 s, at half a push a second", pushes)
		}
	})
}

func TestDecisionHistoryIsBoundedAndPaged(t *testing.T) {
	simulate(t, setup{configure: func(cfg *config.Config) { cfg.Store.DecisionHistory = 5 }}, func(w *world) {
		id := w.create(30)
		for i := range 9 {
			w.edit(id, func(s *slice.Slice) { s.Pins = pins(8, 8, float64(i+1)) })
			time.Sleep(300 * time.Millisecond)
			if i == 3 {
				w.restart()
			}
		}
		var sequences []int64
		for before := int64(0); ; {
			page, err := w.Decisions(w.ctx, id, before, 2)
			w.must(err)
			if len(page) == 0 {
				break
			}
			for _, d := range page {
				sequences, before = append(sequences, d.Sequence), d.Sequence
			}
		}
		if !slices.Equal(sequences, []int64{10, 9, 8, 7, 6}) {
			w.Errorf("sequences: %v", sequences)
		}
	})
}

package service_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// release-1.db is the backup of a service of the first release, frozen after
// about 100 rounds. It is never written again: every later release must open it.
func TestTheFirstReleasesStoreOpensWithAllThatItLearned(t *testing.T) {
	t.Parallel()
	network := servicetest.Listening(t)
	cfg := servicetest.Config(t, network)
	released, err := os.ReadFile("testdata/release-1.db")
	must(t, err)
	must(t, os.WriteFile(strings.TrimPrefix(cfg.Store.URL, "sqlite:"), released, 0o600))
	rig := servicetest.StartOn(t, network, cfg)
	o := rig.Service.Orchestrator()

	entries, _, err := o.List(t.Context(), slicestore.Query{})
	must(t, err)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name+" "+entry.Policy+" "+string(entry.State()))
	}
	want := []string{"robots odin-safe active", "paper odin active", "pinned odin-safe active", "locked equal locked", "hopeless odin-safe active"}
	if !slices.Equal(got, want) {
		t.Fatalf("slices: %q", got)
	}
	robots, pinned := entries[0], entries[2]
	if p := robots.Profile; p.ULLatencyMs != 45 || p.DLReliability != 99.9 || p.PLMNInfoList[0].SNSSAI.SD != "00000A" || string(p.Other["vendorTier"]) != `"gold"` {
		t.Errorf("profile: %+v", p)
	}
	if len(pinned.Pins) != 3 || pinned.Report.Budgets[0].Domains[0].TargetMs != 20 {
		t.Errorf("pins %v, split %+v", pinned.Pins, pinned.Report.Budgets)
	}

	models, err := o.Models(t.Context(), robots.ID)
	must(t, err)
	for dir, model := range models {
		learned := slices.ContainsFunc(model.Curves[0].Points, func(p budget.Point) bool { return p.Samples > 0 })
		if round := robots.Report.Budgets[dir].Round; !learned || round < 50 {
			t.Errorf("%s: round %d, learned %t", model.Direction, round, learned)
		}
	}
	decisions, err := o.Decisions(t.Context(), robots.ID, 0, 100)
	must(t, err)
	freeze, err := o.Freeze(t.Context())
	must(t, err)
	if len(models) != 2 || len(decisions) < 4 || !freeze.Frozen {
		t.Errorf("%d models, %d decisions, %+v", len(models), len(decisions), freeze)
	}
	if answer := o.Feasibility(slice.Profile{DLLatencyMs: 5}).Answer; answer != "no" {
		t.Errorf("the shared evidence answers %q to 5 ms", answer)
	}
	again, created, err := o.Create(t.Context(), orchestrator.Request{Profile: robots.Profile})
	if err == nil || created {
		t.Errorf("the S-NSSAI of robots was given to %s too", again.ID)
	}
	lost := rig.Logs.FilterLevelExact(zap.WarnLevel).Filter(func(e observer.LoggedEntry) bool { return e.ContextMap()["error"] != nil })
	if lost.Len() > 0 {
		t.Errorf("warnings: %v", lost.All())
	}

	_, err = o.SetFreeze(t.Context(), orchestrator.Freeze{})
	must(t, err)
	watched{t, rig, robots.ID, 30}.awaitCheap()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

package load_test

import (
	"bytes"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/load"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func TestARunMeasuresBothWindowsAndLeavesNothing(t *testing.T) {
	if runtime.GOOS != "linux" {
		testenv.Missing(t, "needs /proc")
	}
	rig := servicetest.Start(t)
	report, err := load.Run(t.Context(), load.Options{
		Server: rig.URL, Slices: 20, LatenciesMs: []float64{30, 40}, Window: time.Second, Settle: 100 * time.Millisecond,
		Churn: 5, Bare: rig.Config.Domains, Progress: io.Discard,
	})
	if err != nil {
		t.Fatal(err)
	}
	if len(report.Windows) != 2 {
		t.Fatalf("report: %+v", report)
	}
	// How much of what was due gets done depends on the machine, so only the bounds are checked.
	first, second := report.Windows[0], report.Windows[1]
	if first.Samples+second.Samples == 0 || first.DecisionsMade+second.DecisionsMade == 0 || first.PollsMade > 1 || first.PeakMemoryBytes == 0 {
		t.Errorf("windows: %+v", report.Windows)
	}
	var table bytes.Buffer
	if err := report.WriteTable(&table); err != nil || !strings.Contains(table.String(), "settled (") {
		t.Errorf("%v:\n%s", err, &table)
	}
	for _, d := range rig.Config.Domains {
		domain := rig.Network.Domain(d.Name)
		if left := domain.Subnets(); len(left) > 0 || domain.Counters().Violations > 0 {
			t.Errorf("%s has %d subnets left, and counted %+v", d.Name, len(left), domain.Counters())
		}
	}
}

func TestAServiceThatIsAwayIsNamedAsTheCause(t *testing.T) {
	rig := servicetest.Start(t)
	rig.Stop()
	if _, err := load.Run(t.Context(), load.Options{Server: rig.URL, Slices: 1}); err == nil || !strings.Contains(err.Error(), "nsmf serve") {
		t.Errorf("error: %v", err)
	}
}

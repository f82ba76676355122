package e2e

import (
	"net/http"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// A limit of 0 on the size of its files makes every write of the process fail, as on a disk that is full or read-only.
func TestWithoutADiskIntentsGet503AndTheLoopRunsOn(t *testing.T) {
	t.Parallel()
	network := servicetest.Listening(t)
	config := writeConfig(t, network, "")
	s := serve(t, config)
	id := s.create(t, "robots", 30).ID
	s.await(t, id, "the slice converges", func(got api.Slice) bool { return converged(network, got) })
	limitFiles := func(size uint64) {
		t.Helper()
		if err := unix.Prlimit(s.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil); err != nil {
			t.Fatal(err)
		}
	}

	limitFiles(0)
	reply, err := s.CreateSliceWithResponse(t.Context(), nil, api.SliceRequest{Profile: latencyProfile(40)})
	if err != nil || reply.StatusCode() != http.StatusServiceUnavailable {
		t.Fatalf("create: %v, %+v", err, reply)
	}
	network.SetRound(1)
	s.await(t, id, "the fade is repaired", func(got api.Slice) bool {
		truth, _ := network.Truth(id, slice.Downlink)
		return truth.LatencyMs <= 30 && got.SLAStatus == "met"
	})
	// That repair may have come before the monitor was sure. This breach has no repair.
	network.Domain("ran").Degrade(1.5)
	s.await(t, id, "the SLA is out of reach", func(got api.Slice) bool { return got.SLAStatus == "infeasible" })
	network.Domain("ran").Degrade(1)
	s.await(t, id, "the SLA is met again", func(got api.Slice) bool { return got.SLAStatus == "met" })

	limitFiles(unix.RLIM_INFINITY)
	s.create(t, "later", 40)
	testenv.Eventually(t, "the breach's alarm is written after all", func() bool {
		all := true
		alarms, err := s.ListAlarmsWithResponse(t.Context(), &api.ListAlarmsParams{IncludeCleared: &all})
		return err == nil && alarms.JSON200 != nil && len(alarms.JSON200.Items) > 0
	})
	s.stop(t)
	if stored := serve(t, config).list(t); len(stored) != 2 {
		t.Errorf("%d slices are stored, of the two that were accepted", len(stored))
	}
}

package e2e

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

var kills = flag.Int("kills", 20, "how often the crash test kills the service")

// caller is an OSS with slices of its own. A request that a crash left
// unanswered is repeated until it is answered, so it knows what must hold.
type caller struct {
	name     string
	rng      *rand.Rand
	slaMs    map[string]float64
	deleted  []string
	requests int
	pending  func(context.Context, client) (answered bool)
	t        *testing.T
}

// step makes one request, and reports whether it was answered.
func (c *caller) step(ctx context.Context, service client) bool {
	if c.pending == nil {
		c.pending = c.nextRequest()
	}
	if !c.pending(ctx, service) {
		return false
	}
	c.pending = nil
	return true
}

func (c *caller) nextRequest() func(context.Context, client) bool {
	c.requests++
	ids, sla := slices.Sorted(maps.Keys(c.slaMs)), float64(30+c.rng.IntN(50))
	if c.rng.IntN(12) >= len(ids) {
		key := fmt.Sprint(c.name, "-", c.requests)
		return func(ctx context.Context, service client) bool {
			reply, err := service.CreateSliceWithResponse(ctx, &api.CreateSliceParams{IdempotencyKey: &key}, api.SliceRequest{Profile: latencyProfile(sla), Force: true})
			if err == nil && c.expect(reply.StatusCode(), reply.Body, http.StatusCreated) {
				c.slaMs[reply.JSON201.ID] = sla
			}
			return err == nil
		}
	}
	id, tries := ids[c.rng.IntN(len(ids))], 0
	if c.rng.IntN(2) == 0 {
		return func(ctx context.Context, service client) bool {
			force := true
			reply, err := service.UpdateSliceWithApplicationMergePatchPlusJSONBodyWithResponse(ctx, id, &api.UpdateSliceParams{Force: &force}, api.SlicePatch{Profile: latencyProfile(sla)})
			if err == nil && c.expect(reply.StatusCode(), reply.Body, http.StatusOK) {
				c.slaMs[id] = sla
			}
			return err == nil
		}
	}
	return func(ctx context.Context, service client) bool {
		reply, err := service.DeleteSliceWithResponse(ctx, id, nil)
		if tries++; err != nil {
			return false
		}
		// Only a repeated delete may find the slice gone.
		if tries > 1 && reply.StatusCode() == http.StatusNotFound || c.expect(reply.StatusCode(), reply.Body, http.StatusAccepted) {
			delete(c.slaMs, id)
			c.deleted = append(c.deleted, id)
		}
		return true
	}
}

func (c *caller) expect(status int, body []byte, want int) bool {
	if status != want {
		c.t.Errorf("status %d, want %d: %s", status, want, body)
	}
	return status == want
}

func TestKillsAtRandomMomentsLoseNothingAndLeakNothing(t *testing.T) {
	t.Parallel()
	network := servicetest.Listening(t)
	// Slow pushes keep more of them under way at each kill.
	network.Domain("core").SetFault(sim.Fault{Kind: sim.Slow, On: sim.Pushes, Delay: 10 * time.Millisecond, Share: 0.5})
	config := writeConfig(t, network, "")
	rng := rand.New(rand.NewPCG(1, 0))
	callers := make([]*caller, 3)
	for i := range callers {
		callers[i] = &caller{t: t, name: fmt.Sprint("oss", i), rng: rand.New(rand.NewPCG(2, uint64(i))), slaMs: map[string]float64{}}
	}

	for kill := range *kills {
		if kill%5 == 0 { // also while it starts, the first time amid its migration
			starting := start(t, exec.Command(binary("nsmf"), "serve", "--config", config, "--listen", "127.0.0.1:0"))
			time.Sleep(time.Duration(rng.IntN(60)) * time.Millisecond)
			starting.kill()
		}
		s := serve(t, config)
		var calling sync.WaitGroup
		for _, c := range callers {
			calling.Go(func() {
				for c.step(t.Context(), s.client) {
					time.Sleep(5 * time.Millisecond)
				}
			})
		}
		time.Sleep(time.Duration(rng.IntN(300)) * time.Millisecond)
		s.kill()
		calling.Wait()
	}

	s := serve(t, config)
	want, requests, deleted := map[string]float64{}, 0, 0
	for _, c := range callers {
		if !c.step(t.Context(), s.client) {
			t.Fatal("a request went unanswered")
		}
		maps.Copy(want, c.slaMs)
		requests, deleted = requests+c.requests, deleted+len(c.deleted)
	}
	var problem string
	defer func() {
		t.Logf("%d kills, %d requests, %d slices deleted, %d left. %s", *kills, requests, deleted, len(want), problem)
	}()
	testenv.Eventually(t, "the callers, the store and the domains agree", func() bool {
		problem = disagreement(network, s.list(t), want)
		return problem == ""
	})
}

func disagreement(network *sim.Network, stored []api.Slice, wantSLAs map[string]float64) string {
	got := map[string]float64{}
	for _, s := range stored {
		if got[s.ID] = *s.Profile.DLLatency; s.State != "active" {
			return fmt.Sprintf("Slice %s is %s.", s.ID, s.State)
		}
		if truth, whole := network.Truth(s.ID, "dl"); !whole || truth.LatencyMs > *s.Profile.DLLatency {
			return fmt.Sprintf("Slice %s has an SLA of %g ms and targets of %v.", s.ID, *s.Profile.DLLatency, truth.TargetsMs)
		}
	}
	if !maps.Equal(got, wantSLAs) {
		return fmt.Sprintf("The store has %v, not %v.", got, wantSLAs)
	}
	for _, d := range network.Domains() {
		for _, subnet := range network.Domain(d.Name).Subnets() {
			if _, wanted := wantSLAs[subnet.SliceID]; !wanted {
				return fmt.Sprintf("Subnet %s is an orphan.", subnet.ID)
			}
		}
	}
	return ""
}

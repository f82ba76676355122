package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestLifeOfASubnetOverHTTP(t *testing.T) {
	n := newTestNetwork(t, exact, Options{})
	must(t, n.Listen("", 0))
	settings := config.Default()
	settings.Domains = n.Domains()
	must(t, settings.Validate())

	const id = `a/b,c=d "é"`
	for domain := range n.domains {
		c := connect(t, n, domain)
		subnet := c.subnet(id, 14_201, 9_000)
		must(t, c.Create(t.Context(), subnet))
		must(t, c.Create(t.Context(), subnet))
		feedback := c.poll(id, "other")
		equal(t, "samples in both directions", len(feedback.Samples), 2)
		equal(t, "downlink latency", feedback.Samples[0].LatencyMs, 14.201)
		equal(t, "uplink target", feedback.Samples[1].TargetMs, 9)
		equal(t, "loss", feedback.Samples[0].HasLoss, c.name == "transport")
		equal(t, "unknown", strings.Join(feedback.Unknown, " "), "other-"+c.name)

		subnet.Targets[0] = 0
		must(t, c.Update(t.Context(), subnet))
		feedback = c.poll(id)
		equal(t, "samples after the downlink went", len(feedback.Samples), 1)
		equal(t, "direction", feedback.Samples[0].Direction, slice.Uplink)

		for _, subnet.Locked = range []bool{true, false} {
			must(t, c.Update(t.Context(), subnet))
			feedback = c.poll(id)
			equal(t, "silent", len(feedback.Samples)+len(feedback.Unknown) == 0, subnet.Locked)
		}

		must(t, c.Delete(t.Context(), subnet.ID))
		must(t, c.Delete(t.Context(), subnet.ID))
		equal(t, "subnets left", len(c.domain.Subnets()), 0)
		equal(t, "counters", c.domain.Counters(), Counters{Polls: 4, Pushes: 7, Samples: 4})
	}
}

func TestSamplesNameTheTargetInForce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := connect(t, newTestNetwork(t, exact, Options{ApplyDelay: time.Second}), 0)
		must(t, c.create("a", 10_000))
		equal(t, "samples before the first target", len(c.poll("a").Samples), 0)
		time.Sleep(time.Second)
		must(t, c.update("a", 12_000))
		time.Sleep(time.Second / 2)
		must(t, c.update("a", 14_000))
		for _, want := range []float64{10, 12, 14} {
			equal(t, "target", c.poll("a").Samples[0].TargetMs, want)
			time.Sleep(time.Second / 2)
		}
	})
}

func TestHookSeesEveryStepInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newTestNetwork(t, exact, Options{ApplyDelay: time.Second})
		ran, core, start := connect(t, n, 0), connect(t, n, 2), time.Now()
		ran.domain.SetApplyDelay(3 * time.Second)
		var seen []string
		n.SetHook(func(e Event) {
			n.Round() // A hook may call back.
			seen = append(seen, fmt.Sprint(e.Time.Sub(start), " ", e.Kind, " ", e.Domain, e.Subnets[0].InForce[0], e.Subnets[2].InForce[0]))
		})
		must(t, ran.create("a", 10))
		must(t, core.create("a", 20))
		time.Sleep(time.Minute)
		must(t, ran.update("a", 30))
		must(t, ran.Delete(t.Context(), "a-ran"))
		time.Sleep(time.Minute)
		core.domain.Restart()
		want := []string{
			"0s accepted 0 0 0", "0s accepted 2 0 0", "1s applied 2 0 20", "3s applied 0 10 20",
			"1m0s accepted 0 10 20", "1m0s deleted 0 0 20", "2m0s lost 2 0 0",
		}
		if !slices.Equal(seen, want) {
			t.Errorf("got %q\nwant %q", seen, want)
		}
		equal(t, "unknown after a restart", len(core.poll("a").Unknown), 1)
		equal(t, "update after a restart", nssmfclient.KindOf(core.update("a", 20)), nssmfclient.NotFound)
	})
}

func TestTruthFollowsRoundsAndDegradation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newTestNetwork(t, exact, Options{RoundDuration: time.Second})
		for domain := range n.domains {
			_, complete := n.Truth("a", slice.Downlink)
			equal(t, "truth of a slice half made", complete, false)
			must(t, connect(t, n, domain).create("a", 10_000))
		}
		latency := func() float64 { split, _ := n.Truth("a", slice.Downlink); return split.LatencyMs }
		equal(t, "at first", latency(), 30)
		time.Sleep(10 * time.Second)
		equal(t, "in the fade", latency(), 39)
		n.SetRound(0)
		n.Domain("core").Degrade(2)
		equal(t, "degraded", latency(), 40)
		equal(t, "degraded sample", connect(t, n, 2).poll("a").Samples[0].LatencyMs, 20)
	})
}

func TestRefusals(t *testing.T) {
	n := newTestNetwork(t, exact, Options{RefuseUnreachable: true})
	ran, transport := connect(t, n, 0), connect(t, n, 1)
	equal(t, "below the best latency", nssmfclient.KindOf(ran.create("a", 6_999)), nssmfclient.Refused)
	equal(t, "subnets after a refusal", len(ran.domain.Subnets()), 0)
	must(t, ran.create("a", 7_000))

	n.SetRound(10)
	equal(t, "in the fade", nssmfclient.KindOf(ran.update("a", 12_000)), nssmfclient.Refused)
	must(t, ran.update("a", 7_000))
	equal(t, "refusals", ran.domain.Counters().Refusals, 2)

	transport.domain.SetFloor(9)
	equal(t, "below a floor", nssmfclient.KindOf(transport.create("a", 8_000)), nssmfclient.Refused)
	transport.domain.SetFloor(0)
	must(t, transport.create("a", 8_000))
}

func TestScaleAndNoiseFollowSeedAndSlice(t *testing.T) {
	first := func(seed uint64, order ...string) float64 {
		n := newTestNetwork(t, noisy, Options{Seed: seed})
		ran, core := connect(t, n, 0), connect(t, n, 1)
		latencies := map[string]float64{}
		for _, id := range order {
			must(t, ran.create(id, 1_000))
			must(t, core.create(id, 1_000))
			latencies[id] = ran.poll(id).Samples[0].LatencyMs
			split, _ := n.Truth(id, slice.Downlink)
			equal(t, "one scale in both domains", split.Cost, 2*n.Tenant(id).Scale)
			equal(t, "the sample shows the scale", math.Abs(core.poll(id).Samples[0].Cost-split.Cost/2) < 1e-6, true)
		}
		equal(t, "slices differ", n.Tenant("a") != n.Tenant("b"), true)
		return latencies["a"]
	}
	equal(t, "the same seed", first(1, "a", "b"), first(1, "b", "a"))
	equal(t, "another seed differs", first(1, "a") != first(2, "a"), true)
}

func TestSLAHintSizesNoise(t *testing.T) {
	n := newTestNetwork(t, "slaMs: [1000]\ndomains: [{name: ran, kind: ran, latency: x, cost: 1, noise: {shareOfMax: 0.1}}]", Options{})
	c := connect(t, n, 0)
	must(t, c.create("a", 5_000))
	for hint, want := range map[float64]float64{0: 100, 10: 1} {
		n.SetSLA("a", hint)
		squares := 0.0
		for range 200 {
			squares += math.Pow(c.poll("a").Samples[0].LatencyMs-5, 2)
		}
		if deviation := math.Sqrt(squares / 200); math.Abs(deviation/want-1) > 0.3 {
			t.Errorf("with a hint of %g the deviation is %g, want about %g", hint, deviation, want)
		}
	}
}

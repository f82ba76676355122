package sim

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
)

func TestEveryFault(t *testing.T) {
	const unavailable, malformed = nssmfclient.Unavailable, nssmfclient.Malformed
	outcomes := map[FaultKind]struct {
		push, poll nssmfclient.ErrorKind
		lands      bool
	}{
		Down: {unavailable, unavailable, false}, Slow: {unavailable, unavailable, false}, Hang: {unavailable, unavailable, false},
		Throttle: {unavailable, unavailable, false}, Fail: {unavailable, unavailable, false},
		LostReply: {unavailable, unavailable, true}, Late: {unavailable, "", true},
		Malformed: {"", malformed, true}, Huge: {"", malformed, true},
		Repeat: {lands: true}, Foreign: {lands: true}, Absurd: {lands: true}, SkewedClock: {lands: true},
	}
	for _, kind := range FaultKinds() {
		for _, on := range []Calls{AllCalls, Pushes, Polls} {
			synctest.Test(t, func(t *testing.T) {
				want := outcomes[kind]
				switch on {
				case Pushes:
					want.poll = ""
				case Polls:
					want.push, want.lands = "", true
				}
				n := newTestNetwork(t, exact, Options{})
				for domain := range n.domains {
					c := connect(t, n, domain)
					c.domain.SetFault(Fault{Kind: kind, On: on, Delay: time.Minute})
					equal(t, string(kind)+" push", nssmfclient.KindOf(c.create("a", 10_000)), want.push)
					_, err := c.tryPoll("a")
					equal(t, string(kind)+" poll", nssmfclient.KindOf(err), want.poll)
					time.Sleep(time.Hour)
					_, landed := c.domain.Subnet("a")
					equal(t, string(kind)+" lands", landed, want.lands)
				}
			})
		}
	}
}

func TestFaultsOverHTTP(t *testing.T) {
	n := newTestNetwork(t, exact, Options{})
	must(t, n.Listen("", 0))
	c := connect(t, n, 0)
	for kind, want := range map[FaultKind]nssmfclient.ErrorKind{Down: nssmfclient.Unavailable, Huge: nssmfclient.Malformed} {
		c.domain.SetFault(Fault{Kind: kind})
		_, err := c.tryPoll("a")
		equal(t, string(kind), nssmfclient.KindOf(err), want)
	}
}

func TestLatePushBringsBackADeletedSubnet(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := connect(t, newTestNetwork(t, exact, Options{}), 1)
		c.domain.SetFault(Fault{Kind: Late, Delay: time.Minute, Count: 1})
		equal(t, "create", nssmfclient.KindOf(c.create("a", 10_000)), nssmfclient.Unavailable)
		must(t, c.Delete(t.Context(), "a-transport"))
		equal(t, "subnets at first", len(c.domain.Subnets()), 0)
		time.Sleep(time.Minute)
		equal(t, "samples later", len(c.poll("a").Samples), 1)
	})
}

func TestFaultsInSamples(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := connect(t, newTestNetwork(t, noisy, Options{}), 0)
		must(t, c.create("a", 20_000))
		under := func(f Fault) nssmfclient.Feedback {
			time.Sleep(time.Second)
			c.domain.SetFault(f)
			return c.poll("a")
		}
		first := under(Fault{}).Samples[0]
		equal(t, "repeated", under(Fault{Kind: Repeat}).Samples[0], first)
		equal(t, "skew", time.Until(under(Fault{Kind: SkewedClock, Delay: -time.Hour}).Samples[0].Time), -time.Hour)
		foreign := under(Fault{Kind: Foreign})
		equal(t, "foreign", [3]int{len(foreign.Samples), len(foreign.Unknown), foreign.Dropped}, [3]int{0, 0, 1})
		equal(t, "absurd", under(Fault{Kind: Absurd}).Samples[0].LatencyMs > 1e6, true)
		equal(t, "absurd only once", c.poll("a").Samples[0].LatencyMs < 100, true)
		equal(t, "slow but in time", len(under(Fault{Kind: Slow, Delay: time.Second}).Samples), 1)
	})
}

func TestThrottleStrikesItsShare(t *testing.T) {
	c := connect(t, newTestNetwork(t, exact, Options{}), 0)
	c.domain.SetFault(Fault{Kind: Throttle, Delay: 1500 * time.Millisecond, Share: 0.25})
	struck := 0
	for range 400 {
		_, err := c.tryPoll()
		if failure, ok := errors.AsType[*nssmfclient.Error](err); ok {
			equal(t, "Retry-After", failure.RetryAfter, 2*time.Second)
			struck++
		}
	}
	if struck < 70 || struck > 130 {
		t.Errorf("struck %d of 400 calls, want about 100", struck)
	}
}

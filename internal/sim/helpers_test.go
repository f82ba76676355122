package sim

import (
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// exact has no noise, so that a sample can be told from its formula.
const exact = `
slaMs: [30]
domains:
  - {name: ran, kind: ran, latency: "max(x, 7)", cost: "7 / max(x, 7)"}
  - {name: transport, kind: transport, latency: "max(x, 4)", cost: "4 / max(x, 4)", loss: 0.001}
  - {name: core, kind: core, latency: "max(x, 1)", cost: "1 / max(x, 1)"}
changes:
  - {round: 10, domain: ran, latency: "max(x, 19)"}
`

const noisy = `
slaMs: [30]
sliceScale: [0.5, 2]
domains:
  - {name: ran, kind: ran, latency: "max(x, 7 * s)", cost: "s", noise: {shareOfValue: 0.1}}
  - {name: core, kind: core, latency: "x", cost: "s"}
`

func newTestNetwork(t testing.TB, yaml string, opts Options) *Network {
	t.Helper()
	sc, err := scenario.Parse([]byte(yaml), "")
	must(t, err)
	n := NewNetwork(sc, opts)
	t.Cleanup(n.Close)
	return n
}

// caller drives one domain through the real client.
type caller struct {
	*nssmfclient.Client
	t      testing.TB
	name   string
	domain *NSSMF
}

// connect goes over TCP once the network listens, and else through memory.
func connect(t testing.TB, n *Network, domain int) caller {
	t.Helper()
	settings, opts := n.Domains()[domain], nssmfclient.Options{Transport: n.Transport(), DomainCount: len(n.domains)}
	if len(n.servers) > 0 {
		opts.Transport, settings.Timeout = nil, time.Minute
	}
	client, err := nssmfclient.New(settings, opts)
	must(t, err)
	t.Cleanup(client.Close)
	return caller{client, t, settings.Name, n.domains[domain]}
}

func (c caller) subnet(sliceID string, downlink, uplink int64) nssmfclient.Subnet {
	return nssmfclient.Subnet{
		ID: slice.SubnetID(sliceID, c.name), Targets: [2]int64{downlink, uplink},
		Profile: slice.Profile{PLMNInfoList: []slice.PLMNInfo{{PLMN: slice.PLMN{MCC: "001", MNC: "01"}, SNSSAI: slice.SNSSAI{SST: 1}}}},
	}
}

func (c caller) create(sliceID string, downlink int64) error {
	return c.Create(c.t.Context(), c.subnet(sliceID, downlink, 0))
}

func (c caller) update(sliceID string, downlink int64) error {
	return c.Update(c.t.Context(), c.subnet(sliceID, downlink, 0))
}

func (c caller) tryPoll(sliceIDs ...string) (feedback nssmfclient.Feedback, err error) {
	var ids []string
	for _, id := range sliceIDs {
		ids = append(ids, slice.SubnetID(id, c.name))
	}
	err = c.Poll(c.t.Context(), ids, &feedback)
	return feedback, err
}

func (c caller) poll(sliceIDs ...string) nssmfclient.Feedback {
	c.t.Helper()
	feedback, err := c.tryPoll(sliceIDs...)
	must(c.t, err)
	return feedback
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

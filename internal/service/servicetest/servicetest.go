// Package servicetest runs the real service and simulated domains on loopback, for tests.
package servicetest

import (
	"context"
	"net"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/service"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// The epochs of a test service.
const (
	DecisionEpoch = 60 * time.Millisecond
	QueryEpoch    = 20 * time.Millisecond
)

// Scenario has floors of 7, 4 and 1 ms. From round 1 the radio's is 19 ms, and from round 2 it is 7 ms again.
const Scenario = `
slaMs: [30]
domains:
  - {name: ran, kind: ran, latency: "max(x, 7)", cost: "7 / max(x, 7)", noise: {shareOfValue: 0.05}}
  - {name: transport, kind: transport, latency: "max(x, 4)", cost: "4 / max(x, 4)", noise: {shareOfValue: 0.03}}
  - {name: core, kind: core, latency: "max(x, 1)", cost: "1 / max(x, 1)", noise: {shareOfValue: 0.02}}
changes:
  - {round: 1, domain: ran, latency: "max(1.25 * x, 19)", cost: "19 / max(1.25 * x, 19)"}
  - {round: 2, domain: ran, latency: "max(x, 7)", cost: "7 / max(x, 7)"}
`

// Rig is a running service with its domains.
type Rig struct {
	URL     string
	Network *sim.Network
	Service *service.Service
	Config  config.Config
	// Logs holds every line that the service has logged.
	Logs *observer.ObservedLogs
	// Stop stops the service cleanly. The end of the test does so too.
	Stop func()
}

// NewNetwork makes a scenario's domains, whose rounds only SetRound advances.
func NewNetwork(t testing.TB, yaml string, opts sim.Options) *sim.Network {
	t.Helper()
	sc, err := scenario.Parse([]byte(yaml), ".")
	if err != nil {
		t.Fatal(err)
	}
	network := sim.NewNetwork(sc, opts)
	t.Cleanup(network.Close)
	return network
}

// Listening is Scenario's domains on loopback.
func Listening(t testing.TB) *sim.Network {
	t.Helper()
	network := NewNetwork(t, Scenario, sim.Options{Seed: 1, ApplyDelay: 5 * time.Millisecond})
	if err := network.Listen("", 0); err != nil {
		t.Fatal(err)
	}
	return network
}

// Config has short epochs, a store of the test's own, and the network's domains.
func Config(t testing.TB, network *sim.Network) config.Config {
	cfg := config.Default()
	cfg.Server.Listen = "127.0.0.1:0"
	cfg.Store.URL = "sqlite:" + filepath.Join(t.TempDir(), "nsmf.db")
	cfg.Decomposition.DecisionEpoch = DecisionEpoch
	cfg.Domains = network.Domains()
	for i := range cfg.Domains {
		cfg.Domains[i].QueryEpoch = QueryEpoch
	}
	return cfg
}

// Start runs a service on Scenario's domains until the test ends.
func Start(t testing.TB, changes ...func(*config.Config)) *Rig {
	t.Helper()
	network := Listening(t)
	cfg := Config(t, network)
	for _, change := range changes {
		change(&cfg)
	}
	return StartOn(t, network, cfg)
}

// StartOn runs a service with a given network and configuration, such as a stopped rig's.
func StartOn(t testing.TB, network *sim.Network, cfg config.Config) *Rig {
	t.Helper()
	listener, err := net.Listen("tcp", cfg.Server.Listen)
	if err != nil {
		t.Fatal(err)
	}
	core, logs := observer.New(zap.DebugLevel)
	s, err := service.New(t.Context(), cfg, service.Options{Log: zap.New(core), Version: "test"})
	if err != nil {
		_ = listener.Close()
		t.Fatal(err)
	}

	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan error, 1)
	go func() { stopped <- s.Run(ctx, listener) }()
	rig := &Rig{URL: "http://" + listener.Addr().String(), Network: network, Service: s, Config: cfg, Logs: logs}
	if cfg.Server.TLS.CertFile != "" {
		rig.URL = "https://" + listener.Addr().String()
	}
	rig.Stop = sync.OnceFunc(func() {
		cancel()
		if err := <-stopped; err != nil {
			t.Errorf("the service stopped with: %v", err)
		}
	})
	t.Cleanup(rig.Stop)
	testenv.Eventually(t, "the service is ready", func() bool { return s.Orchestrator().Ready(ctx) == nil })
	return rig
}

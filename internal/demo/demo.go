// Package demo runs the real service against simulated domains, and tells what happens.
//
// It is a client like any other: what it says of the service comes from the
// public API. What it says of the network comes from the simulator, whose true
// values the service never sees.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/service"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/version"
)

// The decision epoch's default and its least value.
const (
	DefaultEpoch = 150 * time.Millisecond
	MinEpoch     = 10 * time.Millisecond
)

// Options say what to run, and for how long.
type Options struct {
	// ScenarioFile is empty for the demo's own network.
	ScenarioFile string
	Epoch        time.Duration
	Seed         uint64
	// Rounds and Duration end the demo, whichever comes first. 0 does not.
	Rounds   int
	Duration time.Duration
	// Out takes the account. The demo ends when it cannot be written.
	Out io.Writer
	Log *zap.Logger
}

// Run serves on listener until a limit is reached or ctx ends. It then writes
// the summary, and removes its store.
func Run(ctx context.Context, listener net.Listener, opts Options) (summary Summary, err error) {
	story, err := loadStory(opts.ScenarioFile)
	if err != nil {
		return summary, err
	}
	network := sim.NewNetwork(story.scenario, sim.Options{Seed: opts.Seed, ApplyDelay: opts.Epoch / 10})
	defer network.Close()
	if err := network.Listen("", 0); err != nil {
		return summary, err
	}
	dir, err := os.MkdirTemp("", "nsmf-demo-")
	if err != nil {
		return summary, fmt.Errorf("make a temporary store: %w", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	cfg := configure(story, network, listener.Addr(), dir, opts.Epoch)
	if err := cfg.Validate(); err != nil {
		return summary, fmt.Errorf("the service cannot run this scenario:\n%w", err)
	}
	controls := newControls(story.scenario, network)

	// The service outlives an interrupt, so that it is not what cuts the account short.
	serving, stopService := context.WithCancel(context.WithoutCancel(ctx))
	defer stopService()
	s, err := service.New(serving, cfg, service.Options{Log: opts.Log, Version: version.String(), Demo: controls.routes()})
	if err != nil {
		return summary, err
	}
	ctx, end := context.WithCancel(ctx)
	defer end()
	stopped := make(chan error, 1)
	go func() {
		stopped <- s.Run(serving, listener)
		end()
	}()

	show := newShow(story, network, controls, reachableURL(listener.Addr()), opts)
	show.introduce(!cfg.Server.IsLoopback())
	summary, err = show.run(ctx)
	show.client.close()
	stopService()
	return summary, errors.Join(err, <-stopped)
}

func configure(story story, network *sim.Network, listen net.Addr, dir string, epoch time.Duration) config.Config {
	cfg := config.Default()
	cfg.Server.Listen = listen.String()
	if !cfg.Server.IsLoopback() {
		// Strangers may play with the simulation, but not have it post to this machine's ports.
		cfg.Server.AllowUnauthenticated, cfg.Notifications.Allow = true, nil
	}
	cfg.Store.URL = "sqlite:" + filepath.Join(dir, "nsmf.db")
	cfg.Decomposition.DecisionEpoch = epoch
	cfg.Domains = network.Domains()
	for i, domain := range story.scenario.Domains {
		// With two polls to a round, one that is late does not cost the round.
		cfg.Domains[i].QueryEpoch = max(epoch/time.Duration(max(domain.SamplesPerRound, 2)), MinEpoch)
	}
	return cfg
}

func reachableURL(listen net.Addr) string {
	if at, err := netip.ParseAddrPort(listen.String()); err == nil && at.Addr().IsUnspecified() {
		return fmt.Sprintf("http://127.0.0.1:%d", at.Port())
	}
	return "http://" + listen.String()
}

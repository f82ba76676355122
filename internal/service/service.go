// Package service wires the store, the orchestrator, the notifier and the
// server into one running whole.
package service

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server"
	"github.com/odin-nsmf/nsmf/internal/server/console"
	"github.com/odin-nsmf/nsmf/internal/server/mns"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Options are what a service takes besides its configuration.
type Options struct {
	Log     *zap.Logger
	Version string
	// Demo, if set, serves the demo's controls.
	Demo http.Handler
	// Transport, if set, carries every call to the domains.
	Transport http.RoundTripper
}

// Service is one replica of nsmf.
type Service struct {
	store        *slicestore.Store
	orchestrator *orchestrator.Orchestrator
	notifier     *notify.Notifier
	server       *server.Server
}

// New opens the store and builds the rest on it. Run closes it.
func New(ctx context.Context, cfg config.Config, opts Options) (*Service, error) {
	store, err := slicestore.Open(ctx, cfg.Store, opts.Log)
	if err != nil {
		return nil, err
	}
	s := &Service{store: store}
	if err := s.build(ctx, cfg, opts); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	return s, nil
}

func (s *Service) build(ctx context.Context, cfg config.Config, opts Options) (err error) {
	registry := newRegistry(opts.Version)
	s.orchestrator, err = orchestrator.New(ctx, orchestrator.Options{
		Config: cfg, Store: s.store, Log: opts.Log, Metrics: registry, Transport: opts.Transport,
	})
	if err != nil {
		return err
	}
	s.notifier, err = notify.New(s.store, cfg.Notifications, cfg.Limits, mns.RenderNotification, s.orchestrator.Holds, opts.Log, registry)
	if err != nil {
		return fmt.Errorf("notifications: %w", err)
	}
	s.server, err = server.New(server.Options{
		Config: cfg, Orchestrator: s.orchestrator, Notifier: s.notifier, Store: s.store,
		Log: opts.Log, Registry: registry, Version: opts.Version, Demo: opts.Demo, Console: console.Handler(),
		ThreeGPP: mns.New(s.orchestrator, s.notifier, s.store, opts.Log), ThreeGPPError: mns.WriteError,
	})
	return err
}

func newRegistry(version string) *prometheus.Registry {
	build := prometheus.NewGauge(prometheus.GaugeOpts{
		Name: "nsmf_build_info", Help: "Always 1, labelled with the version.", ConstLabels: prometheus.Labels{"version": version},
	})
	build.Set(1)
	registry := prometheus.NewRegistry()
	registry.MustRegister(build, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return registry
}

// Run serves and orchestrates until ctx ends or a part fails. Requests and
// pushes under way then finish, and what was learned is saved.
func (s *Service) Run(ctx context.Context, listener net.Listener) error {
	parts, ctx := errgroup.WithContext(ctx)
	parts.Go(func() error { return s.orchestrator.Run(ctx) })
	parts.Go(func() error { return s.notifier.Run(ctx) })
	parts.Go(func() error { return s.server.Serve(ctx, listener) })
	return errors.Join(parts.Wait(), s.store.Close())
}

// Handler serves every route.
func (s *Service) Handler() http.Handler { return s.server.Handler() }

// Orchestrator is the service's orchestrator.
func (s *Service) Orchestrator() *orchestrator.Orchestrator { return s.orchestrator }

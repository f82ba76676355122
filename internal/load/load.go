// Package load fills a running service with slices and measures how it keeps up.
package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
)

// Options describe one run.
type Options struct {
	Server string
	Token  string
	Slices int
	// LatenciesMs are the SLAs, which the slices take in turn.
	LatenciesMs []float64
	// Window is the length of each measurement.
	Window time.Duration
	// Settle, unless 0, is the wait before a second measurement.
	Settle time.Duration
	// Churn is how many slices are replaced each second once all are created.
	Churn float64
	// Bare, if set, are the domains that the bare poller measures against.
	Bare []config.Domain
	// StoreFile, if set, is the SQLite file whose size is reported.
	StoreFile string
	// Keep leaves the slices in place at the end.
	Keep     bool
	Progress io.Writer
}

type run struct {
	Options
	service *service
	fleet   *fleet
	began   time.Time
}

// Run creates the slices, measures, and deletes them again.
func Run(ctx context.Context, opts Options) (report Report, err error) {
	service, err := connect(ctx, opts.Server, opts.Token)
	if err != nil {
		return report, err
	}
	r := &run{Options: opts, service: service, fleet: &fleet{service: service, latenciesMs: opts.LatenciesMs}, began: time.Now()}
	if !opts.Keep {
		defer func() { err = errors.Join(err, r.cleanUp(ctx)) }()
	}

	report.Slices = opts.Slices
	if report.Idle, err = r.measureIdle(ctx); err != nil {
		return report, err
	}
	if report.CreatesPerSecond, err = r.fill(ctx); err != nil {
		return report, err
	}
	if opts.Churn > 0 {
		stop := r.fleet.churn(ctx, opts.Churn)
		defer func() { err = errors.Join(err, stop()) }()
	}

	learning, err := r.measure(ctx, "learning")
	if report.Windows = append(report.Windows, learning); err != nil || opts.Settle == 0 {
		return report, err
	}
	if _, err := r.watch(ctx, "settling", opts.Settle); err != nil {
		return report, err
	}
	settled, err := r.measure(ctx, "settled")
	report.Windows = append(report.Windows, settled)
	return report, err
}

func (r *run) say(format string, args ...any) {
	fmt.Fprintf(r.Progress, "%7s  %s\n", time.Since(r.began).Round(time.Second), fmt.Sprintf(format, args...))
}

// measureIdle reads one slice on a service that has no other of ours.
func (r *run) measureIdle(ctx context.Context) (Latency, error) {
	if err := r.fleet.grow(ctx, 1); err != nil {
		return Latency{}, err
	}
	r.say("reading a slice on the idle service")
	stop := r.fleet.probe(ctx)
	err := pause(ctx, min(r.Window, idleWindow))
	latency, probeErr := stop()
	return latency, errors.Join(err, probeErr)
}

// fill creates the slices, and waits until none is provisioning.
func (r *run) fill(ctx context.Context) (perSecond float64, err error) {
	began := time.Now()
	for r.fleet.size() < r.Slices {
		if err := r.fleet.grow(ctx, min(r.Slices-r.fleet.size(), max(r.Slices/10, 1000))); err != nil {
			return 0, err
		}
		r.say("created %d of %d slices", r.fleet.size(), r.Slices)
	}
	perSecond = float64(r.Slices-1) / time.Since(began).Seconds()
	return perSecond, r.drain(ctx, "provisioning")
}

// drain waits until no slice is in a state.
func (r *run) drain(ctx context.Context, state string) error {
	for said := time.Now(); ; {
		s, err := r.service.scrape(ctx)
		if err != nil || s.slices[state] == 0 {
			return err
		}
		if time.Since(said) >= scrapeInterval {
			said = time.Now()
			r.say("%.0f slices are still %s", s.slices[state], state)
		}
		if err := pause(ctx, min(time.Second, r.service.decisionEpoch)); err != nil {
			return fmt.Errorf("%.0f slices were still %s: %w", s.slices[state], state, err)
		}
	}
}

// cleanUp deletes the slices, even after an interrupt.
func (r *run) cleanUp(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpLimit)
	defer cancel()
	r.say("deleting %d slices", r.fleet.size())
	if err := r.fleet.clear(ctx); err != nil {
		return fmt.Errorf("delete the slices: %w", err)
	}
	return r.drain(ctx, "deleting")
}

const (
	idleWindow   = 20 * time.Second
	cleanUpLimit = 5 * time.Minute
)

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}

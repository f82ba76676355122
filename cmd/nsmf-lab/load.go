package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/load"
)

type loadFlags struct {
	load.Options
	config       string
	bare, asJSON bool
	timeout      time.Duration
}

func newLoadCommand() *cobra.Command {
	var f loadFlags
	cmd := &cobra.Command{
		Use:   "load",
		Short: "Fill a running service with slices, and measure how it keeps up",
		Long: "Load creates slices on a service whose domains are simulated, measures a window while they\n" +
			"learn and another once they have settled, and deletes them. A token is read from NSMF_TOKEN.",
		Example: "  nsmf-lab sim > load.yaml &\n  nsmf serve --config load.yaml &\n" +
			"  nsmf-lab load --config load.yaml --slices 10000 --duration 1m --settle 3m --bare",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.Server, "server", "", "the service's `URL` (default: where --config listens, else http://127.0.0.1:8080)")
	flags.StringVarP(&f.config, "config", "c", "", "the service's configuration `file`, for --bare and the store's size")
	flags.IntVar(&f.Slices, "slices", 1000, "how many slices to create")
	flags.Float64SliceVar(&f.LatenciesMs, "sla-ms", []float64{30, 35, 40, 45}, "the SLAs, which the slices take in turn")
	flags.DurationVar(&f.Window, "duration", time.Minute, "the length of each measured window")
	flags.DurationVar(&f.Settle, "settle", 0, "wait this long after the first window, then measure a second")
	flags.Float64Var(&f.Churn, "churn", 0, "replace this many slices a second")
	flags.BoolVar(&f.bare, "bare", false, "after each window, do the same polls and pushes with a bare poller")
	flags.BoolVar(&f.Keep, "keep", false, "leave the slices in place")
	flags.BoolVar(&f.asJSON, "json", false, "print JSON instead of a table")
	flags.DurationVar(&f.timeout, "timeout", time.Hour, "give up after this long")
	return cmd
}

func (f *loadFlags) run(cmd *cobra.Command) error {
	if err := f.complete(); err != nil {
		return err
	}
	f.Progress = cmd.ErrOrStderr()
	ctx, cancel := context.WithTimeoutCause(cmd.Context(), f.timeout, fmt.Errorf("--timeout of %s has passed", f.timeout))
	defer cancel()
	report, err := load.Run(ctx, f.Options)
	switch {
	case err != nil:
		return err
	case f.asJSON:
		return json.NewEncoder(cmd.OutOrStdout()).Encode(report)
	default:
		return report.WriteTable(cmd.OutOrStdout())
	}
}

func (f *loadFlags) complete() error {
	switch {
	case f.Slices < 1:
		return errors.New("--slices must be at least 1")
	case len(f.LatenciesMs) == 0 || !(slices.Min(f.LatenciesMs) > 0):
		return errors.New("--sla-ms must list positive latencies")
	case f.Window <= 0:
		return errors.New("--duration must be positive")
	case f.Settle < 0 || !(f.Churn >= 0):
		return errors.New("--settle and --churn must not be negative")
	case f.bare && f.config == "":
		return errors.New("--bare needs --config, to find the domains")
	}
	listen := config.Default().Server.Listen
	if f.config != "" {
		cfg, err := config.Load(f.config, nil)
		if err != nil {
			return err
		}
		listen = cfg.Server.Listen
		if file, isSQLite := strings.CutPrefix(cfg.Store.URL, "sqlite:"); isSQLite {
			f.StoreFile = file
		}
		if f.bare {
			f.Bare = cfg.Domains
		}
	}
	if f.Server == "" {
		f.Server = "http://" + listen
	}
	f.Token = os.Getenv("NSMF_TOKEN")
	return nil
}

package main

import (
	"errors"
	"fmt"
	"net"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/demo"
	"github.com/odin-nsmf/nsmf/internal/service"
)

func newDemoCommand() *cobra.Command {
	var opts demo.Options
	var listen string
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch the service learn on a simulated network",
		Long: "Demo runs the real service against simulated domains on loopback, with a temporary store and a few\n" +
			"slices, and tells what happens. Without --rounds or --duration it runs until it is interrupted.",
		Example: "  nsmf demo\n  nsmf demo --scenario scenarios/radio-bound.yaml --rounds 200",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if err := checkDemoLimits(opts); err != nil {
				return err
			}
			opts.Out = cmd.OutOrStdout()
			if opts.Log, err = service.NewLogger(config.Log{Level: "error", Format: "console"}, cmd.ErrOrStderr()); err != nil {
				return err
			}
			listener, err := listenForDemo(cmd, listen)
			if err != nil {
				return err
			}
			defer listener.Close()

			// The store must not be left behind by a closed terminal or pipe, or by a signal that
			// comes twice, as those of timeout(1) do.
			signal.Ignore(syscall.SIGPIPE)
			ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM)
			defer stop()
			_, err = demo.Run(ctx, listener, opts)
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.ScenarioFile, "scenario", "", "play this scenario `FILE`, with a slice for each of its SLAs")
	flags.StringVar(&listen, "listen", config.Default().Server.Listen, "serve the API and the console at `ADDR`")
	flags.DurationVar(&opts.Duration, "duration", 0, "end after this long, such as 1m")
	flags.IntVar(&opts.Rounds, "rounds", 0, "end after this many rounds")
	flags.DurationVar(&opts.Epoch, "epoch", demo.DefaultEpoch, "the length of a round")
	flags.Uint64Var(&opts.Seed, "seed", 1, "the seed of the simulated noise")
	return cmd
}

func checkDemoLimits(opts demo.Options) error {
	switch {
	case opts.Epoch < demo.MinEpoch:
		return fmt.Errorf("--epoch: must be at least %s", demo.MinEpoch)
	case opts.Rounds < 0:
		return errors.New("--rounds: must not be negative")
	case opts.Duration < 0:
		return errors.New("--duration: must not be negative")
	}
	return nil
}

// listenForDemo falls back on a free port, unless the address was asked for.
func listenForDemo(cmd *cobra.Command, address string) (net.Listener, error) {
	if address == "" {
		return nil, errors.New("--listen: must be a host and a port, such as 127.0.0.1:8080")
	}
	listener, err := net.Listen("tcp", address)
	if err != nil && !cmd.Flags().Changed("listen") {
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "%s is taken, so the demo listens on %s.\n\n", address, listener.Addr())
		}
	}
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	return listener, nil
}

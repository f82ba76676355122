package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/scenarios"
)

type simFlags struct {
	scenario        string
	host, advertise string
	firstPort       int
	network         sim.Options
	decisionEpoch   time.Duration
	queryEpochs     []time.Duration
}

func newSimCommand() *cobra.Command {
	var f simFlags
	cmd := &cobra.Command{
		Use:   "sim",
		Short: "Run simulated domains, and print a configuration that points at them",
		Long: "Runs a scenario's domains as NSSMFs until interrupted, one port each. Standard output is a\n" +
			"configuration for nsmf serve. The domains have no authentication.",
		Example: "  nsmf-lab sim --scenario scenarios/fleet.yaml > sim.yaml\n  nsmf serve --config sim.yaml   # in another terminal",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("round") {
				f.network.RoundDuration = f.decisionEpoch
			}
			return f.run(cmd)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.scenario, "scenario", "channel-fade", "scenario `file`, or the name of a built-in one such as fleet")
	flags.StringVar(&f.host, "host", "127.0.0.1", "address to listen on")
	flags.StringVar(&f.advertise, "advertise", "", "`host` to name in the configuration (default: the one listened on)")
	flags.IntVar(&f.firstPort, "first-port", 0, "first domain's port, which the others follow (default: any free ports)")
	flags.Uint64Var(&f.network.Seed, "seed", 1, "seed of the noise and of the slices' scales")
	flags.DurationVar(&f.network.ApplyDelay, "apply-delay", 50*time.Millisecond, "time that a target takes to come into force")
	flags.DurationVar(&f.network.RoundDuration, "round", 0, "length of a scenario's round; 0 stays in the first (default: the decision epoch)")
	flags.BoolVar(&f.network.RefuseUnreachable, "refuse", false, "answer 422 to a target below a domain's best latency")
	flags.DurationVar(&f.decisionEpoch, "decision-epoch", time.Second, "decision epoch in the configuration")
	flags.DurationSliceVar(&f.queryEpochs, "query-epoch", nil,
		"query epoch in the configuration, one for all domains or one for each (default: samplesPerRound polls a round, at least 2)")
	return cmd
}

func (f simFlags) run(cmd *cobra.Command) error {
	sc, err := f.loadScenario()
	if err != nil {
		return err
	}
	if err := f.check(len(sc.Domains)); err != nil {
		return err
	}
	network := sim.NewNetwork(sc, f.network)
	defer network.Close()
	if err := network.Listen(f.host, f.firstPort); err != nil {
		return err
	}
	domains := network.Domains()
	for i := range domains {
		domains[i].QueryEpoch = f.queryEpoch(i, sc.Domains[i].SamplesPerRound)
		if address, err := url.Parse(domains[i].URL); err == nil && f.advertise != "" {
			domains[i].URL = "http://" + net.JoinHostPort(f.advertise, address.Port())
		}
	}
	if err := printSimConfig(cmd.OutOrStdout(), f.decisionEpoch, domains); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%d simulated domains are listening on %s. Interrupt to stop.\n", len(domains), f.host)
	<-cmd.Context().Done()
	return nil
}

// loadScenario prefers a file to the built-in scenario of the same name.
func (f simFlags) loadScenario() (*scenario.Scenario, error) {
	if info, err := os.Stat(f.scenario); err != nil || info.IsDir() {
		if builtIn, err := scenarios.Files.ReadFile(f.scenario + ".yaml"); err == nil {
			return scenario.Parse(builtIn, "")
		}
	}
	return scenario.Load(f.scenario)
}

func (f simFlags) check(domains int) error {
	const lastPort = 65535
	switch epochs := len(f.queryEpochs); {
	case f.decisionEpoch <= 0 || slices.ContainsFunc(f.queryEpochs, func(epoch time.Duration) bool { return epoch <= 0 }):
		return errors.New("--decision-epoch and --query-epoch must be positive")
	case f.network.ApplyDelay < 0 || f.network.RoundDuration < 0:
		return errors.New("--apply-delay and --round must not be negative")
	case f.firstPort < 0 || f.firstPort > lastPort-domains+1:
		return fmt.Errorf("--first-port must be from 0 to %d, to leave room for %d domains", lastPort-domains+1, domains)
	case epochs > 1 && epochs != domains:
		return fmt.Errorf("--query-epoch has %d values for %d domains", epochs, domains)
	}
	return nil
}

func (f simFlags) queryEpoch(domain, samplesPerRound int) time.Duration {
	if len(f.queryEpochs) > 0 {
		return f.queryEpochs[min(domain, len(f.queryEpochs)-1)]
	}
	return max(f.decisionEpoch/time.Duration(max(samplesPerRound, 2)), 10*time.Millisecond)
}

// printSimConfig prints nothing that the service would refuse.
func printSimConfig(out io.Writer, decisionEpoch time.Duration, domains []config.Domain) error {
	type domain struct {
		Name        string        `yaml:"name"`
		Kind        config.Kind   `yaml:"kind"`
		URL         string        `yaml:"url"`
		QueryEpoch  time.Duration `yaml:"queryEpoch"`
		MinTargetMs float64       `yaml:"minTargetMs,omitempty"`
		MaxTargetMs float64       `yaml:"maxTargetMs,omitempty"`
	}
	var file struct {
		Decomposition struct {
			DecisionEpoch time.Duration `yaml:"decisionEpoch"`
		} `yaml:"decomposition"`
		Domains []domain `yaml:"domains"`
	}
	file.Decomposition.DecisionEpoch = decisionEpoch
	for _, d := range domains {
		file.Domains = append(file.Domains, domain{d.Name, d.Kind, d.URL, d.QueryEpoch, d.MinTargetMs, d.MaxTargetMs})
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(file), encoder.Close()); err != nil {
		return err
	}
	if _, err := config.Parse(text.Bytes()); err != nil {
		return fmt.Errorf("the flags make a configuration that nsmf would refuse: %w", err)
	}
	_, err := text.WriteTo(out)
	return err
}

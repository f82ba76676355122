package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/eval/figure"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

const defaultEvalPolicy = "odin-safe"

// evalOutput says where an evaluation's rows go.
type evalOutput struct {
	json     bool
	csvFile  string
	plotsDir string
	// conditions are the RAN's, in the heat map.
	conditions []string
}

func newEvalCommand() *cobra.Command {
	var (
		experiment eval.Experiment
		file       string
		output     evalOutput
	)
	cmd := &cobra.Command{
		Use:   "eval --scenario FILE",
		Short: "Measure policies on a simulated network",
		Long: "Measure policies on each SLA of a scenario, by the network's true latency and cost.\n" +
			"The same seed gives the same output, on any number of cores.",
		Example: "  nsmf-lab eval --scenario scenarios/radio-bound.yaml --policy odin-safe,odin,equal --rounds 100",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if experiment.Scenario, err = scenario.Load(file); err != nil {
				return err
			}
			for i, policy := range experiment.Policies {
				experiment.Policies[i] = strings.ToLower(strings.TrimSpace(policy))
			}
			results, err := eval.Run(cmd.Context(), eval.ShowProgress(cmd.ErrOrStderr(), "eval"), experiment)
			if err != nil {
				return err
			}
			if err := output.write(cmd, results[0]); err != nil || output.plotsDir == "" {
				return err
			}
			return output.plot(cmd, experiment, results[0])
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&file, "scenario", "", "the scenario `FILE`")
	flags.StringSliceVar(&experiment.Policies, "policy", []string{defaultEvalPolicy}, "one or more of "+strings.Join(eval.Policies(), ", "))
	flags.IntVar(&experiment.Rounds, "rounds", 100, "decision rounds in a run")
	flags.IntVar(&experiment.Fleet, "fleet", 0, "measure a slice that joins `N` settled ones")
	addRunFlags(flags, &experiment, 10)
	flags.BoolVar(&output.json, "json", false, "print JSON instead of a table")
	flags.StringVar(&output.csvFile, "csv", "", "also write the rows to `FILE`")
	flags.StringVar(&output.plotsDir, "plots", "", "draw figures into `DIR`")
	flags.StringSliceVar(&output.conditions, "ran-conditions", eval.RANConditions(),
		"the conditions of a measured RAN that the heat map compares, best first")
	cobra.CheckErr(cmd.MarkFlagRequired("scenario"))
	cmd.AddCommand(newEvalGoalsCommand(), newEvalRandomCommand())
	return cmd
}

func (o evalOutput) write(cmd *cobra.Command, rows []eval.Row) error {
	var err error
	if o.json {
		err = printEvalJSON(cmd.OutOrStdout(), rows)
	} else {
		_, err = fmt.Fprint(cmd.OutOrStdout(), eval.Tabulate(rows))
	}
	if err != nil || o.csvFile == "" {
		return err
	}
	var text bytes.Buffer
	if err := eval.WriteCSV(&text, rows); err != nil {
		return err
	}
	return os.WriteFile(o.csvFile, text.Bytes(), 0o644)
}

func (o evalOutput) plot(cmd *cobra.Command, e eval.Experiment, rows []eval.Row) error {
	shares, err := eval.CompareRANShares(cmd.Context(), eval.ShowProgress(cmd.ErrOrStderr(), "heat map"), e, o.conditions)
	if errors.Is(err, eval.ErrNoCondition) && !cmd.Flags().Changed("ran-conditions") {
		shares, err = []eval.RANShares{eval.RANSharesOf(e.Scenario, "as in the scenario", rows)}, nil
	}
	if err != nil {
		return err
	}
	figures := figure.Each(rows)
	figures["ran-share"] = figure.HeatMap(shares)
	figures["growth"] = figure.Growth(rows)
	return figure.SaveAll(o.plotsDir, figures)
}

func newEvalGoalsCommand() *cobra.Command {
	var (
		base    = eval.Experiment{Policies: []string{""}}
		only    []string
		dataDir string
	)
	cmd := &cobra.Command{
		Use:   "goals",
		Short: "Check a policy against every goal of the learner; exit 1 if one is missed",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			goals, err := selectGoals(only)
			if err != nil {
				return err
			}
			verdicts, err := eval.Judge(cmd.Context(), eval.ShowProgress(cmd.ErrOrStderr(), "goals"), base, goals, dataDir)
			if err != nil {
				return err
			}
			fmt.Fprint(cmd.OutOrStdout(), eval.TabulateVerdicts(verdicts))
			if slices.ContainsFunc(verdicts, func(v eval.Verdict) bool { return v.Misses() != nil }) {
				return errors.New("not every goal is reached")
			}
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&base.Policies[0], "policy", defaultEvalPolicy, "the policy to check")
	flags.StringSliceVar(&only, "only", nil, "check only these scenarios, each as `NAME` or NAME:ROUNDS")
	addRunFlags(flags, &base, 10)
	addDataFlag(flags, &dataDir)
	return cmd
}

func selectGoals(names []string) ([]eval.Goal, error) {
	if len(names) == 0 {
		return eval.Goals(), nil
	}
	var goals []eval.Goal
	for _, name := range names {
		var known []string
		before := len(goals)
		for _, goal := range eval.Goals() {
			full := fmt.Sprintf("%s:%d", goal.Scenario, goal.Rounds)
			if known = append(known, full); name == goal.Scenario || name == full {
				goals = append(goals, goal)
			}
		}
		if len(goals) == before {
			return nil, fmt.Errorf("--only: no goal is called %q; there are %s", name, strings.Join(known, ", "))
		}
	}
	return goals, nil
}

func newEvalRandomCommand() *cobra.Command {
	var (
		base     = eval.Experiment{Policies: []string{""}}
		networks int
		asJSON   bool
		saveDir  string
	)
	cmd := &cobra.Command{
		Use:   "random",
		Short: "Measure a policy on random networks: the mean, and the worst tenth",
		Long: "Measure a policy on random networks of 2 to 8 domains. Network i, from 0, has the seed --seed + i.\n" +
			"A saved network gives the same result in `eval --scenario`, with its own seed and the same --rounds and --runs.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			survey, err := eval.RunSurvey(cmd.Context(), eval.ShowProgress(cmd.ErrOrStderr(), "random"), base, networks)
			if err != nil {
				return err
			}
			if saveDir != "" {
				if err := saveNetworks(saveDir, survey); err != nil {
					return err
				}
			}
			if asJSON {
				return printEvalJSON(cmd.OutOrStdout(), survey)
			}
			table := eval.NewSurveyTable("Trait")
			survey.AddTo(table, "all")
			survey.AddTraitsTo(table)
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n%s", table, survey.TabulateWorst(5))
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&base.Policies[0], "policy", defaultEvalPolicy, "the policy to measure")
	flags.IntVar(&networks, "networks", 100, "how many networks to draw")
	flags.IntVar(&base.Rounds, "rounds", 1000, "decision rounds in a run")
	addRunFlags(flags, &base, 1)
	flags.BoolVar(&asJSON, "json", false, "print a row for each network, as JSON")
	flags.StringVar(&saveDir, "save", "", "write the networks to `DIR`, as scenario files")
	return cmd
}

func saveNetworks(dir string, survey eval.Survey) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, network := range survey {
		path := filepath.Join(dir, fmt.Sprintf("random-%d.yaml", network.Seed))
		if err := os.WriteFile(path, []byte(network.YAML), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func addRunFlags(flags *pflag.FlagSet, e *eval.Experiment, runs int) {
	flags.IntVar(&e.Runs, "runs", runs, "independent runs to average")
	flags.Uint64Var(&e.Seed, "seed", 1, "run k, from 0, uses this seed + k")
	flags.Float64Var(&e.Risk, "risk", 0, "the risk that odin-safe accepts (default: the service's)")
}

func addDataFlag(flags *pflag.FlagSet, dir *string) {
	flags.StringVar(dir, "data", cmp.Or(os.Getenv("NSMF_TEST_DATA"), filepath.Join("..", "shared")),
		"the `DIR` with the measured scenarios, in its folder scenarios (also NSMF_TEST_DATA)")
}

func printEvalJSON[T any](w io.Writer, results []T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Results []T `json:"results"`
	}{results})
}

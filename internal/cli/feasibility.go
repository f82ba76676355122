package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

// NewFeasibilityCommand makes "feasibility".
func NewFeasibilityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "feasibility",
		Short: "Ask whether an SLA can be met, and provision nothing",
		Long: "Ask whether an SLA can be met, by what the running slices have learned, and provision nothing.\n" +
			"The answer is yes, no or unknown. The exit code is 0 if such a slice would be admitted, and 5 for no.",
		Example: "  nsmf feasibility --latency 20ms\n  nsmf feasibility -f profile.yaml -o json",
	}
	addProfileFlags(cmd)
	return newClient(cmd).runs(cmd, 0, 0, func(ctx context.Context, s *session, _ []string) error {
		body, err := requestBody(cmd)
		if err != nil {
			return err
		}
		result, err := ok(s.CheckFeasibilityWithBodyWithResponse(ctx, "application/json", body))
		if err != nil {
			return err
		}
		s.show(result, func() { s.write(feasibilityTable(result).String()) })
		if result.Answer == api.AnswerNo {
			return &failure{exitInfeasible, "the SLA cannot be met", "Ask for a looser one, or create the slice with --force."}
		}
		return nil
	})
}

func feasibilityTable(f api.Feasibility) table {
	t := table{{"SLA", "ANSWER", "BEST LATENCY", "COST", "TARGETS (ms)", "REASON"}}
	for _, b := range f.Budgets {
		t.add(slaText(b.Direction, b.SLAMs), string(b.Answer), milliseconds(b.BestLatencyMs), amount(b.Cost), splitText(b.Domains), b.Reason)
	}
	return t
}

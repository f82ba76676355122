package cli

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

func (c *client) listSlices() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Aliases: []string{"ls"},
		Short:   "List slices",
		Example: "  nsmf slice list\n  nsmf slice list --sla-status breached -o json\n  nsmf slice list --order worst --limit 20",
	}
	state := cmd.Flags().String("state", "", "only those provisioning, active, locked, deleting or failed")
	status := cmd.Flags().String("sla-status", "", "only those whose SLA is unknown, met, breached or infeasible")
	search := cmd.Flags().String("search", "", "only those with this `text` in their name or id")
	order := cmd.Flags().String("order", "oldest", "oldest or worst first")
	limit := cmd.Flags().Int("limit", 0, "the most to list (default: all)")
	completeFlag(cmd, "state", slice.States()...)
	completeFlag(cmd, "sla-status", slice.SLAStatuses()...)
	completeFlag(cmd, "order", api.OrderOldest, api.OrderWorst)
	return c.runs(cmd, 0, 0, func(ctx context.Context, s *session, _ []string) error {
		items, more, err := s.slices(ctx, api.ListSlicesParams{
			State: optional(api.State(*state)), SLAStatus: optional(api.SLAStatus(*status)),
			Q: optional(*search), Order: optional(api.Order(*order)),
		}, *limit)
		if err == nil {
			s.show(listing[api.Slice]{items}, func() { s.list(sliceTable(items), "slices", more) })
		}
		return err
	})
}

func (c *client) getSlice() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "get SLICE",
		Short:             "Show a slice and its split",
		Example:           "  nsmf slice get robots\n  nsmf slice get robots -o yaml",
		ValidArgsFunction: c.completesFirst(sliceNames),
	}
	return c.runs(cmd, 1, 1, func(ctx context.Context, s *session, args []string) error {
		found, err := s.find(ctx, args[0])
		if err == nil {
			s.showSlice(found)
		}
		return err
	})
}

func (c *client) listDecisions() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "decisions SLICE",
		Short:             "List the changes of a slice's split and their reasons, newest first",
		Example:           "  nsmf slice decisions robots --limit 5",
		ValidArgsFunction: c.completesFirst(sliceNames),
	}
	limit := cmd.Flags().Int("limit", 20, "the most to list; 0 for all that are kept")
	return c.runs(cmd, 1, 1, func(ctx context.Context, s *session, args []string) error {
		found, err := s.find(ctx, args[0])
		if err != nil {
			return err
		}
		items, more, err := collect(*limit, func(size int, cursor *string) ([]api.Decision, string, error) {
			page, err := ok(s.ListDecisionsWithResponse(ctx, found.ID, &api.ListDecisionsParams{Limit: &size, Cursor: cursor}))
			return page.Items, page.Next, err
		})
		if err == nil {
			s.show(listing[api.Decision]{items}, func() { s.list(decisionTable(items), "decisions", more) })
		}
		return err
	})
}

func decisionTable(decisions []api.Decision) table {
	t := table{{"TIME", "ROUND", "SLA", "TRIGGER", "TARGETS (ms)", "REASON"}}
	for _, d := range decisions {
		shares := make([]api.Share, len(d.Domains))
		for i, move := range d.Domains {
			shares[i] = api.Share{Name: move.Name, TargetMs: move.TargetMs}
		}
		t.add(timestamp(d.Time), strconv.FormatInt(d.Round, 10), slaText(d.Direction, d.SLAMs), string(d.Trigger), splitText(shares), d.Reason)
	}
	return t
}

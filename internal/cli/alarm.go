package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// NewAlarmCommand makes "alarm" and the commands under it.
func NewAlarmCommand() *cobra.Command {
	cmd := newGroup("alarm", "List and acknowledge alarms", "  nsmf alarm list\n  nsmf alarm ack 12")
	c := newClient(cmd)
	cmd.AddCommand(c.listAlarms(), c.acknowledgeAlarms())
	return cmd
}

func (c *client) listAlarms() *cobra.Command {
	cmd := &cobra.Command{
		Use: "list", Aliases: []string{"ls"},
		Short:   "List the open alarms, newest first",
		Example: "  nsmf alarm list\n  nsmf alarm list --all --slice robots",
	}
	all := cmd.Flags().Bool("all", false, "list cleared alarms too")
	about := cmd.Flags().String("slice", "", "only those of this slice")
	limit := cmd.Flags().Int("limit", 0, "the most to list (default: all)")
	_ = cmd.RegisterFlagCompletionFunc("slice", c.completes(sliceNames))
	return c.runs(cmd, 0, 0, func(ctx context.Context, s *session, _ []string) error {
		params := api.ListAlarmsParams{IncludeCleared: optional(*all)}
		if cmd.Flags().Changed("slice") {
			found, err := s.find(ctx, *about)
			if err != nil {
				return err
			}
			params.SliceID = &found.ID
		}
		items, more, err := collect(*limit, func(size int, cursor *string) ([]api.Alarm, string, error) {
			params.Limit, params.Cursor = &size, cursor
			page, err := ok(s.ListAlarmsWithResponse(ctx, &params))
			return page.Items, page.Next, err
		})
		if err == nil {
			s.show(listing[api.Alarm]{items}, func() { s.list(alarmTable(items), "alarms", more) })
		}
		return err
	})
}

func alarmTable(alarms []api.Alarm) table {
	t := table{{"ID", "STATE", "SEVERITY", "KIND", "ABOUT", "AGE", "ACKNOWLEDGED BY", "DETAIL"}}
	for _, a := range alarms {
		state := "open"
		if a.ClearedAt != nil {
			state = "cleared"
		}
		t.add(a.ID, state, string(a.Severity), string(a.Kind), cmp.Or(a.Domain, a.SliceName, a.SliceID), age(&a.RaisedAt), a.AcknowledgedBy, a.Detail)
	}
	return t
}

func (c *client) acknowledgeAlarms() *cobra.Command {
	cmd := &cobra.Command{
		Use: "ack ID...", Aliases: []string{"acknowledge"},
		Short:             "Acknowledge alarms in your name",
		Example:           "  nsmf alarm ack 12\n  nsmf alarm ack 12 --undo",
		ValidArgsFunction: c.completes(alarmIDs),
	}
	undo := cmd.Flags().Bool("undo", false, "take the acknowledgement back")
	return c.runs(cmd, 1, -1, func(ctx context.Context, s *session, ids []string) error {
		for _, id := range ids {
			alarm, err := s.acknowledge(ctx, id, *undo)
			if exitsWith(err, exitNotFound) {
				return &failure{exitNotFound, fmt.Sprintf("no alarm has the id %q", id), "'nsmf alarm list --all' shows those that exist."}
			} else if err != nil {
				return err
			}
			s.showOneOf(len(ids), alarm, func() {
				if alarm.AcknowledgedAt == nil {
					s.line("Alarm %s is not acknowledged.", id)
				} else {
					s.line("Alarm %s is acknowledged by %s.", id, alarm.AcknowledgedBy)
				}
			})
		}
		return nil
	})
}

func (s *session) acknowledge(ctx context.Context, id string, undo bool) (api.Alarm, error) {
	if err := slice.ValidateID(id); err != nil {
		return api.Alarm{}, &failure{code: exitNotFound}
	}
	if undo {
		return ok(s.UnacknowledgeAlarmWithResponse(ctx, id))
	}
	return ok(s.AcknowledgeAlarmWithResponse(ctx, id))
}

package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

// NewFreezeCommand makes "freeze".
func NewFreezeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "freeze",
		Short:   "Stop all pushes to the domains, for maintenance",
		Long:    "Stop all pushes to the domains until 'nsmf unfreeze', across restarts. Slices keep their targets, even in a breach.",
		Example: "  nsmf freeze --reason \"RAN upgrade\"\n  nsmf freeze --status",
	}
	reason := cmd.Flags().String("reason", "", "why, for others to read")
	status := cmd.Flags().Bool("status", false, "only show whether pushes are frozen")
	return newClient(cmd).runs(cmd, 0, 0, func(ctx context.Context, s *session, _ []string) error {
		if *status {
			return s.showFreeze(ok(s.GetFreezeWithResponse(ctx)))
		}
		return s.showFreeze(ok(s.SetFreezeWithResponse(ctx, api.FreezeRequest{Frozen: true, Reason: *reason})))
	})
}

// NewUnfreezeCommand makes "unfreeze".
func NewUnfreezeCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "unfreeze", Short: "Resume pushes to the domains", Example: "  nsmf unfreeze"}
	return newClient(cmd).runs(cmd, 0, 0, func(ctx context.Context, s *session, _ []string) error {
		return s.showFreeze(ok(s.SetFreezeWithResponse(ctx, api.FreezeRequest{})))
	})
}

func (p *printer) showFreeze(f api.Freeze, err error) error {
	if err != nil {
		return err
	}
	text := "Pushes are not frozen."
	if f.Frozen {
		text = fmt.Sprintf("Pushes are frozen by %s", f.By)
		if f.Since != nil {
			text += " since " + timestamp(*f.Since)
		}
		if f.Reason != "" {
			text += ": " + f.Reason
		}
	}
	p.show(f, func() { p.line("%s", text) })
	return nil
}

package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

const forceUsage = "go ahead although the SLA is expected to be missed"

func (c *client) createSlice() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "create",
		Short: "Create a slice",
		Long:  "Create a slice. A latency is all that it needs. Flags override the file.",
		Example: "  nsmf slice create --latency 20ms --name robots --wait\n" +
			"  nsmf slice create --latency 30ms --ul-latency 50ms --plmn 001-01 --sst URLLC --sd 00000A\n" +
			"  nsmf slice create -f profile.yaml",
	}
	c.addSliceFlags(cmd)
	force := cmd.Flags().Bool("force", false, forceUsage)
	key := cmd.Flags().String("idempotency-key", "", "repeating the command with this `key` makes no second slice")
	wait := addWaitFlags(cmd, "wait until every domain has taken the slice")
	return c.runs(cmd, 0, 0, func(ctx context.Context, s *session, _ []string) error {
		body, err := requestBody(cmd)
		if err != nil {
			return err
		}
		params := api.CreateSliceParams{Force: optional(*force), IdempotencyKey: new(cmp.Or(*key, uuid.NewString()))}
		reply, err := s.CreateSliceWithBodyWithResponse(ctx, &params, "application/json", body)
		if err != nil {
			return adviseRepeat(err, *params.IdempotencyKey)
		}
		created, err := expected(reply.JSON201)
		if err != nil {
			return err
		}
		if wait.wanted {
			created, err = s.awaitProvisioned(ctx, created, wait.timeout)
		}
		s.showSlice(created) // also after a wait in vain, since the slice exists
		return err
	})
}

// adviseRepeat tells how to find out safely, where a create may have succeeded unseen.
func adviseRepeat(err error, key string) error {
	f := failureOf(err)
	if f.code == exitUnavailable && f.advice != startService {
		f.advice = fmt.Sprintf("The slice may have been created: repeat the command with --idempotency-key %s.", key)
	}
	return f
}

func (c *client) updateSlice() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "update SLICE",
		Short: "Change a slice's SLA, name, policy or profile",
		Long: "Change a slice. What you leave out stays as it is; an empty flag or a null in the file removes an attribute.\n" +
			"A new SLA takes effect at once, and keeps what the slice has learned.",
		Example:           "  nsmf slice update robots --latency 15ms\n  nsmf slice update robots -f changes.yaml",
		ValidArgsFunction: c.completesFirst(sliceNames),
	}
	c.addSliceFlags(cmd)
	force := cmd.Flags().Bool("force", false, forceUsage)
	version := cmd.Flags().Int64("if-version", 0, "change it only if it still has this `version`")
	return c.runs(cmd, 1, 1, func(ctx context.Context, s *session, args []string) error {
		body, err := requestBody(cmd)
		if err != nil {
			return err
		}
		found, err := s.find(ctx, args[0])
		if err != nil {
			return err
		}
		params := api.UpdateSliceParams{Force: optional(*force)}
		if cmd.Flags().Changed("if-version") {
			params.IfMatch = ifMatch(*version)
		}
		updated, err := ok(s.UpdateSliceWithBodyWithResponse(ctx, found.ID, &params, "application/merge-patch+json", body))
		if err == nil {
			s.showSlice(updated)
		}
		return err
	})
}

func ifMatch(version int64) *string { return new(fmt.Sprintf(`"%d"`, version)) }

func (c *client) deleteSlices() *cobra.Command {
	cmd := &cobra.Command{
		Use: "delete SLICE...", Aliases: []string{"rm"},
		Short:             "Delete slices, with their subnets and what they have learned",
		Example:           "  nsmf slice delete robots --wait",
		ValidArgsFunction: c.completes(sliceNames),
	}
	wait := addWaitFlags(cmd, "wait until every domain has let go")
	return c.runs(cmd, 1, -1, func(ctx context.Context, s *session, args []string) error {
		deleting, err := s.changeEach(ctx, args, "Deleting", func(id string) (api.Slice, error) {
			reply, err := s.DeleteSliceWithResponse(ctx, id, nil)
			if err != nil {
				return api.Slice{}, err
			}
			return expected(reply.JSON202)
		})
		if err != nil || !wait.wanted {
			return err
		}
		return s.awaitGone(ctx, deleting, wait.timeout)
	})
}

func (c *client) lockSlices() *cobra.Command {
	return c.changesEach("lock", "Locked", "Take slices out of service, and keep their subnets",
		func(ctx context.Context, s *session, id string) (api.Slice, error) {
			return ok(s.LockSliceWithResponse(ctx, id, nil))
		})
}

func (c *client) unlockSlices() *cobra.Command {
	return c.changesEach("unlock", "Unlocked", "Put slices back in service",
		func(ctx context.Context, s *session, id string) (api.Slice, error) {
			return ok(s.UnlockSliceWithResponse(ctx, id, nil))
		})
}

func (c *client) unpinSlices() *cobra.Command {
	return c.changesEach("unpin", "Unpinned", "Hand slices' splits back to their policies",
		func(ctx context.Context, s *session, id string) (api.Slice, error) {
			return ok(s.UnpinSliceWithResponse(ctx, id, nil))
		})
}

// changesEach makes a command that needs nothing but the slices to change.
func (c *client) changesEach(name, done, short string, change func(context.Context, *session, string) (api.Slice, error)) *cobra.Command {
	cmd := &cobra.Command{
		Use: name + " SLICE...", Short: short, Example: "  nsmf slice " + name + " robots",
		ValidArgsFunction: c.completes(sliceNames),
	}
	return c.runs(cmd, 1, -1, func(ctx context.Context, s *session, args []string) error {
		_, err := s.changeEach(ctx, args, done, func(id string) (api.Slice, error) { return change(ctx, s, id) })
		return err
	})
}

// changeEach stops at the first failure, having printed what it did change.
func (s *session) changeEach(ctx context.Context, idsOrNames []string, done string, change func(id string) (api.Slice, error)) ([]api.Slice, error) {
	all, err := s.findAll(ctx, idsOrNames)
	if err != nil {
		return nil, err
	}
	for i := range all {
		if all[i], err = change(all[i].ID); err != nil {
			return nil, err
		}
		s.showOneOf(len(all), all[i], func() { s.line("%s %s.", done, label(all[i])) })
	}
	return all, nil
}

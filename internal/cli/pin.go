package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

func (c *client) pinSlice() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "pin SLICE [DOMAIN=TARGET...]",
		Short: "Set a slice's split by hand",
		Long: "Set a slice's split by hand, with a target for every domain. Without targets, hold today's split.\n" +
			"The slice goes on learning, and 'nsmf slice unpin' hands the split back.",
		Example: "  nsmf slice pin robots ran=9ms transport=4ms core=5ms\n  nsmf slice pin robots",
	}
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		if len(args) == 0 {
			return c.completes(sliceNames)(cmd, args, prefix)
		}
		words, directive := c.completes(domainAssignments)(cmd, args, prefix)
		return words, directive | cobra.ShellCompDirectiveNoSpace
	}
	direction := cmd.Flags().String("direction", "", "dl or ul (default: the slice's first for targets, and all for today's split)")
	force := cmd.Flags().Bool("force", false, "take targets that add up to more than the SLA")
	completeFlag(cmd, "direction", api.DirectionDL, api.DirectionUL)
	return c.runs(cmd, 1, -1, func(ctx context.Context, s *session, args []string) error {
		found, err := s.find(ctx, args[0])
		if err != nil {
			return err
		}
		pins, err := newPins(found, api.Direction(strings.ToLower(*direction)), args[1:])
		if err != nil {
			return misuse(cmd, err)
		}
		// The request replaces all pins, so the other direction's go with it.
		kept := slices.DeleteFunc(found.Pins, func(old api.Pin) bool {
			return slices.ContainsFunc(pins, func(p api.Pin) bool { return p.Direction == old.Direction })
		})
		// Holding the split in force makes nothing worse, whatever it adds up to.
		request := api.PinRequest{Pins: append(pins, kept...), Force: *force || len(args) == 1}
		pinned, err := ok(s.PinSliceWithResponse(ctx, found.ID, &api.PinSliceParams{IfMatch: ifMatch(found.Version)}, request))
		if err == nil {
			s.showSlice(pinned)
		}
		return err
	})
}

func newPins(s api.Slice, direction api.Direction, assignments []string) (pins []api.Pin, err error) {
	if direction != "" && !direction.Valid() {
		return nil, errors.New("--direction must be dl or ul")
	}
	if len(assignments) == 0 {
		return currentPins(s, direction)
	}
	if direction == "" {
		if direction = api.DirectionDL; s.Profile.DLLatency == nil {
			direction = api.DirectionUL
		}
	}
	for _, assignment := range assignments {
		domain, target, _ := strings.Cut(assignment, "=")
		ms, err := strconv.ParseFloat(target, 64)
		if err != nil {
			var duration time.Duration
			duration, err = time.ParseDuration(target)
			ms = float64(duration) / float64(time.Millisecond)
		}
		if err != nil || !(ms > 0) || math.IsInf(ms, 0) {
			return nil, fmt.Errorf("%q is not a target such as ran=9ms", assignment)
		}
		pins = append(pins, api.Pin{Direction: direction, Domain: domain, TargetMs: ms})
	}
	return pins, nil
}

func currentPins(s api.Slice, direction api.Direction) (pins []api.Pin, err error) {
	for _, b := range s.Budgets {
		for _, share := range b.Domains {
			if direction == "" || direction == b.Direction {
				pins = append(pins, api.Pin{Direction: b.Direction, Domain: share.Name, TargetMs: share.TargetMs})
			}
		}
	}
	if len(pins) == 0 {
		return nil, fmt.Errorf("%s has no such split to hold", label(s))
	}
	return pins, nil
}

func domainAssignments(ctx context.Context, s *session, _ string) ([]string, error) {
	domains, err := ok(s.ListDomainsWithResponse(ctx))
	var words []string
	for _, domain := range domains.Items {
		words = append(words, domain.Name+"=")
	}
	return words, err
}

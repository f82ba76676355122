package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/sleep"
)

type waitFlags struct {
	wanted  bool
	timeout time.Duration
}

func addWaitFlags(cmd *cobra.Command, usage string) *waitFlags {
	var w waitFlags
	cmd.Flags().BoolVar(&w.wanted, "wait", false, usage)
	// The default outlasts the service's provisioning timeout, so that its cause is seen.
	cmd.Flags().DurationVar(&w.timeout, "timeout", 6*time.Minute, "the longest to wait; 0 for no end")
	return &w
}

func (s *session) awaitProvisioned(ctx context.Context, created api.Slice, timeout time.Duration) (api.Slice, error) {
	ctx, cancel := within(ctx, timeout)
	defer cancel()
	last, err := s.awaitChange(ctx, created, api.StateProvisioning)
	if err == nil && last.State != api.StateActive && last.State != api.StateLocked {
		err = &failure{exitError, fmt.Sprintf("%s is %s", label(last), last.State), ""}
		if last.Cause != "" {
			err = &failure{exitError, fmt.Sprintf("%s failed: %s", label(last), last.Cause), "See 'nsmf domain list'. Then update the slice to try again, or delete it."}
		}
	}
	return last, err
}

func (s *session) awaitGone(ctx context.Context, deleting []api.Slice, timeout time.Duration) error {
	ctx, cancel := within(ctx, timeout)
	defer cancel()
	for _, item := range deleting {
		if _, err := s.awaitChange(ctx, item, api.StateDeleting); err != nil && !exitsWith(err, exitNotFound) {
			return err
		}
		if s.format == formatTable {
			s.line("Deleted %s.", label(item))
		}
	}
	return nil
}

// awaitChange reads a slice until it leaves a state, through any outage of the
// service. It returns the slice as last seen.
func (s *session) awaitChange(ctx context.Context, last api.Slice, from api.State) (api.Slice, error) {
	for interval := 20 * time.Millisecond; last.State == from; interval = min(2*interval, time.Second) {
		if err := pause(ctx, interval); errors.Is(err, context.DeadlineExceeded) {
			return last, stillWaiting(last)
		} else if err != nil {
			return last, err
		}
		switch current, err := ok(s.GetSliceWithResponse(ctx, last.ID)); {
		case err == nil:
			last = current
		case ctx.Err() == nil && !exitsWith(err, exitUnavailable):
			return last, err
		}
	}
	return last, nil
}

func stillWaiting(s api.Slice) error {
	problem := fmt.Sprintf("gave up waiting: %s is still %s", label(s), s.State)
	for _, fault := range s.Faults {
		problem += fmt.Sprintf("; %s: %s", fault.Domain, fault.Detail)
	}
	return &failure{exitTimeout, problem, "The service keeps trying. See 'nsmf domain list' and 'nsmf freeze --status'."}
}

func within(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, timeout)
}

func pause(ctx context.Context, interval time.Duration) error {
	sleep.For(ctx, interval)
	return ctx.Err()
}

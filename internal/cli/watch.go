package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

// stateDeleted is no state of the API: it is how a watch says that a slice is gone.
const stateDeleted api.State = "deleted"

func (c *client) watchSlices() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "watch [SLICE...]",
		Short: "Print a line whenever a slice's state, SLA status or split changes",
		Long: "Print a line whenever a slice's state, SLA status or split changes. Without a slice, watch them all.\n" +
			"It rides out a restart of the service, and ends on Ctrl-C or when the named slices are gone.",
		Example:           "  nsmf slice watch robots\n  nsmf slice watch --for 1m -o json",
		ValidArgsFunction: c.completes(sliceNames),
	}
	interval := cmd.Flags().Duration("interval", time.Second, "how often to look")
	duration := cmd.Flags().Duration("for", 0, "how long to watch (default: no end)")
	return c.runs(cmd, 0, -1, func(ctx context.Context, s *session, args []string) error {
		if *interval <= 0 {
			return misuse(cmd, errors.New("--interval must be more than 0"))
		}
		w := watcher{session: s, all: len(args) == 0, shown: map[string]api.Slice{}}
		current, err := s.findAll(ctx, args)
		if err == nil && w.all {
			current, err = w.read(ctx)
		}
		if err != nil {
			return err
		}
		ctx, cancel := within(ctx, *duration)
		defer cancel()
		return w.follow(ctx, current, *interval)
	})
}

type watcher struct {
	*session
	all    bool
	shown  map[string]api.Slice // by id, as last printed
	widths []int                // nil until the header is printed
}

func (w *watcher) follow(ctx context.Context, first []api.Slice, interval time.Duration) error {
	w.print(w.changes(first))
	for away := false; w.err == nil && (w.all || len(w.shown) > 0) && pause(ctx, interval) == nil; {
		switch current, err := w.read(ctx); {
		case err == nil:
			away = false
			w.print(w.changes(current))
		case ctx.Err() != nil:
		case !exitsWith(err, exitUnavailable):
			return err
		case !away:
			away = true
			w.note("%s; still trying", failureOf(err).problem)
		}
	}
	return nil
}

func (w *watcher) read(ctx context.Context) (current []api.Slice, err error) {
	if w.all {
		current, _, err = w.slices(ctx, api.ListSlicesParams{}, 0)
		return current, err
	}
	for _, id := range slices.Sorted(maps.Keys(w.shown)) {
		item, err := ok(w.GetSliceWithResponse(ctx, id))
		if err == nil {
			current = append(current, item)
		} else if !exitsWith(err, exitNotFound) {
			return nil, err
		}
	}
	return current, nil
}

// changes picks the slices that are new, changed or gone since they were shown.
func (w *watcher) changes(current []api.Slice) (changed []api.Slice) {
	gone := w.shown
	w.shown = make(map[string]api.Slice, len(current))
	for _, item := range current {
		if before, known := gone[item.ID]; !known || gist(before) != gist(item) {
			changed = append(changed, item)
		}
		w.shown[item.ID] = item
		delete(gone, item.ID)
	}
	for _, id := range slices.Sorted(maps.Keys(gone)) {
		item := gone[id]
		item.State, item.SLAStatus, item.Budgets, item.Pins = stateDeleted, api.SLAStatusUnknown, []api.Budget{}, nil
		changed = append(changed, item)
	}
	return changed
}

// gist leaves out latency and cost, which differ in every sample.
func gist(s api.Slice) string { return fmt.Sprintln(s.Version, s.State, s.SLAStatus, splits(s)) }

func splits(s api.Slice) string {
	return eachBudget(s, func(b api.Budget) string { return splitText(b.Domains) })
}

func (w *watcher) print(changed []api.Slice) {
	var rows table
	if w.widths == nil && w.format == formatTable {
		rows.add("TIME", "SLICE", "STATE", "SLA STATUS", "SLA", "LATENCY", "COST", "TARGETS (ms)")
		// Rows that are yet to come must fit too.
		w.widths = table{{time.TimeOnly, "twelve chars", "active,pinned", "infeasible", "dl 100ms", "100.0ms", "0.0100"}}.widen(nil)
	}
	for _, item := range changed {
		w.showOneOf(0, item, func() {
			sla, latency, cost := budgetCells(item)
			rows.add(time.Now().Format(time.TimeOnly), label(item), stateText(item), string(item.SLAStatus), sla, latency, cost, splits(item))
		})
	}
	w.widths = rows.widen(w.widths)
	w.write(rows.render(w.widths))
}

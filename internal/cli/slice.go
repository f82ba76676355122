package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// NewSliceCommand makes "slice" and the commands under it.
func NewSliceCommand() *cobra.Command {
	cmd := newGroup("slice", "Create, read and steer slices",
		"  nsmf slice create --latency 20ms --name robots --wait\n  nsmf slice list\n  nsmf slice get robots")
	cmd.Long = "Create, read and steer slices. SLICE is a slice's id or its name."
	c := newClient(cmd)
	cmd.AddCommand(
		c.listSlices(), c.getSlice(), c.listDecisions(), c.watchSlices(),
		c.createSlice(), c.updateSlice(), c.deleteSlices(),
		c.lockSlices(), c.unlockSlices(), c.pinSlice(), c.unpinSlices(),
	)
	return cmd
}

// find reads a slice by its id or else by its name, which need not be unique.
func (s *session) find(ctx context.Context, idOrName string) (api.Slice, error) {
	if idOrName == "" {
		return api.Slice{}, &failure{exitUsage, "the slice's id or name is empty", ""}
	}
	if slice.ValidateID(idOrName) == nil {
		if found, err := ok(s.GetSliceWithResponse(ctx, idOrName)); !exitsWith(err, exitNotFound) {
			return found, err
		}
	}
	page, err := ok(s.ListSlicesWithResponse(ctx, &api.ListSlicesParams{Name: &idOrName, Limit: new(10)}))
	if err != nil {
		return api.Slice{}, err
	}
	switch len(page.Items) {
	case 0:
		return api.Slice{}, &failure{exitNotFound, fmt.Sprintf("no slice has the id or name %q", idOrName), "'nsmf slice list' shows those that exist."}
	case 1:
		return page.Items[0], nil
	}
	var ids []string
	for _, item := range page.Items {
		ids = append(ids, fmt.Sprintf("%s (%s)", item.ID, item.State))
	}
	return api.Slice{}, &failure{exitConflict, fmt.Sprintf("several slices are named %q", idOrName), "Name one by its id: " + strings.Join(ids, ", ")}
}

// findAll fails if any is missing, so that a mistyped name changes nothing.
func (s *session) findAll(ctx context.Context, idsOrNames []string) ([]api.Slice, error) {
	var all []api.Slice
	seen := map[string]bool{}
	for _, idOrName := range idsOrNames {
		found, err := s.find(ctx, idOrName)
		if err != nil {
			return nil, err
		}
		if !seen[found.ID] {
			all, seen[found.ID] = append(all, found), true
		}
	}
	return all, nil
}

func (s *session) slices(ctx context.Context, params api.ListSlicesParams, limit int) ([]api.Slice, bool, error) {
	return collect(limit, func(size int, cursor *string) ([]api.Slice, string, error) {
		params.Limit, params.Cursor = &size, cursor
		page, err := ok(s.ListSlicesWithResponse(ctx, &params))
		return page.Items, page.Next, err
	})
}

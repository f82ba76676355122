// Package cli is the command-line client of a running service, built on the
// generated client in package api.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

// session is one run of a command: where it calls, and where it prints.
type session struct {
	*api.ClientWithResponses
	*printer
}

// action is what a command does once it is connected.
type action func(ctx context.Context, s *session, args []string) error

// client holds the flags that every command shares.
type client struct {
	connection connection
	format     format
}

// newClient adds the shared flags to a command and those under it.
func newClient(cmd *cobra.Command) *client {
	c := &client{format: formatTable}
	c.connection.addFlags(cmd.PersistentFlags())
	cmd.PersistentFlags().VarP(&c.format, "output", "o", "table, json or yaml")
	completeFlag(cmd, "output", formatTable, formatJSON, formatYAML)
	cmd.SetFlagErrorFunc(badFlag)
	return c
}

// runs gives a command its action, and from least to most arguments (-1: any number).
func (c *client) runs(cmd *cobra.Command, least, most int, do action) *cobra.Command {
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) < least {
			return misuse(cmd, fmt.Errorf("an argument is missing: %s", cmd.UseLine()))
		}
		if most >= 0 && len(args) > most {
			return misuse(cmd, fmt.Errorf("unexpected argument %q", args[most]))
		}
		return nil
	}
	if cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return c.run(cmd, args, do) }
	return cmd
}

func (c *client) run(cmd *cobra.Command, args []string, do action) error {
	remote, closeIdle, err := c.connection.open()
	if err != nil {
		return &failure{exitUsage, err.Error(), ""}
	}
	defer closeIdle()
	out := &printer{format: c.format, out: cmd.OutOrStdout(), notes: cmd.ErrOrStderr()}
	err = do(cmp.Or(cmd.Context(), context.Background()), &session{remote, out}, args)
	return explain(cmp.Or(err, out.err))
}

// newGroup makes a command that only holds others. Left to itself, cobra
// would answer a mistyped one with the help and exit code 0.
func newGroup(name, short, example string) *cobra.Command {
	return &cobra.Command{
		Use: name, Short: short, Example: example, Aliases: []string{name + "s"},
		SuggestionsMinimumDistance: 2,
		Args:                       cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return cmd.Help()
			}
			problem := fmt.Sprintf("unknown command %q", args[0])
			if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
				problem += "; did you mean " + strings.Join(near, " or ") + "?"
			}
			return misuse(cmd, errors.New(problem))
		},
	}
}

// pageSize is the most that the API gives at once.
const pageSize = 1000

// collect reads pages until it has limit items, or all if limit is 0. more
// reports whether it left some out.
func collect[T any](limit int, read func(size int, cursor *string) ([]T, string, error)) (items []T, more bool, err error) {
	if limit < 0 {
		return nil, false, &failure{exitUsage, "--limit must not be negative", "Give 0 for all."}
	}
	items = []T{}
	for cursor := ""; ; {
		size := pageSize
		if limit > 0 {
			size = min(size, limit-len(items))
		}
		page, next, err := read(size, optional(cursor))
		if err != nil {
			return nil, false, err
		}
		if items, cursor = append(items, page...), next; next == "" || len(items) == limit && limit > 0 {
			return items, next != "", nil
		}
	}
}

// optional leaves a parameter out if it has its zero value.
func optional[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

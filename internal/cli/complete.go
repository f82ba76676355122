package cli

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

// completionTimeout keeps a service that is away from hanging the shell.
const completionTimeout = 5 * time.Second

// source asks the service for the words that might follow a prefix.
type source func(ctx context.Context, s *session, prefix string) ([]string, error)

func completeFlag[T ~string](cmd *cobra.Command, flag string, values ...T) {
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = string(value)
	}
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func (c *client) completes(from source) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) (words []string, _ cobra.ShellCompDirective) {
		// A shell has nowhere to show an error.
		_ = c.run(cmd, args, func(ctx context.Context, s *session, _ []string) (err error) {
			ctx, cancel := context.WithTimeout(ctx, completionTimeout)
			defer cancel()
			words, err = from(ctx, s, prefix)
			return err
		})
		return slices.DeleteFunc(words, func(word string) bool {
			return !strings.HasPrefix(word, prefix) || slices.Contains(args, word)
		}), cobra.ShellCompDirectiveNoFileComp
	}
}

// completesFirst is completes for a command's first argument alone.
func (c *client) completesFirst(from source) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return c.completes(from)(cmd, args, prefix)
	}
}

// sliceNames offers the id of a slice whose name a shell might act on: bash's
// completion expands the words that it is given.
func sliceNames(ctx context.Context, s *session, prefix string) ([]string, error) {
	page, err := ok(s.ListSlicesWithResponse(ctx, &api.ListSlicesParams{Q: optional(prefix), Limit: new(pageSize)}))
	var words []string
	for _, item := range page.Items {
		plain := item.Name != "" && item.Name == safe(item.Name) && !strings.ContainsAny(item.Name, "$`\\\"';&|<>(){}[]*?!~#")
		if plain && strings.HasPrefix(item.Name, prefix) {
			words = append(words, item.Name)
		} else {
			words = append(words, item.ID)
		}
	}
	return words, err
}

func policyNames(ctx context.Context, s *session, _ string) ([]string, error) {
	about, err := ok(s.GetSessionWithResponse(ctx))
	return about.Policies, err
}

func alarmIDs(ctx context.Context, s *session, _ string) ([]string, error) {
	page, err := ok(s.ListAlarmsWithResponse(ctx, &api.ListAlarmsParams{Limit: new(pageSize)}))
	var words []string
	for _, alarm := range page.Items {
		words = append(words, cobra.CompletionWithDesc(alarm.ID, string(alarm.Kind)))
	}
	return words, err
}

package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/eval/results"
)

func newResultsCommand() *cobra.Command {
	var opts results.Options
	cmd := &cobra.Command{
		Use:   "results",
		Short: "Rebuild the tables and figures of docs/results.md",
		Long:  "Run every experiment of the results page, and replace its tables and figures. The prose stays as it is.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts.Progress = cmd.ErrOrStderr()
			return results.Rebuild(cmd.Context(), opts)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.Page, "page", filepath.Join("docs", "results.md"), "the Markdown `FILE` to update")
	flags.StringSliceVar(&opts.Only, "only", nil, "rebuild only some of "+strings.Join(results.Parts(), ", "))
	addDataFlag(flags, &opts.DataDir)
	return cmd
}

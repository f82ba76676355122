package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

func newStoreCommand() *cobra.Command {
	copyCommand := newStoreCopyCommand()
	cmd := &cobra.Command{
		Use:     "store",
		Short:   "Work with the store",
		Example: copyCommand.Example,
		Args:    cobra.NoArgs,
		// Without it, a mistyped "copy" would print help and exit 0.
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(copyCommand)
	return cmd
}

func newStoreCopyCommand() *cobra.Command {
	var path, from string
	var to config.Store
	cmd := &cobra.Command{
		Use:   "copy --from FILE (--to URL | --config FILE)",
		Short: "Copy a SQLite store into an empty PostgreSQL database",
		Long: "Copy moves slices, what they have learned, their history, alarms, subscriptions and waiting\n" +
			"notifications, in one transaction. Stop the service first. The SQLite file keeps its content.\n\n" +
			"With --config, the target is that file's store.url and store.password. With --to, a password\n" +
			"is best given in PGPASSWORD.",
		Example: "  nsmf store copy --from nsmf.db --to postgres://nsmf@db/nsmf\n  nsmf store copy --from nsmf.db --config cluster.yaml",
		Args: func(_ *cobra.Command, args []string) error {
			// Cobra's own message would repeat a URL and its password.
			if len(args) > 0 || from == "" || (path == "") == (to.URL == "") {
				return errors.New("name the SQLite file with --from, and the target with either --to or --config")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if path != "" {
				cfg, err := config.Load(path, cmd.Flags())
				if err != nil {
					return err
				}
				to = cfg.Store
			}
			if !strings.HasPrefix(from, "sqlite:") && !strings.Contains(from, "://") {
				from = "sqlite:" + from
			}
			copied, err := slicestore.Copy(cmd.Context(), from, to)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "copied into PostgreSQL: slices %d (with their models), decisions %d, alarms %d, subscriptions %d, waiting notifications %d\n",
				copied["slices"], copied["decisions"], copied["alarms"], copied["subscriptions"], copied["outbox"])
			return nil
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "the SQLite `file`, or its store URL")
	cmd.Flags().StringVar(&to.URL, "to", "", "PostgreSQL's `URL`")
	cmd.Flags().StringVarP(&path, "config", "c", "", "configuration `file` whose store is the target")
	return cmd
}

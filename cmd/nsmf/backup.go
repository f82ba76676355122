package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

func newBackupCommand() *cobra.Command {
	var path, out string
	var force bool
	cmd := &cobra.Command{
		Use:   "backup --config FILE --out FILE",
		Short: "Copy the SQLite store to a file, while the service runs or not",
		Long: "Backup writes one moment of the SQLite store, learning included, to a single file.\n\n" +
			"To restore it, stop the service, remove the store's file and its -wal and -shm files,\n" +
			"and copy the backup to the store's path. For PostgreSQL, use pg_dump.",
		Example: "  nsmf backup --config nsmf.yaml --out nsmf-backup.db\n  nsmf backup --config nsmf.yaml --out - | gzip > nsmf-backup.db.gz",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if out == "" {
				return errors.New("name the backup's file with --out")
			}
			cfg, err := config.Load(path, cmd.Flags())
			if err != nil {
				return err
			}
			if out == "-" {
				if file, ok := cmd.OutOrStdout().(*os.File); ok && term.IsTerminal(int(file.Fd())) {
					return errors.New("--out - writes a binary file: redirect it")
				}
				return slicestore.StreamBackup(cmd.Context(), cfg.Store.URL, cmd.OutOrStdout())
			}
			switch err := slicestore.Backup(cmd.Context(), cfg.Store.URL, out, force); {
			case errors.Is(err, fs.ErrExist):
				return fmt.Errorf("%s exists: name another file, or replace it with --force", out)
			case err != nil:
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), "wrote", out)
			return nil
		},
	}
	cmd.Flags().StringVarP(&path, "config", "c", "", "configuration `file`")
	cmd.Flags().StringVar(&out, "out", "", "`file` to write, or - for standard output")
	cmd.Flags().BoolVar(&force, "force", false, "replace the file if it exists")
	return cmd
}

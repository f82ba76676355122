package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
)

func newConfigCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "config",
		Short:   "Work with the service's configuration",
		Example: "  nsmf config check --config nsmf.yaml",
		Args:    cobra.NoArgs,
		// Without it, a mistyped "check" would print help and exit 0.
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newConfigCheckCommand())
	return cmd
}

func newConfigCheckCommand() *cobra.Command {
	var path string
	var files, show bool
	cmd := &cobra.Command{
		Use:   "check --config FILE",
		Short: "List every problem in a configuration",
		Long: "Check reads a configuration as serve does, with NSMF_* variables and flags, and lists\n" +
			"every problem with its key. It contacts nothing, and needs no secret unless --files is given.",
		Example: "  nsmf config check --config nsmf.yaml\n  nsmf config check --config nsmf.yaml --files --print",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return errors.New("check takes no arguments: name the file with --config")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := config.Load(path, cmd.Flags())
			if err != nil {
				return err
			}
			if err := checkQueries(cfg.Domains); err != nil {
				return fmt.Errorf("%s is not valid:\n%w", path, err)
			}
			if files {
				if err := cfg.CheckFiles(); err != nil {
					return fmt.Errorf("%s names what cannot be read:\n%w", path, err)
				}
			}
			if show {
				fmt.Fprint(cmd.OutOrStdout(), cfg.Describe())
			} else {
				fmt.Fprintln(cmd.OutOrStdout(), path, "is valid")
			}
			return nil
		},
	}
	cmd.Flags().StringVarP(&path, "config", "c", "", "configuration `file`")
	cmd.Flags().BoolVar(&files, "files", false, "also read the secrets, certificates and keys that it names")
	cmd.Flags().BoolVar(&show, "print", false, "print the settings in force, defaults included")
	config.AddFlags(cmd.Flags())
	return cmd
}

// checkQueries has the southbound client read each domain's PromQL, as it does when the service starts.
func checkQueries(domains []config.Domain) error {
	var problems []error
	for i, d := range domains {
		// Without these, making a client opens no file.
		d.TLS, d.Auth = config.ClientTLS{}, config.ClientAuth{}
		d.Prometheus.TLS, d.Prometheus.Auth = config.ClientTLS{}, config.ClientAuth{}
		client, err := nssmfclient.New(d, nssmfclient.Options{})
		if err != nil {
			problems = append(problems, fmt.Errorf("domains[%d]: %w", i, err))
			continue
		}
		client.Close()
	}
	return errors.Join(problems...)
}

package main

import (
	"fmt"
	"net"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/service"
	"github.com/odin-nsmf/nsmf/internal/version"
)

func newServeCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:     "serve",
		Short:   "Run the orchestrator",
		Long:    "Run the orchestrator until SIGTERM or an interrupt, on which it drains and saves.",
		Example: "  nsmf serve --config nsmf.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := config.Load(path, cmd.Flags())
			if err != nil {
				return err
			}
			if err := cfg.CheckFiles(); err != nil {
				return err
			}
			return serve(cmd, cfg)
		},
	}
	cmd.Flags().StringVarP(&path, "config", "c", "", "the configuration `FILE`")
	config.AddFlags(cmd.Flags())
	return cmd
}

func serve(cmd *cobra.Command, cfg config.Config) error {
	log, err := service.NewLogger(cfg.Log, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", cfg.Server.Listen)
	if err != nil {
		return fmt.Errorf("server.listen: %w", err)
	}
	defer listener.Close()

	s, err := service.New(cmd.Context(), cfg, service.Options{Log: log, Version: version.String()})
	if err != nil {
		return err
	}
	log.Info("serving", zap.Stringer("listen", listener.Addr()), zap.String("version", version.String()))
	if err := s.Run(cmd.Context(), listener); err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}

// Command nsmf-lab simulates networks, evaluates policies and loads a service.
// It is never needed in production.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/version"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	if err := newRootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "nsmf-lab:", err)
		os.Exit(1)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "nsmf-lab",
		Short:         "Simulation, evaluation and load for nsmf",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newResultsCommand(),
		newSimCommand(),
		newLoadCommand(),
		newEvalCommand(),
	)
	return root
}

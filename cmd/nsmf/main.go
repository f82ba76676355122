// Command nsmf is the network slice orchestrator and its command-line client.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/version"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := newRootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "nsmf:", err)
		os.Exit(exitCode(err))
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "nsmf",
		Short:         "A 5G network slice orchestrator that learns how to split a latency SLA",
		Example:       "  nsmf demo\n  nsmf serve --config nsmf.yaml\n  nsmf slice create --latency 20ms --name robots --wait",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newDemoCommand(),
		newStoreCommand(),
		newBackupCommand(),
		newSliceCommand(),
		newDomainCommand(),
		newAlarmCommand(),
		newFeasibilityCommand(),
		newFreezeCommand(),
		newUnfreezeCommand(),
		newServeCommand(),
		newConfigCommand(),
		newVersionCommand(),
	)
	return root
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  nsmf version",
		Args:    cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintln(cmd.OutOrStdout(), "nsmf", version.String())
		},
	}
}

// exitCode is 1 unless the error names a code of its own.
func exitCode(err error) int {
	var coded interface{ ExitCode() int }
	if errors.As(err, &coded) {
		return coded.ExitCode()
	}
	return 1
}

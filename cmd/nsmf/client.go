package main

import (
	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/cli"
)

// The commands that call a running service.

func newSliceCommand() *cobra.Command       { return cli.NewSliceCommand() }
func newDomainCommand() *cobra.Command      { return cli.NewDomainCommand() }
func newAlarmCommand() *cobra.Command       { return cli.NewAlarmCommand() }
func newFeasibilityCommand() *cobra.Command { return cli.NewFeasibilityCommand() }
func newFreezeCommand() *cobra.Command      { return cli.NewFreezeCommand() }
func newUnfreezeCommand() *cobra.Command    { return cli.NewUnfreezeCommand() }

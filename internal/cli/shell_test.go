package cli_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/cli"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
)

// TestMain keeps the developer's own service and token out of the tests.
func TestMain(m *testing.M) {
	for _, name := range []string{"SERVER", "TOKEN", "TOKEN_FILE", "CA_FILE", "CERT_FILE", "KEY_FILE"} {
		_ = os.Unsetenv("NSMF_" + name)
	}
	os.Exit(m.Run())
}

func newRoot() *cobra.Command {
	root := &cobra.Command{Use: "nsmf", SilenceUsage: true, SilenceErrors: true}
	root.AddCommand(cli.NewSliceCommand(), cli.NewDomainCommand(), cli.NewAlarmCommand(),
		cli.NewFeasibilityCommand(), cli.NewFreezeCommand(), cli.NewUnfreezeCommand())
	return root
}

// shell runs commands against one service.
type shell struct {
	*servicetest.Rig
	t *testing.T
	// flags go with every command.
	flags []string
	stdin string
}

func start(t *testing.T, changes ...func(*config.Config)) shell {
	t.Helper()
	rig := servicetest.Start(t, changes...)
	return shell{Rig: rig, t: t, flags: []string{"--server", rig.URL}}
}

type result struct {
	t          *testing.T
	line       string
	out, notes string
	code       int
}

// run splits a line into words, and adds those in more as they are.
func (s shell) run(line string, more ...string) result {
	var out, notes bytes.Buffer
	r := s.stream(s.t.Context(), &out, &notes, line, more...)
	r.out, r.notes = out.String(), notes.String()+r.notes
	return r
}

func (s shell) stream(ctx context.Context, out, notes io.Writer, line string, more ...string) result {
	root, args := newRoot(), append(strings.Fields(line), more...)
	// Shared flags go after the first word that has them, and before any that is being completed.
	at := 1
	if args[0] == cobra.ShellCompRequestCmd {
		at = 3
	}
	root.SetArgs(slices.Insert(args, at, s.flags...))
	root.SetIn(strings.NewReader(s.stdin))
	root.SetOut(out)
	root.SetErr(notes)
	r := result{t: s.t, line: line}
	if err := root.ExecuteContext(ctx); err != nil {
		r.code, r.notes = -1, err.Error()
		var coded interface{ ExitCode() int }
		if errors.As(err, &coded) {
			r.code = coded.ExitCode()
		}
	}
	return r
}

// exits checks the exit code, and that each pattern is in what was printed.
func (r result) exits(code int, patterns ...string) result {
	r.t.Helper()
	if r.code != code {
		r.t.Fatalf("%s: exit code %d, want %d\n%s%s", r.line, r.code, code, r.out, r.notes)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)" + pattern).MatchString(r.out + r.notes) {
			r.t.Errorf("%s: no %q in:\n%s%s", r.line, pattern, r.out, r.notes)
		}
	}
	return r
}

func decode[T any](r result) (value T) {
	r.t.Helper()
	if err := json.Unmarshal([]byte(r.exits(0).out), &value); err != nil {
		r.t.Fatalf("%s: %v\n%s", r.line, err, r.out)
	}
	return value
}

func file(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

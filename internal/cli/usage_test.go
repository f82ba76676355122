package cli_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func TestMisuseSaysWhatToDo(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.run("slice create --latency 30 --name a").exits(0)
	for line, says := range map[string]string{
		"slice lisst":                 "did you mean list",
		"slice get":                   "argument is missing",
		"slice list extra":            `unexpected argument "extra"`,
		"slice list --colour":         "nsmf slice list --help",
		"slice list -o xml":           "table, json or yaml",
		"slice list --state up":       "provisioning, active",
		"slice list --limit -1":       "--limit",
		"slice create":                "--latency 20ms",
		"slice create --latency soon": `dLLatency.*"soon"`,
		"slice create -f absent.yaml": "absent.yaml",
		"slice update a":              "--latency 20ms",
		"slice pin a ran":             "ran=9ms",
		"slice pin a ran=NaN":         "ran=9ms",
		"slice pin a --direction ul":  "no such split",
		"slice watch --interval 0s":   "--interval",
	} {
		s.run(line).exits(2, says)
	}
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	t.Parallel()
	word := regexp.MustCompile(`"[^"]*"|\S+`)
	var check func(*cobra.Command)
	check = func(parent *cobra.Command) {
		for _, cmd := range parent.Commands() {
			for line := range strings.SplitSeq(cmd.Example, "\n") {
				if !strings.HasPrefix(line, "  "+cmd.CommandPath()) {
					t.Fatalf("%s has the example %q", cmd.CommandPath(), line)
				}
				found, args, err := newRoot().Find(word.FindAllString(line, -1)[1:])
				if err == nil {
					err = found.ParseFlags(args)
				}
				if err != nil || found.HasSubCommands() || found.ValidateArgs(found.Flags().Args()) != nil {
					t.Errorf("%q does not parse: %v", line, err)
				}
			}
			check(cmd)
		}
	}
	check(newRoot())
}

func TestTheExamplesInTheManualWork(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "cli.md"))
	if err != nil {
		t.Fatal(err)
	}
	block := func(language string) string {
		return regexp.MustCompile("(?s)```" + language + "\n(.*?)\n```").FindStringSubmatch(string(page))[1]
	}
	s := start(t)
	for line := range strings.SplitSeq(block("sh"), "\n") {
		s.run(strings.TrimPrefix(line, "nsmf ")).exits(0)
	}
	s.run("slice create -f", file(t, block("yaml"))).exits(0, "cameras", "dl 40ms / ul 60ms", "PLMN 001-01, SST 2, SD 000010")
}

// Package results rebuilds the tables and figures of docs/results.md, and
// leaves its prose alone.
package results

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/eval"
	"github.com/odin-nsmf/nsmf/internal/eval/figure"
	"github.com/odin-nsmf/nsmf/internal/textfile"
)

const (
	maxPageBytes = 1 << 20
	// The paper averages 10 runs.
	runs, seed = 10, 1
	// freshSeed starts runs and networks that the learner was not tuned on.
	freshSeed = 20_001
)

// Options say what to rebuild, and from what.
type Options struct {
	// Page is the Markdown file. Figures go to the folder results beside it.
	Page string
	// DataDir holds the measured scenarios.
	DataDir string
	// Only names the parts to rebuild; none means all.
	Only     []string
	Progress io.Writer
}

type part struct {
	name  string
	build func(*builder, context.Context) error
}

func parts() []part {
	return []part{
		{"measured", (*builder).measured}, // first, since it fails without the outside data
		{"goals", (*builder).goals},
		{"random", (*builder).random},
		{"risk", (*builder).risk},
		{"paper", (*builder).paper},
		{"growth", (*builder).growth},
		{"samples", (*builder).samples},
	}
}

// Parts names what Options.Only may hold.
func Parts() (names []string) {
	for _, p := range parts() {
		names = append(names, p.name)
	}
	return names
}

// builder collects what the parts make.
type builder struct {
	Options
	blocks  map[string]string
	figures map[string]figure.Figure
}

// Rebuild runs the experiments, and writes nothing unless all succeed.
func Rebuild(ctx context.Context, opts Options) error {
	for _, name := range opts.Only {
		if !slices.Contains(Parts(), name) {
			return fmt.Errorf("no part is called %q; there are %s", name, strings.Join(Parts(), ", "))
		}
	}
	if _, err := os.Stat(opts.Page); err != nil {
		return err
	}
	b := &builder{Options: opts, blocks: map[string]string{}, figures: map[string]figure.Figure{}}
	for _, p := range parts() {
		if len(opts.Only) > 0 && !slices.Contains(opts.Only, p.name) {
			continue
		}
		if err := p.build(b, ctx); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	// Read only now, so that prose edited in the meantime is kept.
	old, err := textfile.Read(opts.Page, maxPageBytes)
	if err != nil {
		return err
	}
	page, err := fill(string(old), b.blocks)
	if err != nil {
		return fmt.Errorf("%s: %w", opts.Page, err)
	}
	if err := figure.SaveAll(filepath.Join(filepath.Dir(opts.Page), "results"), b.figures); err != nil {
		return err
	}
	return os.WriteFile(opts.Page, []byte(page), 0o644)
}

// fill puts each block between its markers.
func fill(page string, blocks map[string]string) (string, error) {
	for name, text := range blocks {
		begin, end := "<!-- begin "+name+" -->\n", "<!-- end "+name+" -->"
		before, rest, _ := strings.Cut(page, begin)
		_, after, ok := strings.Cut(rest, end)
		if !ok {
			return "", fmt.Errorf("needs the line %s, and below it %s", strings.TrimSpace(begin), end)
		}
		page = before + begin + "\n" + text + "\n" + end + after
	}
	return page, nil
}

func (b *builder) progress(label string) eval.Progress { return eval.ShowProgress(b.Progress, label) }

// experiment is the usual runs of some policies on a named scenario.
func (b *builder) experiment(name string, rounds int, policies ...string) (eval.Experiment, error) {
	sc, err := eval.Named(name, b.DataDir)
	return eval.Experiment{Scenario: sc, Policies: policies, Rounds: rounds, Runs: runs, Seed: seed}, err
}

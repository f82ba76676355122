// Command bench times one decision of the learner, beside the alternatives to it.
// It prints Markdown tables, in which every ratio comes from this one run.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
)

// sizes say how much is measured.
type sizes struct {
	// young, middle and old are the ages, in rounds, at which decisions are timed.
	young, middle, old int
	// slices and window are how many of our budgets are timed, for how many rounds.
	slices, window int
	// peerDecisions is how many decisions of a peer are timed.
	peerDecisions int
	// rounds and runs are those on which satisfaction and cost are scored.
	rounds, runs int
}

var (
	fullSize  = sizes{young: 100, middle: 1000, old: 10_000, slices: 70, window: 100, peerDecisions: 10, rounds: 100, runs: 3}
	quickSize = sizes{young: 10, middle: 30, old: 100, slices: 7, window: 10, peerDecisions: 2, rounds: 10, runs: 1}
)

func main() {
	quick := flag.Bool("quick", false, "only check that everything runs; the figures mean nothing")
	python := flag.String("python", "/usr/bin/python3", "a Python that has scikit-learn")
	flag.Parse()
	size := fullSize
	if *quick {
		size = quickSize
	}
	if err := run(os.Stdout, os.Stderr, size, *python); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(out, progress io.Writer, size sizes, python string) error {
	// One thread, so that processor time holds no spinning of idle ones.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	sklearn, err := startSklearn(python)
	if err != nil {
		return err
	}
	defer sklearn.stop()

	r := report{size: size}
	fmt.Fprintln(progress, "timing odin-safe")
	if err := r.measureOurs(); err != nil {
		return err
	}
	for _, p := range contenders(sklearn) {
		fmt.Fprintln(progress, "measuring", p.name)
		row, err := p.measure(size)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		r.peers = append(r.peers, row)
	}
	_, err = io.WriteString(out, r.String())
	return err
}

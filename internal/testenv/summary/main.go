// Command summary runs `go test -json` and prints what a person needs of it:
// each package's result, each failure's output, and each skip with its reason.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "tests:", err)
		os.Exit(1)
	}
}

func run(command []string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = os.Stderr
	events, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	summarise(events, os.Stdout)
	return cmd.Wait()
}

type event struct {
	Action, Package, Test, Output string
	Elapsed                       float64
}

func summarise(events io.Reader, out io.Writer) {
	type test struct{ pkg, name string }
	output := map[test]string{}
	counts := map[string]int{}
	for lines := bufio.NewReader(events); ; {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			break
		}
		var e event
		if json.Unmarshal(line, &e) != nil {
			e = event{Action: "build-output", Output: string(line)}
		}
		key := test{e.Package, e.Test}
		switch {
		case e.Action == "build-output":
			fmt.Fprint(out, e.Output)
		case e.Action == "output" && !strings.HasPrefix(e.Output, "=== "):
			output[key] += e.Output
		case e.Action != "pass" && e.Action != "fail" && e.Action != "skip":
		case e.Test != "":
			if counts[e.Action]++; e.Action != "pass" {
				fmt.Fprint(out, output[key])
			}
			delete(output, key)
		case e.Action == "pass":
			fmt.Fprintf(out, "ok  \t%s\t%.3fs\n", e.Package, e.Elapsed)
		case e.Action == "fail":
			// After a panic or a timeout, tests that never ended hold the explanation.
			for other, text := range output {
				if other.pkg == e.Package {
					fmt.Fprint(out, text)
				}
			}
		}
	}
	fmt.Fprintf(out, "%d passed, %d failed, %d skipped\n", counts["pass"], counts["fail"], counts["skip"])
}

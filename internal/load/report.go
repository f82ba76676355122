package load

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// Report is the result of a run.
type Report struct {
	Slices           int      `json:"slices"`
	CreatesPerSecond float64  `json:"createsPerSecond"`
	Idle             Latency  `json:"idleReads"`
	Windows          []Window `json:"windows"`
}

// Latency is how long reading one slice took.
type Latency struct {
	P50Seconds float64 `json:"p50Seconds"`
	P99Seconds float64 `json:"p99Seconds"`
}

// Window is one measurement. Shares are of what was due in it.
type Window struct {
	Name          string  `json:"name"`
	Seconds       float64 `json:"seconds"`
	PollsMade     float64 `json:"pollsMade"`
	SamplesTaken  float64 `json:"samplesTaken"`
	DecisionsMade float64 `json:"decisionsMade"`
	// SplitsChanged is the changes of split for each round.
	SplitsChanged float64 `json:"splitsChanged"`
	// SLAsMet is the share of active slices that were met at the end.
	SLAsMet float64 `json:"slasMet"`
	// LagP99Seconds is an upper bound, absent when the lag is past the histogram's last bucket.
	LagP99Seconds  *float64 `json:"decisionLagP99Seconds,omitempty"`
	Reads          Latency  `json:"reads"`
	Samples        float64  `json:"samples"`
	Pushes         float64  `json:"pushes"`
	CPUSeconds     float64  `json:"cpuSeconds"`
	BareCPUSeconds float64  `json:"bareCpuSeconds,omitempty"`
	// LoopCPUSeconds is the service's time while the bare poller ran, when nothing read or scraped it.
	LoopCPUSeconds  float64 `json:"loopCpuSeconds,omitempty"`
	PeakMemoryBytes float64 `json:"peakMemoryBytes"`
	Goroutines      float64 `json:"goroutines"`
	StoreBytes      float64 `json:"storeBytes,omitempty"`
}

// WriteTable prints the report with a column for each window.
func (r Report) WriteTable(out io.Writer) error {
	fmt.Fprintf(out, "%d slices, created at %.0f a second. Idle, reading one takes %.2f ms (p50), %.2f ms (p99).\n\n",
		r.Slices, r.CreatesPerSecond, r.Idle.P50Seconds*1e3, r.Idle.P99Seconds*1e3)
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	row := func(label string, cell func(Window) string) {
		fmt.Fprint(table, label)
		for _, w := range r.Windows {
			fmt.Fprint(table, "\t", cell(w))
		}
		fmt.Fprintln(table)
	}
	number := func(label, format string, value func(Window) float64) {
		row(label, func(w Window) string { return fmt.Sprintf(format, value(w)) })
	}
	row("", func(w Window) string { return fmt.Sprintf("%s (%.0f s)", w.Name, w.Seconds) })
	number("polls made", "%.1f%%", func(w Window) float64 { return 100 * w.PollsMade })
	number("samples taken", "%.1f%%", func(w Window) float64 { return 100 * w.SamplesTaken })
	number("decisions made", "%.1f%%", func(w Window) float64 { return 100 * w.DecisionsMade })
	number("rounds that changed a split", "%.1f%%", func(w Window) float64 { return 100 * w.SplitsChanged })
	number("slices with status met", "%.1f%%", func(w Window) float64 { return 100 * w.SLAsMet })
	row("decision lag, p99", func(w Window) string {
		if w.LagP99Seconds == nil {
			return "past the last bucket"
		}
		return fmt.Sprintf("≤ %g ms", *w.LagP99Seconds*1e3)
	})
	number("pushes a second", "%.0f", func(w Window) float64 { return ratio(w.Pushes, w.Seconds) })
	number("reading a slice, p50", "%.2f ms", func(w Window) float64 { return w.Reads.P50Seconds * 1e3 })
	number("reading a slice, p99", "%.2f ms", func(w Window) float64 { return w.Reads.P99Seconds * 1e3 })
	number("  ÷ idle", "%.1f", func(w Window) float64 { return ratio(w.Reads.P99Seconds, r.Idle.P99Seconds) })
	number("processor", "%.3f cores", func(w Window) float64 { return ratio(w.CPUSeconds, w.Seconds) })
	number("  for each sample", "%.2f µs", func(w Window) float64 { return ratio(w.CPUSeconds*1e6, w.Samples) })
	if r.Windows[0].BareCPUSeconds > 0 {
		number("  the bare poller's", "%.3f cores", func(w Window) float64 { return ratio(w.BareCPUSeconds, w.Seconds) })
		number("  ÷ the bare poller's", "%.2f", func(w Window) float64 { return ratio(w.CPUSeconds, w.BareCPUSeconds) })
		number("  the same, with no reads or scrapes", "%.2f", func(w Window) float64 { return ratio(w.LoopCPUSeconds, w.BareCPUSeconds) })
	}
	number("peak memory", "%.0f MB", func(w Window) float64 { return w.PeakMemoryBytes / 1e6 })
	number("  for each slice", "%.1f kB", func(w Window) float64 { return w.PeakMemoryBytes / 1e3 / float64(r.Slices) })
	number("goroutines", "%.0f", func(w Window) float64 { return w.Goroutines })
	if r.Windows[0].StoreBytes > 0 {
		number("store", "%.1f MB", func(w Window) float64 { return w.StoreBytes / 1e6 })
	}
	return table.Flush()
}

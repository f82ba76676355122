package demo

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"syscall"
	"time"
)

// maxNews is the most lines of news for one epoch.
const maxNews = 20

// printer writes paragraphs, and keeps its first error.
type printer struct {
	w   io.Writer
	err error
	// inNews is set after a line of news, which the next one follows without a gap.
	inNews bool
}

func (p *printer) printf(format string, args ...any) {
	if p.inNews = false; p.err == nil {
		_, p.err = fmt.Fprintf(p.w, format, args...)
	}
}

// failure is nil if the reader has merely seen enough, as head does.
func (p *printer) failure() error {
	if p.err == nil || errors.Is(p.err, syscall.EPIPE) {
		return nil
	}
	return fmt.Errorf("write the account: %w", p.err)
}

func (s *show) introduce(exposed bool) {
	s.out.printf("nsmf is orchestrating %s, one round every %s.\n", s.story.title, s.opts.Epoch)
	s.out.printf("It knows nothing of the domains, and learns from noisy samples how to split each slice's SLA.\n")
	s.out.printf("The tables hold each domain's target, and the true latency and cost that result. Times are in ms.\n")
	if exposed {
		s.out.printf("\nWarning: there is no authentication, and other machines can reach this address.\n")
	}
	s.addresses()
}

func (s *show) addresses() {
	slas := s.story.scenario.SLAsMs
	s.out.printf("\n  Console  %s/\n", s.url)
	s.out.printf("  Try      curl %s/api/v1/slices -d '{\"name\": \"mine\", \"profile\": {\"dLLatency\": %s}}'\n", s.url, exact(slas[len(slas)/2]))
}

func (s *show) invite() {
	s.out.printf("\nThe slices go on learning. Add one, or fade the radio from the console. Ctrl-C ends with a summary.\n")
	s.addresses()
}

func (s *show) report(items []item) {
	round := max(s.rounds-1, 0)
	for _, it := range items[:min(len(items), maxNews)] {
		s.event(round, it.source, it.text)
	}
	if len(items) > maxNews {
		s.event(round, "", fmt.Sprintf("and %d more", len(items)-maxNews))
	}
}

func (s *show) event(round int, source, text string) {
	if !s.out.inNews {
		s.out.printf("\n")
	}
	s.out.printf("Round %-4d %-8s %s\n", round, source, text)
	s.out.inNews = true
}

func (s *show) tabulate(round int) {
	s.lastTable = round
	s.out.printf("\nRound %d\n%s", round, table(s.story.scenario, s.judge.rows(s.slices.Items), false))
}

func (s *show) conclude(summary Summary, rows []row, took time.Duration) {
	s.out.printf("\nSummary of %d rounds, in %s\n", summary.Rounds, took.Round(100*time.Millisecond))
	if len(rows) > 0 {
		s.out.printf("%s\n", table(s.story.scenario, rows, true))
	}
	if s.slices.Next != "" {
		s.out.printf("  Only the oldest %d slices are counted.\n", maxFollowed)
	}
	if total := s.judge.total; total.rounds > 0 {
		s.out.printf("  Within the SLA  %s of rounds (%d of %d, over all slices)\n", percent(summary.WithinSLA), total.met, total.rounds)
	}
	if summary.Running == 0 {
		s.out.printf("  No slice was running at the end.\n")
		return
	}
	if s.changedAt > 0 && s.rounds-s.changedAt < settlingRounds {
		s.out.printf("  The network changed in round %d. Slices pay more while they learn it anew.\n", s.changedAt)
	}
	s.out.printf("  Final cost      %s on average\n", cost(summary.Cost))
	s.out.printf("  Equal split     %s%s", cost(summary.EqualCost), beside(summary.Cost, summary.EqualCost))
	if summary.EqualMisses > 0 {
		s.out.printf(", and it misses %d of the %d SLAs", summary.EqualMisses, summary.Running)
	}
	if summary.OptimumCost == 0 {
		s.out.printf("\n  Optimum         not known for every slice\n")
		return
	}
	s.out.printf("\n  Optimum         %s%s\n", cost(summary.OptimumCost), beside(summary.Cost, summary.OptimumCost))
}

func beside(ours, other float64) string {
	if other <= 0 {
		return ""
	}
	word := "more"
	if ours < other {
		word = "less"
	}
	return fmt.Sprintf(" (nsmf pays %.1f%% %s)", 100*math.Abs(ours/other-1), word)
}

// percent rounds down, so that 100% means all.
func percent(share float64) string {
	return strings.Replace(fmt.Sprintf("%.1f%%", math.Floor(share*1000+1e-9)/10), "100.0", "100", 1)
}

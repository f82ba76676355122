package load

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"
)

const (
	scrapeInterval   = 5 * time.Second
	progressInterval = 30 * time.Second
)

// measure takes one window of the service and then, if asked, one of the bare poller doing the same work.
func (r *run) measure(ctx context.Context, name string) (Window, error) {
	stop := r.fleet.probe(ctx)
	scrapes, err := r.watch(ctx, name, r.Window)
	reads, probeErr := stop()
	if err = errors.Join(err, probeErr); err != nil {
		return Window{Name: name}, err
	}

	first, last := scrapes[0], scrapes[len(scrapes)-1]
	took, slices := last.at.Sub(first.at), last.slices["active"]
	polls, dueSamples := last.polls-first.polls, 0.0
	for _, epoch := range r.service.queryEpochs {
		dueSamples += slices * took.Seconds() / epoch.Seconds()
	}
	w := Window{
		Name: name, Seconds: took.Seconds(), Reads: reads,
		PollsMade:     ratio(polls-(last.pollErrors-first.pollErrors), polls+last.missedPolls-first.missedPolls),
		SamplesTaken:  ratio(last.samples-first.samples, dueSamples),
		DecisionsMade: ratio(last.rounds-first.rounds, slices*took.Seconds()/r.service.decisionEpoch.Seconds()),
		SplitsChanged: ratio(last.changes-first.changes, last.rounds-first.rounds),
		SLAsMet:       ratio(last.met, slices),
		LagP99Seconds: lagP99(first, last),
		CPUSeconds:    last.cpuSeconds - first.cpuSeconds,
		Samples:       last.samples - first.samples,
		Goroutines:    last.goroutines,
		StoreBytes:    r.storeSize(),
	}
	pushes := map[string]float64{}
	for domain, count := range last.pushes {
		pushes[domain] = count - first.pushes[domain]
		w.Pushes += pushes[domain]
	}
	for _, s := range scrapes {
		w.PeakMemoryBytes = max(w.PeakMemoryBytes, s.memory)
	}
	if r.Bare != nil {
		r.say("bare poller: the same polls and %.0f pushes", w.Pushes)
		if w.BareCPUSeconds, err = runBare(ctx, r.Bare, r.fleet.snapshot(), pushes, r.Window); err != nil {
			return w, fmt.Errorf("bare poller: %w", err)
		}
		after, err := r.service.scrape(ctx)
		if err != nil {
			return w, err
		}
		w.LoopCPUSeconds = (after.cpuSeconds - last.cpuSeconds) * w.Seconds / after.at.Sub(last.at).Seconds()
	}
	return w, nil
}

// watch scrapes the service for a while, as Prometheus would, and shows progress.
func (r *run) watch(ctx context.Context, name string, length time.Duration) ([]scrape, error) {
	var scrapes []scrape
	var said scrape
	for began, elapsed := time.Now(), time.Duration(0); ; {
		s, err := r.service.scrape(ctx)
		if err != nil {
			return nil, err
		}
		scrapes = append(scrapes, s)
		if elapsed == 0 {
			said = s
			r.say("%s, for %s", name, length)
		} else if elapsed%progressInterval == 0 || elapsed == length {
			r.sayProgress(said, s)
			said = s
		}
		if elapsed == length {
			return scrapes, nil
		}
		elapsed = min(elapsed+scrapeInterval, length)
		if err := pause(ctx, time.Until(began.Add(elapsed))); err != nil {
			return nil, err
		}
	}
}

func (r *run) sayProgress(before, now scrape) {
	took := now.at.Sub(before.at).Seconds()
	line := fmt.Sprintf("%.0f active, %.0f rounds/s, %.0f changes/s, %.2f cores, %.0f MB, %.0f goroutines",
		now.slices["active"], (now.rounds-before.rounds)/took, (now.changes-before.changes)/took,
		(now.cpuSeconds-before.cpuSeconds)/took, now.memory/1e6, now.goroutines)
	if size := r.storeSize(); size > 0 {
		line += fmt.Sprintf(", store %.1f MB", size/1e6)
	}
	r.say("%s", line)
}

func (r *run) storeSize() (bytes float64) {
	if r.StoreFile == "" {
		return 0
	}
	for _, suffix := range []string{"", "-wal"} {
		if info, err := os.Stat(r.StoreFile + suffix); err == nil {
			bytes += float64(info.Size())
		}
	}
	return bytes
}

// lagP99 is the bound of the bucket that holds the 99th percentile, or nil if it is past the last.
func lagP99(first, last scrape) *float64 {
	total := last.lag.GetSampleCount() - first.lag.GetSampleCount()
	for i, bucket := range last.lag.GetBucket() {
		within := bucket.GetCumulativeCount() - first.lag.GetBucket()[i].GetCumulativeCount()
		if bound := bucket.GetUpperBound(); within*100 >= total*99 && bound < time.Hour.Seconds() {
			return &bound
		}
	}
	return nil
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

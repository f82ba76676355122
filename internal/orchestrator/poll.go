package orchestrator

import (
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/sleep"
)

const (
	// pollWorkers is how many batches of one poll are under way at once.
	pollWorkers = 4
	// lookAhead is how many subnets without a sample are stepped over when matching a reply to its request.
	lookAhead = 8
)

// poller holds what a domain's polls reuse.
type poller struct {
	*domain
	entries  []*driven
	subnets  []string
	feedback [pollWorkers]nssmfclient.Feedback
	// notBefore is the domain's Retry-After.
	notBefore time.Time
}

func (d *domain) pollLoop(ctx context.Context) {
	p := &poller{domain: d}
	missed := func(ticks int) { d.metrics.missedPolls.Add(float64(ticks)) }
	// A small offset keeps domains with like epochs from answering all at once.
	offset := min(d.settings.QueryEpoch, time.Second) / 97 * time.Duration(d.index)
	every(ctx, offset, d.settings.QueryEpoch, func(due time.Time) {
		if time.Now().Before(p.notBefore) {
			missed(1)
			return
		}
		err := p.poll(ctx, due)
		if ctx.Err() != nil {
			return
		}
		d.metrics.polls.Inc()
		d.notePoll(err)
		if err != nil {
			d.metrics.pollErrors.Inc()
			p.notBefore = time.Now().Add(faultOf(err).RetryAfter)
		}
	}, missed)
}

// poll asks for every subnet's latest samples, in batches that are spread over
// the first half of the epoch. With no subnet it still asks once, to learn the domain's health.
func (p *poller) poll(ctx context.Context, due time.Time) error {
	p.entries, p.subnets = p.entries[:0], p.subnets[:0]
	defer func() { clear(p.entries) }()
	for entry := range p.o.driven() {
		if entry.watched.Load() {
			p.entries, p.subnets = append(p.entries, entry), append(p.subnets, entry.driver.SubnetID(p.index))
		}
	}
	size := min(p.client.BatchSize(), max(len(p.subnets), 1))
	batches := max((len(p.subnets)+size-1)/size, 1)
	gap := p.settings.QueryEpoch / 2 / time.Duration(batches)

	var next atomic.Int64
	var unavailable atomic.Bool
	var failures [pollWorkers]error
	var workers sync.WaitGroup
	for w := range min(pollWorkers, batches) {
		workers.Go(func() {
			for batch := int(next.Add(1)) - 1; batch < batches; batch = int(next.Add(1)) - 1 {
				if !sleep.For(ctx, time.Until(due.Add(gap*time.Duration(batch)))) || unavailable.Load() {
					return
				}
				from, to := batch*size, min((batch+1)*size, len(p.subnets))
				err := p.pollBatch(ctx, p.entries[from:to], p.subnets[from:to], &p.feedback[w])
				if err == nil {
					continue
				}
				// One malformed reply says nothing of the next, but a domain that is unavailable is left in peace.
				if failures[w] = err; nssmfclient.KindOf(err) == nssmfclient.Unavailable {
					unavailable.Store(true)
				}
			}
		})
	}
	workers.Wait()
	for _, err := range failures {
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *poller) pollBatch(ctx context.Context, entries []*driven, subnets []string, feedback *nssmfclient.Feedback) error {
	pack(subnets)
	askedAt := time.Now()
	err := p.client.Poll(ctx, subnets, feedback)
	now := time.Now()
	p.metrics.pollDuration.Observe(now.Sub(askedAt).Seconds())
	p.pollDuration.Store(int64(now.Sub(askedAt)))
	if err != nil {
		return err
	}

	fresh, place, warmed := 0, 0, 0
	for i := range feedback.Samples {
		sample := &feedback.Samples[i]
		if place >= warmed-1 && warmed < len(entries) {
			warm(entries[warmed:min(warmed+warmGroup, len(entries))], p.index)
			warmed += warmGroup
		}
		// Most domains answer in the order asked, which saves the look-up.
		ahead := subnets[place:min(place+lookAhead, len(subnets))]
		var entry *driven
		if skip := slices.Index(ahead, sample.Subnet); skip >= 0 {
			place += skip
			entry = entries[place]
		} else if entry = p.findSubnet(sample.Subnet); entry == nil {
			continue
		}
		entry.mu.Lock()
		if entry.driver.Observe(p.index, driverSample(sample), now) {
			fresh++
		}
		p.o.unlock(entry, now)
	}
	p.metrics.samples.Add(float64(fresh))
	p.metrics.dropped.Add(float64(feedback.Dropped))

	for _, subnet := range feedback.Unknown {
		if entry := p.findSubnet(subnet); entry != nil && !entry.leaving.Load() {
			entry.mu.Lock()
			entry.driver.Lost(p.index, askedAt)
			p.o.unlock(entry, now)
		}
	}
	p.checkLeaving(entries, subnets, feedback, askedAt)
	return nil
}

// pack moves ids next to each other in memory. They are read three times in a
// poll, and scattered among the slices each reading misses the processor's cache.
func pack(ids []string) {
	packed := strings.Join(ids, "")
	for i, id := range ids {
		ids[i], packed = packed[:len(id)], packed[len(id):]
	}
}

// checkLeaving tells the slices whose subnets should be gone whether they are.
func (p *poller) checkLeaving(entries []*driven, subnets []string, feedback *nssmfclient.Feedback, askedAt time.Time) {
	var exists func(subnet string) bool
	for i, entry := range entries {
		if !entry.leaving.Load() {
			continue
		}
		if exists == nil {
			exists = p.existence(feedback)
		}
		entry.mu.Lock()
		entry.driver.Asked(p.index, exists(subnets[i]), askedAt)
		p.o.unlock(entry, askedAt)
	}
}

// existence reads from a reply which subnets exist. A locked one has no
// sample, so where the domain lists those that it does not know, that counts.
func (p *poller) existence(feedback *nssmfclient.Feedback) func(subnet string) bool {
	listed := map[string]bool{}
	if p.client.NamesTargets() {
		for _, subnet := range feedback.Unknown {
			listed[subnet] = true
		}
		return func(subnet string) bool { return !listed[subnet] }
	}
	for i := range feedback.Samples {
		listed[feedback.Samples[i].Subnet] = true
	}
	return func(subnet string) bool { return listed[subnet] }
}

func (d *domain) findSubnet(subnet string) *driven {
	id, named := strings.CutSuffix(subnet, d.settings.Name)
	id, joined := strings.CutSuffix(id, "-")
	if !named || !joined {
		return nil
	}
	return d.o.find(id)
}

func driverSample(s *nssmfclient.Sample) driver.Sample {
	return driver.Sample{
		Sample:    budget.Sample{TargetMs: s.TargetMs, LatencyMs: s.LatencyMs, Cost: s.Cost, Loss: s.Loss, HasLoss: s.HasLoss},
		Direction: s.Direction, Time: s.Time,
	}
}

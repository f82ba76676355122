package nssmfclient

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
)

const (
	// maxPrometheusReply has room for 200,000 subnets in both directions.
	maxPrometheusReply = 256 << 20
	// maxScrapeAge, beyond a query epoch, is two of Prometheus's default scrape intervals.
	maxScrapeAge = 2 * time.Minute
)

// prometheusSource reads a domain's samples from Prometheus, with one query for each quantity.
type prometheusSource struct {
	server                      *endpoint
	subnetLabel, directionLabel string
	msPerUnit                   float64
	maxAge                      time.Duration

	// polling guards what follows.
	polling             gate
	latency, cost, loss *promResult
	reported            map[seriesKey]reportedSample
}

// reportedSample is what tells a subnet's next sample from its last.
type reportedSample struct {
	newestScrape int64
	time         time.Time
}

func newPrometheusSource(d config.Domain, opts Options) (*prometheusSource, error) {
	settings := d.Prometheus
	server, err := newEndpoint(settings.URL, settings.TLS, settings.Auth, 0, opts)
	if err != nil {
		return nil, err
	}
	p := &prometheusSource{
		server: server, subnetLabel: settings.SubnetLabel, directionLabel: settings.DirectionLabel,
		msPerUnit: map[string]float64{"s": 1000, "ms": 1, "us": 0.001}[settings.LatencyUnit],
		maxAge:    maxScrapeAge + d.QueryEpoch,
		polling:   newGate(), reported: map[seriesKey]reportedSample{},
	}
	if p.msPerUnit == 0 {
		return nil, fmt.Errorf("latencyUnit is %q, not s, ms or us", settings.LatencyUnit)
	}
	if p.subnetLabel == "" {
		return nil, errors.New("subnetLabel is empty")
	}
	prepare := func(setting, expression string) *promResult {
		query, problem := newPromQuery(setting, expression, p.subnetLabel, p.directionLabel)
		err = errors.Join(err, problem)
		return newPromResult(query)
	}
	p.latency, p.cost = prepare("latencyQuery", settings.LatencyQuery), prepare("costQuery", settings.CostQuery)
	if settings.LossQuery != "" {
		p.loss = prepare("lossQuery", settings.LossQuery)
	}
	return p, err
}

func (p *prometheusSource) poll(ctx context.Context, subnets []string, into *Feedback) error {
	if failure := p.polling.enter(ctx, "query Prometheus"); failure != nil {
		return failure
	}
	defer p.polling.leave()
	into.asked.reset(subnets)
	if len(subnets) == 0 {
		return p.query(ctx, newPromResult(promQuery{setting: "health", text: "vector(1) < 0"}), 0, into)
	}

	asked := time.Now()
	if err := p.query(ctx, p.latency, 0, into); err != nil {
		return err
	}
	now := p.latency.evaluated
	offset := clockOffset(asked, time.Now(), time.UnixMilli(now))
	for _, result := range []*promResult{p.cost, p.loss} {
		if result != nil {
			if err := p.query(ctx, result, now, into); err != nil {
				return err
			}
		}
	}

	staleBefore := now - p.maxAge.Milliseconds()
	into.Dropped = p.latency.unplaced
	for key := range p.latency.values {
		if sample, span, ok := p.sample(key, staleBefore); ok {
			sample.Time = p.sampleTime(key, span, offset)
			into.Samples = append(into.Samples, sample)
		} else {
			into.Dropped++
		}
	}
	maps.DeleteFunc(p.reported, func(_ seriesKey, last reportedSample) bool { return last.newestScrape < staleBefore })
	return nil
}

// query evaluates at a time in Unix milliseconds, or at Prometheus's own present for 0.
func (p *prometheusSource) query(ctx context.Context, result *promResult, at int64, into *Feedback) error {
	what := "query Prometheus (" + result.query.setting + ")"
	form := url.Values{"query": {result.query.text}}
	if at > 0 {
		form.Set("time", strconv.FormatFloat(float64(at)/1000, 'f', 3, 64))
	}
	if failure := p.server.do(ctx, call{
		what: what, method: http.MethodPost, url: p.server.base + "/api/v1/query",
		contentType: "application/x-www-form-urlencoded", accept: jsonType, body: []byte(form.Encode()),
		reply: &into.reply, maxReply: maxPrometheusReply,
	}); failure != nil {
		return failure
	}
	if err := result.decode(into.reply, p.subnetLabel, p.directionLabel, func(id []byte) string {
		if asked := into.asked.find(id); asked != "" {
			return asked
		}
		return string(id)
	}); err != nil {
		return p.server.malformed(what, err)
	}
	return nil
}

// sample joins the quantities. A loss that is missing, stale or NaN (no packets) leaves the sample without one.
func (p *prometheusSource) sample(key seriesKey, staleBefore int64) (Sample, scrapes, bool) {
	var span scrapes
	read := func(result *promResult, scale float64) (float64, bool) {
		value, present := result.values[key]
		part, live := result.scrapesOf(key)
		if !present || !live || !finite(value*scale) || part.oldest < staleBefore {
			return 0, false
		}
		span = span.with(part)
		return value * scale, true
	}
	latency, hasLatency := read(p.latency, p.msPerUnit)
	cost, hasCost := read(p.cost, 1)
	sample := Sample{Subnet: key.subnet, Direction: key.direction, LatencyMs: latency, Cost: cost}
	if p.loss != nil {
		sample.Loss, sample.HasLoss = read(p.loss, 1)
	}
	return sample, span, hasLatency && hasCost
}

// sampleTime is the time of the oldest scrape in a sample. It stands still until every
// input has been scraped again: exporters are scraped in turn, and the oldest
// time alone would make a new sample of each turn.
func (p *prometheusSource) sampleTime(key seriesKey, span scrapes, offset time.Duration) time.Time {
	last := p.reported[key]
	if span.oldest > last.newestScrape {
		at := time.UnixMilli(span.oldest).Add(offset)
		if !at.After(last.time) {
			at = last.time.Add(time.Millisecond) // The offset is only an estimate.
		}
		last = reportedSample{newestScrape: span.newest, time: at}
		p.reported[key] = last
	}
	return last.time
}

// clockOffset turns Prometheus's times into ours, to which the caller compares
// its pushes. It is 0 unless the query was evaluated outside the call, and then
// errs towards older, so that no scrape seems to follow a push that it preceded.
func clockOffset(asked, answered, evaluated time.Time) time.Duration {
	if evaluated.Before(asked.Add(-time.Millisecond)) || evaluated.After(answered) {
		return asked.Sub(evaluated)
	}
	return 0
}

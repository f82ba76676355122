package load

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/odin-nsmf/nsmf/api"
)

// service is the nsmf under load.
type service struct {
	*api.ClientWithResponses
	decisionEpoch time.Duration
	queryEpochs   []time.Duration
}

func connect(ctx context.Context, server, token string) (*service, error) {
	client, err := api.NewClientWithResponses(server, api.WithHTTPClient(pooledClient()),
		api.WithRequestEditorFn(func(_ context.Context, r *http.Request) error {
			if token != "" {
				r.Header.Set("Authorization", "Bearer "+token)
			}
			return nil
		}))
	if err != nil {
		return nil, err
	}
	session, err := client.GetSessionWithResponse(ctx)
	if err != nil {
		return nil, fmt.Errorf("reach the service (start it with nsmf serve, or name it with --server): %w", err)
	}
	if session.JSON200 == nil {
		return nil, unexpected("read the session", session.HTTPResponse, session.Body)
	}
	domains, err := client.ListDomainsWithResponse(ctx)
	if err != nil {
		return nil, err
	}
	if domains.JSON200 == nil {
		return nil, unexpected("list the domains", domains.HTTPResponse, domains.Body)
	}
	s := &service{ClientWithResponses: client, decisionEpoch: seconds(session.JSON200.DecisionEpochSeconds)}
	for _, d := range domains.JSON200.Items {
		s.queryEpochs = append(s.queryEpochs, seconds(d.QueryEpochSeconds))
	}
	return s, nil
}

func pooledClient() *http.Client {
	return &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 2 * writers, DisableCompression: true}}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func unexpected(what string, reply *http.Response, body []byte) error {
	return fmt.Errorf("%s: %s: %.300q", what, reply.Status, body)
}

// scrape is what the service's metrics said at one moment.
type scrape struct {
	at                             time.Time
	cpuSeconds, memory, goroutines float64
	polls, pollErrors, missedPolls float64
	samples, rounds, changes, met  float64
	slices, pushes                 map[string]float64
	lag                            *dto.Histogram
}

func (s *service) scrape(ctx context.Context) (scrape, error) {
	at := time.Now()
	reply, err := s.GetMetrics(ctx)
	if err != nil {
		return scrape{}, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		body, _ := io.ReadAll(io.LimitReader(reply.Body, 1024))
		return scrape{}, unexpected("read the metrics", reply, body)
	}
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(reply.Body)
	if err != nil {
		return scrape{}, fmt.Errorf("read the metrics: %w", err)
	}
	// by sums a family's series for each value of a label; with no label, under "".
	by := func(family, label string) map[string]float64 {
		sums := map[string]float64{}
		for _, metric := range families[family].GetMetric() {
			key := ""
			for _, pair := range metric.GetLabel() {
				if pair.GetName() == label {
					key = pair.GetValue()
				}
			}
			sums[key] += metric.GetCounter().GetValue() + metric.GetGauge().GetValue()
		}
		return sums
	}
	sum := func(family string) float64 { return by(family, "")[""] }
	result := scrape{
		at:         at,
		cpuSeconds: sum("process_cpu_seconds_total"), memory: sum("process_resident_memory_bytes"), goroutines: sum("go_goroutines"),
		polls: sum("nsmf_polls_total"), pollErrors: sum("nsmf_poll_errors_total"), missedPolls: by("nsmf_missed_ticks_total", "loop")["poll"],
		samples: sum("nsmf_samples_total"), rounds: by("nsmf_decisions_total", "trigger")["scheduled"], changes: sum("nsmf_split_changes_total"),
		met:    by("nsmf_slices_by_sla_status", "sla_status")["met"],
		slices: by("nsmf_slices", "state"), pushes: by("nsmf_pushes_total", "domain"),
	}
	for _, metric := range families["nsmf_decision_lag_seconds"].GetMetric() {
		result.lag = metric.GetHistogram()
	}
	return result, nil
}

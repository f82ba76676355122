package nssmfclient

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func withPrometheus(d config.Domain, url, latency, cost string) config.Domain {
	d.Prometheus.URL, d.Prometheus.LatencyQuery, d.Prometheus.CostQuery = url, latency, cost
	return d
}

// pollUntil polls for the subnet a-ran until done.
func pollUntil(t *testing.T, client *Client, what string, done func(Feedback) bool) Feedback {
	t.Helper()
	var feedback Feedback
	testenv.Eventually(t, what, func() bool {
		must(t, client.Poll(t.Context(), []string{"a-ran"}, &feedback))
		return done(feedback)
	})
	return feedback
}

func near(got, want float64) bool { return math.Abs(got-want) < 1e-6 }

func TestWithARealPrometheus(t *testing.T) {
	sc, err := scenario.Parse([]byte(`{slaMs: [30], domains: [{name: ran, kind: ran, latency: x, cost: 7 / x, loss: 0.001}]}`), "")
	must(t, err)
	network := sim.NewNetwork(sc, sim.Options{})
	must(t, network.Listen("", 0))
	defer network.Close()

	// The exporter states its times, so that the test knows them to the millisecond.
	var exported atomic.Pointer[string]
	export := func(step int, at time.Time) {
		var text strings.Builder
		for series, value := range map[string]int{
			`delay{subnet="a-ran"}`: 10, `by_id{id="a"}`: 10, `by_pod{pod="p"}`: 10, `pod_info{pod="p",subnet="a-ran"}`: 1, `price`: 2,
			`twice{subnet="a-ran",cell="1"}`: 10, `twice{subnet="a-ran",cell="2"}`: 4,
			`d_sum{subnet="a-ran"}`: 10 * step, `d_count{subnet="a-ran"}`: step,
			`d_bucket{subnet="a-ran",le="20"}`: step, `d_bucket{subnet="a-ran",le="+Inf"}`: step,
		} {
			fmt.Fprintln(&text, series, value, at.UnixMilli())
		}
		fmt.Fprintln(&text, `old{subnet="a-ran"} 10`, at.Add(-3*time.Minute).UnixMilli())
		exported.Store(new(text.String()))
	}
	start := time.Now().Add(-3 * time.Second).Truncate(time.Millisecond)
	export(1, start)
	exporter := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4")
		fmt.Fprint(w, *exported.Load())
	}))
	defer exporter.Close()
	url := testenv.Prometheus(t, 500*time.Millisecond, network.Domains()[0].URL, exporter.URL)
	reading := func(latency, cost string) *Client {
		domain := withPrometheus(network.Domains()[0], url, latency, cost)
		domain.Prometheus.LatencyUnit = "ms"
		return open(t, domain)
	}
	some := func(f Feedback) bool { return len(f.Samples) > 0 }

	t.Run("any query gives the scrape's time", func(t *testing.T) {
		pollUntil(t, reading("delay", "delay"), "the first scrape", some)
		var clients []*Client
		for _, query := range []string{
			`delay # a comment`,
			`rate(d_sum[5m]) / rate(d_count[5m])`,
			`histogram_quantile(0.5, sum by (subnet, le) (rate(d_bucket[5m])))`,
			`label_replace(avg_over_time(by_id[1m]), "subnet", "$1-ran", "id", "(.*)")`,
			`by_pod * on (pod) group_left (subnet) pod_info`,
			`max without (cell) (twice)`,
			`absent_metric or delay`,
		} {
			clients = append(clients, reading(query, `delay * scalar(price)`))
		}
		for step := 2; step <= 3; step++ {
			at := start.Add(time.Duration(step) * time.Second)
			export(step, at)
			pollUntil(t, reading("delay", "delay"), "the next scrape", func(f Feedback) bool { return some(f) && f.Samples[0].Time.Equal(at) })
			for i := range 2 * len(clients) {
				got := pollUntil(t, clients[i/2], "any answer", func(Feedback) bool { return true }).Samples
				if len(got) != 1 || !got[0].Time.Equal(at) || !near(got[0].LatencyMs, 10) || got[0].Cost != 20 || got[0].Direction != slice.Downlink {
					t.Errorf("query %d: got %+v, want 10 ms at %v", i/2, got, at)
				}
			}
		}
	})

	t.Run("mistakes are named", func(t *testing.T) {
		var feedback Feedback
		poll := func(query string) error {
			return reading(query, "delay").Poll(t.Context(), []string{"a-ran"}, &feedback)
		}
		fails(t, poll("twice"), Malformed, `(latencyQuery): more than one series for subnet "a-ran"`)
		fails(t, poll("by_id"), Malformed, `no series has a subnet in the label "subnet"`)
		fails(t, poll("rate(delay)"), Rejected, "expected type range vector")
		must(t, poll("old"))
		equal(t, "old samples kept and dropped", [2]int{len(feedback.Samples), feedback.Dropped}, [2]int{0, 1})
		must(t, reading("delay", "delay").Poll(t.Context(), nil, &feedback))
	})

	t.Run("the simulator is read", func(t *testing.T) {
		domain := network.Domains()[0]
		domain.Prometheus = network.Domain("ran").Prometheus(url)
		client := open(t, domain)
		equal(t, "names targets", client.NamesTargets(), false)
		for _, target := range []int64{14_000, 7_000} {
			pushed := time.Now()
			must(t, client.Create(t.Context(), Subnet{ID: "a-ran", Targets: [2]int64{target, target}}))
			got := pollUntil(t, client, "the target shows", func(f Feedback) bool {
				return len(f.Samples) == 2 && near(f.Samples[0].LatencyMs, float64(target)/1000) && f.Samples[0].Time.After(pushed)
			}).Samples
			if !near(got[0].Cost, 7000/float64(target)) || got[0].Loss != 0.001 || got[0].Direction == got[1].Direction {
				t.Errorf("got %+v", got)
			}
		}

		smoothed := reading("avg_over_time("+domain.Prometheus.LatencyQuery+"[5m])", "avg_over_time("+domain.Prometheus.CostQuery+"[5m])")
		pollUntil(t, smoothed, "a smoothed sample", some)
		network.Domain("ran").SetFault(sim.Fault{Kind: sim.Fail})
		pollUntil(t, smoothed, "what outlives a dead exporter is dropped", func(f Feedback) bool { return !some(f) && f.Dropped == 2 })
	})
}

// Clocks and turns cannot be set in a real Prometheus, so this one is played.
func TestTimesUnderSkewAndStaggeredScrapes(t *testing.T) {
	for _, skew := range []time.Duration{0, time.Hour, -time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			scraped := map[string]time.Time{"(a": time.Now(), "(b": time.Now()}
			client := inMemory(t, withPrometheus(ranInMemory(), "http://prometheus.invalid", "a", "b"), func(w http.ResponseWriter, r *http.Request) {
				fmt.Fprintf(w, `{"status": "success", "data": {"resultType": "vector", "result": [
					{"metric": {"subnet": "a-ran"}, "value": [%[1]d, "0.01"]}, {"metric": {"subnet": "b-ran"}, "value": [%[1]d, "NaN"]},
					{"metric": {"nsmf_input": "0"}, "value": [%[1]d, "%[2]d"]}]}}`,
					time.Now().Add(skew).Unix(), scraped[r.FormValue("query")[:2]].Add(skew).Unix())
			})
			start := time.Now()
			for turn, want := range []time.Duration{0, 0, 10, 10, 30, 30} {
				feedback := pollUntil(t, client, "any answer", func(Feedback) bool { return true })
				equal(t, fmt.Sprint("time at turn ", turn), feedback.Samples[0].Time.Sub(start), want*time.Second)
				equal(t, "latency", feedback.Samples[0].LatencyMs, 10)
				equal(t, "dropped", feedback.Dropped, 1)
				time.Sleep(10 * time.Second)
				scraped[[]string{"(a", "(b"}[turn%2]] = time.Now()
			}
		})
	}
}

package sim

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
)

const (
	latencyMetric = "nssmf_subnet_latency_seconds"
	costMetric    = "nssmf_subnet_cost"
	lossMetric    = "nssmf_subnet_loss_ratio"
)

// Prometheus is the settings that read this domain's feedback from the
// Prometheus at url, which must scrape the domain's /metrics.
func (d *NSSMF) Prometheus(url string) config.Prometheus {
	settings := config.DefaultDomain(d.spec.Name, d.spec.Kind, "").Prometheus
	selector := fmt.Sprintf("{domain=%q}", d.spec.Name)
	settings.URL, settings.LatencyUnit = url, "s"
	settings.LatencyQuery, settings.CostQuery, settings.LossQuery = latencyMetric+selector, costMetric+selector, lossMetric+selector
	// Prometheus may round a scrape's time by a few milliseconds.
	d.set(func() { settings.SettlingTime = d.applyDelay + 20*time.Millisecond })
	return settings
}

// serveMetrics measures every subnet, and answers in Prometheus's text format.
func (d *NSSMF) serveMetrics(w http.ResponseWriter, _ []byte, f Fault) error {
	now := d.network.lock()
	readings := d.measure(now, slices.Collect(maps.Values(d.subnets)), f)
	d.network.unlock()

	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace
	var out []byte
	for _, gauge := range []struct {
		name, help string
		value      func(reading) (float64, bool)
	}{
		{latencyMetric, "Latency across the subnet.", func(r reading) (float64, bool) { return r.LatencyMs / 1000, true }},
		{costMetric, "Cost of the subnet's resources.", func(r reading) (float64, bool) { return r.Cost, true }},
		{lossMetric, "Share of packets lost.", func(r reading) (float64, bool) { return r.Loss, r.HasLoss }},
	} {
		out = fmt.Appendf(out, "# HELP %[1]s %[2]s\n# TYPE %[1]s gauge\n", gauge.name, gauge.help)
		for _, r := range readings {
			value, present := gauge.value(r)
			if !present {
				continue
			}
			out = fmt.Appendf(out, `%s{domain="%s",subnet="%s",direction="%s"} %g`, gauge.name, escape(d.spec.Name), escape(r.subnet), r.direction, value)
			if f.Kind == Repeat || f.Kind == SkewedClock {
				// These faults show only where the exporter states the time.
				out = strconv.AppendInt(append(out, ' '), r.at/1000, 10)
			}
			out = append(out, '\n')
		}
	}
	write(w, http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", out)
	return nil
}

package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	prometheusapi "github.com/prometheus/client_golang/api"
	prometheus "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"go.yaml.in/yaml/v3"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const (
	rulesFile     = "prometheus/alerts.yaml"
	ruleTestsFile = "prometheus/alerts_test.yaml"
	dashboardFile = "grafana/dashboard.json"
)

func deployPath(t *testing.T, name string) string {
	t.Helper()
	return filepath.Join(testenv.Root(t), "deploy", name)
}

func readDeployed(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(deployPath(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func promtool(t *testing.T, input string, args ...string) {
	t.Helper()
	if _, err := exec.LookPath("promtool"); err != nil {
		testenv.Missing(t, "needs promtool on the PATH")
	}
	cmd := exec.CommandContext(t.Context(), "promtool", args...)
	cmd.Stdin = strings.NewReader(input)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %s: %v\n%s", strings.Join(args, " "), err, out)
	}
}

type alertRule struct {
	Alert, Expr string
	Annotations struct{ Summary, Description string }
}

func alertRules(t *testing.T) (rules []alertRule) {
	t.Helper()
	var file struct{ Groups []struct{ Rules []alertRule } }
	if err := yaml.Unmarshal(readDeployed(t, rulesFile), &file); err != nil {
		t.Fatal(err)
	}
	for _, group := range file.Groups {
		rules = append(rules, group.Rules...)
	}
	if len(rules) == 0 {
		t.Fatal("no rules")
	}
	return rules
}

func TestEveryAlertSaysWhatToDoAndFiresInATest(t *testing.T) {
	promtool(t, "", "check", "rules", deployPath(t, rulesFile))
	promtool(t, "", "test", "rules", deployPath(t, ruleTestsFile))
	tests := string(readDeployed(t, ruleTestsFile))
	for _, rule := range alertRules(t) {
		if rule.Annotations.Summary == "" || rule.Annotations.Description == "" {
			t.Errorf("%s lacks a summary or a description", rule.Alert)
		}
		if !strings.Contains(tests, fmt.Sprintf("alertname=%q", rule.Alert)) {
			t.Errorf("%s fires in no test", rule.Alert)
		}
	}
}

var (
	seriesSelector = regexp.MustCompile(`\b(?:up\b|nsmf_\w+)(?:\{[^}]*\})?`)
	labelValues    = regexp.MustCompile(`^label_values\((.+), (\w+)\)$`)
)

func TestTheDashboardAndTheRulesFindTheDemosMetrics(t *testing.T) {
	t.Parallel()
	address := testenv.FreeAddr(t)
	start(t, exec.Command(binary("nsmf"), "demo", "--listen", address))
	demo := newClient(t, "http://"+address)
	scraper := newScraper(t, address)
	scraper.await(t, "nsmf_slice_latency_seconds")
	promtool(t, demo.metrics(t), "check", "metrics")

	for _, rule := range alertRules(t) {
		for _, selector := range seriesSelector.FindAllString(rule.Expr, -1) {
			// The demo answers no request with an error of its own.
			scraper.await(t, strings.Replace(selector, `code=~"5.."`, `code=~"2.."`, 1))
		}
	}

	var dashboard struct {
		Templating struct {
			List []struct{ Name, Type, Query string }
		}
		Panels []struct {
			Title, Type string
			Targets     []struct{ Expr string }
		}
	}
	if err := json.Unmarshal(readDeployed(t, dashboardFile), &dashboard); err != nil || len(dashboard.Panels) == 0 {
		t.Fatalf("%d panels: %v", len(dashboard.Panels), err)
	}
	// Each variable takes its first value, as in Grafana.
	variables := map[string]string{"__rate_interval": "5m"}
	expand := func(query string) string {
		return os.Expand(query, func(name string) string { return variables[name] })
	}
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			parts := labelValues.FindStringSubmatch(expand(variable.Query))
			variables[variable.Name] = string(scraper.await(t, parts[1])[0].Metric[model.LabelName(parts[2])])
		}
	}
	for _, panel := range dashboard.Panels {
		if len(panel.Targets) == 0 && panel.Type != "row" {
			t.Errorf("%s has no query", panel.Title)
		}
		for _, target := range panel.Targets {
			scraper.await(t, expand(target.Expr))
		}
	}
}

// scraper is a real Prometheus.
type scraper struct{ prometheus.API }

func newScraper(t *testing.T, target string) scraper {
	t.Helper()
	client, err := prometheusapi.NewClient(prometheusapi.Config{Address: testenv.Prometheus(t, time.Second, target)})
	if err != nil {
		t.Fatal(err)
	}
	return scraper{prometheus.NewAPI(client)}
}

// await waits until a query returns a number.
func (s scraper) await(t *testing.T, query string) (samples model.Vector) {
	t.Helper()
	testenv.Eventually(t, "there is data for "+query, func() bool {
		value, _, _, err := s.Query(t.Context(), query, time.Time{})
		if err != nil {
			t.Fatalf("%s: %v", query, err)
		}
		samples, _ = value.(model.Vector)
		return slices.ContainsFunc(samples, func(s *model.Sample) bool { return !math.IsNaN(float64(s.Value)) })
	})
	return samples
}

package nssmfclient

import (
	"strings"
	"testing"
)

func TestScrapeTimesOfAQuery(t *testing.T) {
	for query, want := range map[string]string{
		`delay`: `timestamp(delay)`,
		`job:delay:p99{a="}", b=~'x|(y'} / 1e3 # not_this`:                                  `timestamp(job:delay:p99{a="}", b=~'x|(y'})`,
		`{__name__="delay"} > bool Inf`:                                                     `timestamp({__name__="delay"})`,
		`rate(a_sum[1m]) / rate(a_count [1m])`:                                              `timestamp(a_count) timestamp(a_sum)`,
		`histogram_quantile(.99, sum BY (le, subnet) (rate(a_bucket{x="1"}[30s])))`:         `timestamp(a_bucket{x="1"})`,
		`sum(a) without (pod) * on (subnet) group_left (zone) b or c`:                       `timestamp(a) timestamp(b) timestamp(c)`,
		`a * ignoring (x) group_left b`:                                                     `timestamp(a) timestamp(b)`,
		`max_over_time(rate(a[1m])[5m:10s]) - a`:                                            `timestamp(a)`,
		`rate(a[1m] offset 30s)`:                                                            `timestamp(a offset 30s)`,
		`label_replace(sum by (id, x) (rate(a[1m])), "subnet", "$1-ran", "id", "(.*)") * b`: `label_replace(timestamp(a),"subnet","$1-ran","id","(.*)") timestamp(b)`,
	} {
		tokens, err := lexPromQL(query)
		must(t, err)
		equal(t, query, strings.Join(scrapeTimes(tokens), " "), want)
	}
}

func TestUselessQueriesAreRefusedAtTheStart(t *testing.T) {
	for query, want := range map[string]string{
		"vector(1)": "reads no metric", "rate(a[1m]": "unmatched (", "a) or (b": "unmatched )", `a{b="c"`: "unmatched {",
	} {
		domain := withPrometheus(ranInMemory(), "http://prometheus.invalid", "a", query)
		if _, err := New(domain, Options{}); err == nil || !strings.Contains(err.Error(), "costQuery: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", query, err, want)
		}
	}
}

func FuzzPromQuery(f *testing.F) {
	f.Add(`label_replace(sum by (id) (rate(a{b="c"}[1m] offset 1m)), "subnet", "$1", "id", "(.*)")`)
	f.Add(`label_join((a, by (`)
	f.Fuzz(func(t *testing.T, expression string) {
		if query, err := newPromQuery("q", expression, "subnet", "direction"); err == nil && !strings.HasPrefix(query.text, "("+expression) {
			t.Errorf("the operator's query was changed: %s", query.text)
		}
	})
}

package config

import (
	"fmt"
	"strings"
	"testing"
)

// wantProblems expects exactly these problems, in order.
func wantProblems(t *testing.T, err error, want ...string) {
	t.Helper()
	_, text, found := strings.Cut(fmt.Sprint(err), " is not valid:\n")
	if !found {
		text = fmt.Sprint(err)
	}
	lines := strings.Split(text, "\n")
	ok := err != nil && len(lines) == len(want)
	for i := 0; ok && i < len(want); i++ {
		ok = strings.Contains(lines[i], want[i])
	}
	if !ok {
		t.Errorf("got:\n%v\nwant:\n%s", err, strings.Join(want, "\n"))
	}
}

func domainWith(settings string) string {
	return "domains: [{name: ran, kind: ran, url: 'https://ran', " + settings + "}]\n"
}

func TestEachFaultIsOneProblemWithItsKey(t *testing.T) {
	for text, want := range map[string]string{
		"":                "domains: is required",
		"domains: {a: b}": "domains: must be a list",
		"- a":             "must be a mapping",
		"domains: [{kind: ran, url: 'http://a'}]":                             "domains[0].name: is required",
		"domains: [{name: a/b, kind: ran, url: 'http://a'}]":                  "domains[0].name: must be up to 63",
		"domains: [{name: a, kind: radio, url: 'http://a'}]":                  "domains[0].kind: must be one of ran, transport, core",
		"domains: [{name: a, kind: ran, url: 'a:9001'}]":                      "domains[0].url: must be a URL",
		"domains: [{name: a, kind: ran, url: 'http://a?b'}]":                  "domains[0].url: must not have a query",
		"domains: [{name: a, kind: ran, url: 'http://a', tls: {caFile: ca}}]": "domains[0].tls: has no effect",
		oneDomain + "  - {name: RAN, kind: ran, url: 'http://a'}":             `domains[1].name: "RAN" is a duplicate`,

		domainWith("queryEpock: 1s"):                                                     "line 1: domains[0].queryEpock: unknown key; the nearest known key is domains[0].queryEpoch",
		domainWith("queryEpoch: 1"):                                                      "domains[0].queryEpoch: 1 needs a unit",
		domainWith("queryEpoch: 0"):                                                      "domains[0].queryEpoch: must be at least 10ms",
		domainWith("costWeight: 0"):                                                      "domains[0].costWeight: must be above 0",
		domainWith("minTargetMs: -1"):                                                    "domains[0].minTargetMs: must be from 0.001",
		domainWith("minTargetMs: 5, maxTargetMs: 4"):                                     "domains[0].minTargetMs: 5 is above maxTargetMs",
		domainWith("refusalCodes: [422, 404]"):                                           "domains[0].refusalCodes[1]: must be an HTTP status",
		domainWith("tls: {certFile: a}"):                                                 "domains[0].tls.keyFile: is required with certFile",
		domainWith("auth: {basic: {username: a}}"):                                       "domains[0].auth.basic.password: is required with username",
		domainWith("auth: {bearer: {env: A, file: a}}"):                                  "domains[0].auth.bearer: takes file or env",
		domainWith("auth: {bearer: {env: A}, basic: {username: a, password: {env: B}}}"): "domains[0].auth: takes one method, not bearer and basic",
		domainWith("auth: {oauth2: {tokenURL: 'https://a', clientID: a}}"):               "domains[0].auth.oauth2.clientSecret: is required",
		domainWith("prometheus: {costQuery: c}"):                                         "domains[0].prometheus.url: is required",
		domainWith("prometheus: {url: 'http://p', costQuery: c}"):                        "domains[0].prometheus.latencyQuery: is required",
		domainWith("queryEpoch: 5s") + "decomposition: {decisionEpoch: 1s}":              "decomposition.decisionEpoch: 1s is shorter than domains[0].queryEpoch",

		oneDomain + "servre: {}":                                      "servre: unknown key; the nearest known key is server",
		oneDomain + "server: {listen: 8080}":                          "server.listen: must be host:port",
		oneDomain + "server: {listen: ':8080'}":                       "server.listen: :8080 is beyond loopback",
		oneDomain + "server: {listen: '0.0.0.0:8080'}":                "server.allowUnauthenticated",
		oneDomain + "server: {listen: 'localhost.example:1'}":         "beyond loopback",
		oneDomain + "server: {tls: {clientCAFile: ca}}":               "server.tls.clientCAFile: needs certFile",
		oneDomain + "auth: {oidc: {audience: a}}":                     "auth.oidc.issuer: is required",
		oneDomain + "auth: {oidc: {issuer: 'https://a'}}":             "auth.oidc.audience: is required",
		oneDomain + "auth: {oidc: {issuer: 'http://a', audience: a}}": "auth.oidc.issuer: must be https",
		oneDomain + "auth: {tokens: [{name: a, token: {env: A}}]}":    "auth.tokens[0].role: must be one of read, write",
		oneDomain + "store: {url: nsmf.db}":                           "store.url: must be sqlite:FILE or postgres://",
		oneDomain + "store: {url: 'sqlite::memory:'}":                 "store.url: must name a file",
		oneDomain + "decomposition: {policy: best}":                   "decomposition.policy: must be one of odin-safe",
		oneDomain + "decomposition: {decisionEpoch: 9ms}":             "decomposition.decisionEpoch: must be at least 10ms",
		oneDomain + "decomposition: {risk: 2}":                        "decomposition.risk: must be above 0 and at most 0.5",
		oneDomain + "decomposition: {odin: {cost: {kernel: x}}}":      "decomposition.odin.cost.kernel: must be one of",
		oneDomain + "slices: {mnc: 1234}":                             "slices.mnc: must be two or three digits",
		oneDomain + "notifications: {allow: ['http://oss']}":          "notifications.allow[0]: must be a host",
		oneDomain + "limits: {maxSlices: 0}":                          "limits.maxSlices: must be at least 1",
	} {
		_, err := Parse([]byte(text))
		wantProblems(t, err, want)
	}
}

func TestEveryProblemComesAtOnce(t *testing.T) {
	_, err := load(t, "log: {levl: info, format: xml}\nstore: {saveInterval: 30}\ndomains: [{name: ran}]")
	wantProblems(t, err, "line 1: log.levl", "line 2: store.saveInterval", "log.format", "domains[0].kind", "domains[0].url")
}

func TestSixteenDomainsAtMost(t *testing.T) {
	c := Default()
	for i := range 16 {
		c.Domains = append(c.Domains, DefaultDomain(fmt.Sprint("d", i), Transport, "http://a"))
	}
	if err := c.Validate(); err != nil {
		t.Fatal(err)
	}
	c.Domains = append(c.Domains, DefaultDomain("more", Core, "http://a"))
	wantProblems(t, c.Validate(), "domains: has 17 entries")
}

func TestAuthenticationOpensOtherAddresses(t *testing.T) {
	mustParse(t, oneDomain+"server: {listen: ':80'}\nauth: {tokens: [{name: a, role: READ, token: {file: absent}}]}")
	mustParse(t, oneDomain+"server: {listen: ':80'}\nauth: {oidc: {issuer: 'https://a/', audience: nsmf}}")
	mustParse(t, oneDomain+"server: {listen: ':80', tls: {certFile: a, keyFile: b, clientCAFile: c}}")
}

func TestSecretsAreNeverEchoed(t *testing.T) {
	for _, text := range []string{
		oneDomain + "store: {url: 'postgres://u:hunter2@db/nsmf', password: hunter2}",
		oneDomain + "store: {url: 'postgres://u:hunter2%@db/nsmf'}",
		oneDomain + "store: {url: 'mysql://u:hunter2@db'}",
		oneDomain + "store: {url: 'host=db password=hunter2'}",
		oneDomain + "store: {password: *hunter2}",
		oneDomain + "auth: {tokens: [hunter2]}",
		oneDomain + "auth: {tokens: [{name: a, role: read, token: {env: hunter2-x}}]}",
		oneDomain + "notifications: {allow: ['u:hunter2@oss']}",
		"domains: [{name: a, kind: ran, url: 'http://u:hunter2@a'}]",
		"domains: [{name: a, kind: ran, url: 'http://u:hunter2@a:port'}]",
		domainWith("auth: {bearer: hunter2}"),
	} {
		if _, err := Parse([]byte(text)); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: error = %v", text, err)
		}
	}
	for _, url := range []string{"postgres://u:hunter2@db/nsmf", "postgres://db/nsmf?password=hunter2", "postgres://u:1/hunter2@db/nsmf"} {
		if text := mustParse(t, oneDomain+"store: {url: '"+url+"'}").Describe(); strings.Contains(text, "hunter2") || !strings.Contains(text, "store.url: ") {
			t.Errorf("%s is described as\n%s", url, text)
		}
	}
}

package server_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/zap/zaptest/observer"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// everyRoute lists the router's own methods and paths, with an id filled in.
func everyRoute(c client, id string) (routes [][2]string) {
	placeholder := regexp.MustCompile(`\{[^}]*\}`)
	err := chi.Walk(c.Service.Handler().(chi.Routes), func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		routes = append(routes, [2]string{method, strings.TrimSuffix(placeholder.ReplaceAllString(route, id), "*")})
		return nil
	})
	if err != nil {
		c.t.Fatal(err)
	}
	for _, known := range [][2]string{{"DELETE", pathOf(id)}, {"POST", profilesPath}, {"GET", "/debug/pprof/"}, {"GET", "/metrics"}} {
		if !slices.Contains(routes, known) {
			c.t.Fatalf("the walk missed %v: %v", known, routes)
		}
	}
	return routes
}

func TestEveryRouteNeedsATokenAndEveryChangeAWriter(t *testing.T) {
	t.Parallel()
	c := start(t, withTokens(t), func(cfg *config.Config) { cfg.Server.Profiling = true })
	writer, reader := c.as(writerToken), c.as(readerToken)
	id := writer.create(`{"dLLatency": 30}`).ID

	for _, route := range everyRoute(c, id) {
		method, path := route[0], route[1]
		body := map[string]string{"POST": `{"dLLatency": 40}`, "PATCH": `{"name": "n"}`, "PUT": `{"frozen": true}`}[method]
		if method == "GET" && (path == "/healthz" || path == "/readyz" || path == "/" || path == "/console/") {
			if r := c.get(path); r.status == http.StatusUnauthorized || strings.Contains(string(r.body), id) {
				t.Errorf("%s is closed, or shows a slice", path)
			}
			continue
		}
		for _, header := range []string{"X-None: none", "Authorization: Bearer wrong", "Authorization: Basic " + writerToken} {
			r := c.do(method, path, body, header).want(401)
			if !strings.HasPrefix(r.header.Get("WWW-Authenticate"), "Bearer") {
				t.Errorf("%s: no challenge", r.call)
			}
			if is3GPP := strings.Contains(string(r.body), `"status":"401"`); is3GPP != strings.HasPrefix(path, "/3GPP") {
				t.Errorf("%s: the other API's error body: %s", r.call, r.body)
			}
		}
		mayRead := method == "GET" && !strings.HasPrefix(path, "/debug") || path == "/api/v1/feasibility"
		if r := reader.do(method, path, body); mayRead == (r.status == http.StatusForbidden) || r.status == http.StatusUnauthorized {
			t.Errorf("%s answered a reader with %d", r.call, r.status)
		}
	}
	// Other spellings of a path do not pass for an open one.
	for _, path := range []string{"/healthz/../api/v1/slices", "//api/v1/slices", "/%61pi/v1/slices", "/nowhere"} {
		c.get(path).want(401)
	}
	c.do("HEAD", slicesPath, "").want(401)
	c.do("OPTIONS", slicesPath, "").want(401)
	if r := c.get("/console/../api/v1/slices"); strings.Contains(string(r.body), id) {
		t.Errorf("%s shows a slice", r.call)
	}

	if reader.count() != 1 || reader.get(pathOf(id)).header.Get("ETag") != `"1"` || decode[api.Freeze](reader.get("/api/v1/freeze"), 200).Frozen {
		t.Error("something changed")
	}
	if s := decode[api.Session](reader.get("/api/v1/session"), 200); s.Name != "viewer" || s.Role != api.RoleRead || !s.Authentication {
		t.Errorf("session: %+v", s)
	}
	writer.get("/debug/pprof/goroutine").want(200)
}

func TestMetricsCanBePublic(t *testing.T) {
	t.Parallel()
	c := start(t, withTokens(t), func(cfg *config.Config) { cfg.Auth.PublicMetrics = true })
	c.get("/metrics").want(200)
	c.get(slicesPath).want(401)
	c.as(readerToken).get(slicesPath, "Host: nsmf.example", "Origin: https://elsewhere.example").want(200)
}

func TestForeignOriginsAndHostsAreRefusedWithoutAuthentication(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *config.Config) { cfg.Server.AllowedHosts = []string{"nsmf.example:8080"} })
	for _, foreign := range [][]string{
		{"Origin: https://evil.example"}, {"Origin: null"}, {"Origin: http://127.0.0.1:1"},
		{"Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: image"}, {"Sec-Fetch-Site: same-site"},
		{"Host: evil.example"}, {"Host: localhost.evil.example"}, {"Host: 192.0.2.1"},
		{"Host: evil.example", "Origin: http://evil.example", "Sec-Fetch-Site: same-origin"},
	} {
		c.get(slicesPath, foreign...).wantProblem(403, api.ProblemCodeForbidden, "")
		c.do("POST", slicesPath, `{"dLLatency": 30}`, foreign...).want(403)
		c.do("POST", profilesPath, `{"dLLatency": 30}`, foreign...).want(403)
		c.get("/metrics", foreign...).want(403)
		c.get("/healthz", foreign...).want(200)
	}
	link := []string{"Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"}
	if c.do("POST", slicesPath, `{"dLLatency": 30}`, link...).want(403); c.count() != 0 {
		t.Error("a foreign request made a slice")
	}
	for _, own := range [][]string{
		link, {"Origin: " + c.URL}, {"Host: localhost:9"}, {"Host: [::1]:9"}, {"Host: NSMF.example"},
		{"Origin: https://proxy.example", "Sec-Fetch-Site: same-origin"},
	} {
		c.get(slicesPath, own...).want(200)
	}
}

func TestTheAuditLogSaysWhoChangedWhat(t *testing.T) {
	t.Parallel()
	c := start(t, withTokens(t))
	id := c.as(writerToken).create(`{"name": "robots", "dLLatency": 30}`).ID
	c.as(readerToken).get(pathOf(id)).want(200)
	c.as(readerToken).do("DELETE", pathOf(id), "").want(403)
	c.as(otherToken).do("PATCH", pathOf(id), `{"profile": {"dLLatency": 35}}`).want(200)
	allocated := decode[string](c.as(writerToken).do("POST", profilesPath, `{"dLLatency": 40}`), 201)
	c.do("DELETE", pathOf(id), "").want(401)

	var lines []string
	testenv.Eventually(t, "five lines are logged", func() bool {
		lines = nil
		for _, entry := range c.Logs.Filter(func(e observer.LoggedEntry) bool { return e.LoggerName == "audit" }).All() {
			f := entry.ContextMap()
			about, _ := f["slice"].(map[string]any)
			lines = append(lines, fmt.Sprintln(entry.Message, f["user"], f["method"], f["path"], f["status"], f["outcome"], about["id"], about["dlLatencyMs"]))
		}
		return len(lines) >= 5
	})
	want := []string{
		fmt.Sprintln("change oss POST", slicesPath, "201 done", id, 30),
		fmt.Sprintln("change viewer DELETE", pathOf(id), "403 refused <nil> <nil>"),
		fmt.Sprintln("change other PATCH", pathOf(id), "200 done", id, 35),
		fmt.Sprintln("change oss POST", profilesPath, "201 done", allocated, 40),
		fmt.Sprintln("access denied <nil> DELETE", pathOf(id), "401 refused <nil> <nil>"),
	}
	if diff := cmp.Diff(want, lines, cmpopts.SortSlices(strings.Compare)); diff != "" {
		t.Error(diff)
	}
}

func TestSecretsNeverShow(t *testing.T) {
	t.Parallel()
	c := start(t, withTokens(t), func(cfg *config.Config) {
		cfg.Domains[0].Auth.Bearer = secretFile(t, "secret-of-the-ran")
		cfg.Domains[2].Auth.Basic = config.BasicAuth{Username: "nsmf", Password: secretFile(t, "secret-of-the-core")}
	}).as(writerToken)
	c.Network.Domain("ran").SetFault(sim.Fault{Kind: sim.Fail, Status: 401})
	c.Network.Domain("core").SetFault(sim.Fault{Kind: sim.Down})
	id := c.create(`{"dLLatency": 30}`).ID
	testenv.Eventually(t, "both outages are alarms", func() bool { return len(decode[api.AlarmList](c.get("/api/v1/alarms"), 200).Items) == 2 })

	hook := recipient(t)
	replies := []reply{
		c.as("secret-that-is-wrong").get(slicesPath).want(401),
		c.as("").do("POST", slicesPath+"?access_token=secret-in-a-query", "").want(401),
		c.do("POST", "/api/v1/subscriptions", `{"recipient": "`+strings.Replace(hook, "//", "//oss:secret-in-a-url@", 1)+`"}`).want(400),
	}
	for _, path := range []string{pathOf(id), "/api/v1/domains", "/api/v1/alarms", "/api/v1/session", "/metrics", "/3GPPManagement/ProvMnS/v19/SubNetwork=1?scopeType=BASE_ALL"} {
		replies = append(replies, c.get(path).want(200))
	}
	// A subscriber reads its own URL back, but the log must not have it.
	c.do("POST", "/api/v1/subscriptions", `{"recipient": "`+hook+`/secret-in-a-path"}`).want(201)
	c.Stop()

	var shown []string
	for _, r := range replies {
		shown = append(shown, fmt.Sprintf("%s %s", r.header, r.body))
	}
	for _, entry := range c.Logs.All() {
		fields, err := json.Marshal(entry.ContextMap())
		if err != nil {
			t.Fatal(err)
		}
		shown = append(shown, entry.Message+string(fields))
	}
	basic := base64.StdEncoding.EncodeToString([]byte("nsmf:secret-of-the-core"))
	for _, text := range shown {
		if strings.Contains(text, "secret-") || strings.Contains(text, basic) {
			t.Errorf("a secret shows in: %.1000s", text)
		}
	}
}

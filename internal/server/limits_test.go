package server_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

// spaces is an endless body that counts what is taken of it.
type spaces struct{ read int }

func (s *spaces) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = ' '
	}
	s.read += len(p)
	return len(p), nil
}

func TestHugeBodiesAreRefusedUnread(t *testing.T) {
	t.Parallel()
	c := start(t)
	const huge = 64 << 20
	for _, path := range []string{slicesPath, profilesPath, pathOf("some/lock")} {
		for declared, mayRead := range map[int64]int{huge: 0, -1: httpio.MaxBodyBytes + 1} {
			var body spaces
			request, recorder := httptest.NewRequest(http.MethodPost, c.URL+path, io.LimitReader(&body, huge)), httptest.NewRecorder()
			request.ContentLength = declared
			c.Service.Handler().ServeHTTP(recorder, request)
			if recorder.Code != http.StatusRequestEntityTooLarge || body.read > mayRead || recorder.Header().Get("Connection") != "close" {
				t.Errorf("%s with length %d: answered %d %v after %d bytes", path, declared, recorder.Code, recorder.Header(), body.read)
			}
		}
	}
	const profile = `{"dLLatency": 30}`
	c.create(profile + strings.Repeat(" ", httpio.MaxBodyBytes-len(profile)))
}

func TestDeepNestingIsRefusedBeforeParsing(t *testing.T) {
	t.Parallel()
	c := start(t)
	// Never closed: a parser that ran to the end would complain of that instead.
	body := `{"dLLatency": 30, "x": ` + strings.Repeat("[", 5000)
	for _, path := range []string{slicesPath, profilesPath} {
		for _, end := range []string{"", strings.Repeat("]", 5000) + "}"} {
			if r := c.do("POST", path, body+end).want(400); !strings.Contains(string(r.body), "nested") {
				t.Errorf("%s: %s", path, r.body)
			}
		}
	}
}

func TestOneCallersRateIsItsOwn(t *testing.T) {
	t.Parallel()
	c := start(t, withTokens(t), func(cfg *config.Config) { cfg.Limits.RequestsPerSecond, cfg.Limits.RequestBurst = 0.001, 2 })
	greedy := c.as(writerToken)
	greedy.get(slicesPath).want(200)
	greedy.do("POST", profilesPath, `{"dLLatency": 30}`).want(201)
	greedy.do("POST", profilesPath, `{"dLLatency": 30}`).want(429)
	r := greedy.get(slicesPath)
	if r.wantProblem(429, api.ProblemCodeRateLimited, ""); r.header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	greedy.get("/healthz").want(200)
	c.as(otherToken).get(slicesPath).want(200)
}

func TestWithoutItsStoreTheServiceIsAliveButNotReady(t *testing.T) {
	t.Parallel()
	c := start(t)
	c.Stop()
	closed := httptest.NewServer(c.Service.Handler())
	defer closed.Close()
	c.URL = closed.URL
	c.get("/healthz").want(200)
	for _, r := range []reply{c.get("/readyz"), c.do("POST", slicesPath, `{"dLLatency": 30}`)} {
		if r.wantProblem(503, api.ProblemCodeUnavailable, ""); r.header.Get("Retry-After") == "" {
			t.Errorf("%s: no Retry-After", r.call)
		}
	}
}

func TestCallersCannotAddMetricSeries(t *testing.T) {
	t.Parallel()
	c := start(t)
	for i := range 3 {
		word := fmt.Sprint("WILD", i)
		c.get(pathOf(word))
		c.get("/" + word)
		c.get("/3GPPManagement/" + word)
		c.get(profilesPath + "/" + word)
		c.do(word, slicesPath, "")
	}
	exposed := string(c.get("/metrics").want(200).body)
	if strings.Contains(exposed, "WILD") {
		t.Error("a caller's text is a label")
	}
	for _, want := range []string{
		`nsmf_http_requests_total{code="404",method="GET",route="/api/v1/slices/{id}"} 3`,
		`nsmf_http_requests_total{code="405",method="other",route="none"} 3`,
		`nsmf_http_request_duration_seconds_count{method="GET",route="` + profilesPath + `/{id}"} 3`,
		`nsmf_http_requests_in_flight 1`,
	} {
		if !strings.Contains(exposed, want) {
			t.Errorf("no %s", want)
		}
	}
}

package server_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const (
	slicesPath   = "/api/v1/slices"
	profilesPath = "/3GPPManagement/NSProvMnS/v18/ServiceProfiles"
	readerToken  = "secret-of-the-reader"
	writerToken  = "secret-of-the-writer"
	otherToken   = "secret-of-another-writer"
)

var specification = sync.OnceValue(func() (loaded struct {
	*openapi3.T
	routers.Router
	err error
}) {
	if loaded.T, loaded.err = openapi3.NewLoader().LoadFromData([]byte(api.Specification())); loaded.err == nil {
		loaded.Servers = nil
		loaded.Router, loaded.err = legacy.NewRouter(loaded.T) // which also validates the file
	}
	return loaded
})

// client calls a running service, and checks every native reply against the OpenAPI file.
type client struct {
	*servicetest.Rig
	t     *testing.T
	http  *http.Client
	token string
	// succeeded holds the operations that have answered with 2xx.
	succeeded map[string]bool
}

func start(t *testing.T, changes ...func(*config.Config)) client {
	t.Helper()
	return clientOf(t, servicetest.Start(t, changes...))
}

func clientOf(t *testing.T, rig *servicetest.Rig) client {
	t.Helper()
	if err := specification().err; err != nil {
		t.Fatal(err)
	}
	c := client{Rig: rig, t: t, http: &http.Client{Transport: &http.Transport{}}, succeeded: map[string]bool{}}
	t.Cleanup(c.http.CloseIdleConnections)
	return c
}

func (c client) as(token string) client {
	c.token = token
	return c
}

func secretFile(t *testing.T, secret string) config.Secret {
	t.Helper()
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte(secret+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return config.Secret{File: path}
}

func withTokens(t *testing.T) func(*config.Config) {
	return func(cfg *config.Config) {
		cfg.Auth.Tokens = []config.Token{
			{Name: "viewer", Role: config.Reader, Token: secretFile(t, readerToken)},
			{Name: "oss", Role: config.Writer, Token: secretFile(t, writerToken)},
			{Name: "other", Role: config.Writer, Token: secretFile(t, otherToken)},
		}
	}
}

type reply struct {
	t      *testing.T
	call   string
	status int
	header http.Header
	body   []byte
}

// do takes headers as "Name: value".
func (c client) do(method, path, body string, headers ...string) reply {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.URL+path, strings.NewReader(body))
	if err != nil {
		c.t.Fatal(err)
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Add(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := c.http.Do(request)
	if err != nil {
		c.t.Fatal(err)
	}
	defer response.Body.Close()
	r := reply{t: c.t, call: method + " " + path, status: response.StatusCode, header: response.Header}
	if r.body, err = io.ReadAll(response.Body); err != nil {
		c.t.Fatal(err)
	}
	c.validate(request, r)
	return r
}

func (c client) validate(request *http.Request, r reply) {
	c.t.Helper()
	route, params, err := specification().FindRoute(request)
	if err != nil {
		return // not an operation of the native API
	}
	err = openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, PathParams: params, Route: route},
		Status:                 r.status, Header: r.header, Body: io.NopCloser(bytes.NewReader(r.body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
	if err != nil {
		c.t.Errorf("%s answered %d against the OpenAPI file: %v\n%.2000s", r.call, r.status, err, r.body)
	}
	if r.status/100 == 2 {
		c.succeeded[route.Operation.OperationID] = true
	}
}

func (c client) get(path string, headers ...string) reply {
	c.t.Helper()
	return c.do("GET", path, "", headers...)
}

func (c client) create(body string, headers ...string) api.Slice {
	c.t.Helper()
	return decode[api.Slice](c.do("POST", slicesPath, body, headers...), 201)
}

func (c client) await(what, id string, done func(api.Slice) bool) (s api.Slice) {
	c.t.Helper()
	testenv.Eventually(c.t, what, func() bool {
		s = decode[api.Slice](c.get(pathOf(id)), 200)
		return done(s)
	})
	return s
}

func (c client) count() int {
	c.t.Helper()
	return len(decode[api.SliceList](c.get(slicesPath), 200).Items)
}

func pathOf(id string) string { return slicesPath + "/" + id }

func (r reply) want(status int) reply {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("%s answered %d, want %d: %.2000s", r.call, r.status, status, r.body)
	}
	return r
}

func (r reply) wantProblem(status int, code api.ProblemCode, field string) api.Problem {
	r.t.Helper()
	p := decode[api.Problem](r, status)
	if p.Status != status || p.Code != code || p.Field != field || p.Detail == "" || r.header.Get("Content-Type") != "application/problem+json" {
		r.t.Errorf("%s: got %s, want the problem %s about %q", r.call, r.body, code, field)
	}
	return p
}

func decode[T any](r reply, status int) (value T) {
	r.t.Helper()
	if err := json.Unmarshal(r.want(status).body, &value); err != nil {
		r.t.Fatalf("%s: %v: %.2000s", r.call, err, r.body)
	}
	return value
}

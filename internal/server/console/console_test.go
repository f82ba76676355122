package console_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/server/console"
)

func fetch(method, path, etag string) *httptest.ResponseRecorder {
	request, reply := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
	request.Header.Set("If-None-Match", etag)
	console.Handler().ServeHTTP(reply, request)
	return reply
}

func TestFilesGoOutUnderAStrictPolicy(t *testing.T) {
	for path, contentType := range map[string]string{
		"/":                      "text/html",
		"/console/js/main.js":    "text/javascript",
		"/console/css/theme.css": "text/css",
		"/console/logo.svg":      "image/svg+xml",
		"/console/uplot/LICENSE": "text/plain",
	} {
		reply := fetch(http.MethodGet, path, "")
		if got := reply.Header().Get("Content-Type"); reply.Code != http.StatusOK || !strings.HasPrefix(got, contentType) {
			t.Errorf("%s: %d %s, want 200 %s", path, reply.Code, got, contentType)
		}
		policy := reply.Header().Get("Content-Security-Policy")
		if !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: the policy is %q", path, policy)
		}
	}
}

func TestOnlyAChangedFileIsSentAgain(t *testing.T) {
	etag := fetch(http.MethodGet, "/", "").Header().Get("ETag")
	if got := fetch(http.MethodGet, "/", etag).Code; got != http.StatusNotModified {
		t.Errorf("with its own ETag: %d, want 304", got)
	}
	if got := fetch(http.MethodGet, "/console/js/main.js", etag).Code; got != http.StatusOK {
		t.Errorf("with another file's ETag: %d, want 200", got)
	}
}

func TestNothingElseIsServed(t *testing.T) {
	for _, path := range []string{"/slices", "/index.html", "/console/", "/console/js", "/console/../console.go", "/console/js/absent.js"} {
		if got := fetch(http.MethodGet, path, "").Code; got != http.StatusNotFound {
			t.Errorf("%s: %d, want 404", path, got)
		}
	}
	if got := fetch(http.MethodPost, "/", "").Code; got != http.StatusMethodNotAllowed {
		t.Errorf("POST: %d, want 405", got)
	}
}

package nssmfclient

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"unicode"

	"github.com/odin-nsmf/nsmf/internal/config"
)

// connect returns a client of a server on loopback. edit may be nil.
func connect(t testing.TB, kind config.Kind, handler http.HandlerFunc, edit func(*config.Domain)) *Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	domain := config.DefaultDomain(string(kind), kind, server.URL)
	if edit != nil {
		edit(&domain)
	}
	return open(t, domain)
}

func open(t testing.TB, domain config.Domain) *Client {
	t.Helper()
	domain.Timeout = time.Minute
	client, err := New(domain, Options{DomainCount: 4})
	must(t, err)
	t.Cleanup(client.Close)
	return client
}

// answer gives one reply to everything but host-meta, which it does not have.
func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/host-meta") {
			http.NotFound(w, r)
			return
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// inMemory is for tests on virtual time.
func inMemory(t testing.TB, domain config.Domain, handler http.HandlerFunc) *Client {
	t.Helper()
	client, err := New(domain, Options{Transport: roundTripper(func(r *http.Request) (*http.Response, error) {
		reply := httptest.NewRecorder()
		if handler(reply, r); r.Context().Err() != nil {
			return nil, r.Context().Err()
		}
		return reply.Result(), nil
	})})
	must(t, err)
	return client
}

func ranInMemory() config.Domain {
	return config.DefaultDomain("ran", config.RAN, "http://ran.invalid")
}

func someSubnet() Subnet { return Subnet{ID: "a", Targets: [2]int64{14_200}} }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func fails(t testing.TB, err error, kind ErrorKind, says string) {
	t.Helper()
	if KindOf(err) != kind || !strings.Contains(fmt.Sprint(err), says) {
		t.Errorf("got %v (%s), want %s and %q", err, KindOf(err), kind, says)
	}
}

func TestWhatAStatusMeans(t *testing.T) {
	const dataMissing = `{"ietf-restconf:errors": {"error": [{"error-tag": "data-missing"}]}}`
	for _, c := range []struct {
		kind                   config.Kind
		status                 int
		body                   string
		create, update, remove ErrorKind
	}{
		{config.RAN, 202, "anything", "", "", ""},
		{config.RAN, 400, "", Rejected, Rejected, Rejected},
		{config.RAN, 404, "", Rejected, NotFound, ""},
		{config.RAN, 409, dataMissing, Rejected, Rejected, Rejected},
		{config.RAN, 422, "", Refused, Refused, Rejected},
		{config.RAN, 429, "", Unavailable, Unavailable, Unavailable},
		{config.Core, 503, "", Unavailable, Unavailable, Unavailable},
		{config.Transport, 404, "", Rejected, Rejected, ""},
		{config.Transport, 409, dataMissing, Rejected, Rejected, ""},
		{config.Transport, 409, strings.Replace(dataMissing, "data-missing", "in-use", 1), Rejected, Rejected, Rejected},
		{config.Transport, 422, "", Refused, Refused, Rejected},
	} {
		client, name := connect(t, c.kind, answer(c.status, c.body), nil), fmt.Sprint(c.kind, " ", c.status)
		equal(t, name+" create", KindOf(client.Create(t.Context(), someSubnet())), c.create)
		equal(t, name+" update", KindOf(client.Update(t.Context(), someSubnet())), c.update)
		equal(t, name+" delete", KindOf(client.Delete(t.Context(), "a")), c.remove)
	}
	for status, want := range map[int]ErrorKind{409: Refused, 422: Rejected} {
		client := connect(t, config.RAN, answer(status, ""), func(d *config.Domain) { d.RefusalCodes = []int{409} })
		equal(t, "with other refusal codes", KindOf(client.Create(t.Context(), someSubnet())), want)
		equal(t, "a poll is never refused", KindOf(client.Poll(t.Context(), nil, &Feedback{})), Rejected)
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	client := connect(t, config.RAN, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/moved" {
			http.Redirect(w, r, "/moved", http.StatusTemporaryRedirect)
		}
	}, nil)
	fails(t, client.Create(t.Context(), someSubnet()), Rejected, "redirects are not followed")
}

func TestTimeoutAndCancellation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client := inMemory(t, ranInMemory(), func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
		start := time.Now()
		fails(t, client.Create(t.Context(), someSubnet()), Unavailable, "no reply in time")
		equal(t, "virtual time taken", time.Since(start), ranInMemory().Timeout)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		equal(t, "cancelled", errors.Is(client.Poll(ctx, nil, &Feedback{}), context.Canceled), true)
	})
}

func TestADroppedConnectionIsToldInPlainWords(t *testing.T) {
	for _, c := range []struct {
		sent  string
		reset bool
		says  string
	}{
		{says: "without a reply"},
		{reset: true, says: "without a complete reply"},
		{sent: "HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{", says: "without a complete reply"},
	} {
		client := connect(t, config.RAN, func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			conn, _, err := http.NewResponseController(w).Hijack()
			if err != nil {
				t.Error(err)
				return
			}
			defer conn.Close()
			_, _ = io.WriteString(conn, c.sent)
			if tcp, ok := conn.(*net.TCPConn); ok && c.reset {
				_ = tcp.SetLinger(0)
			}
		}, nil)
		fails(t, client.Poll(t.Context(), nil, &Feedback{}), Unavailable, "query feedback: the connection was closed "+c.says)
	}
}

func TestRetryAfter(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"7": 7 * time.Second, "": 0, "-1": 0, "soon": 0, "99999999999999999999": maxRetryAfter,
		"Sun, 06 Nov 1994 08:50:07 GMT": 30 * time.Second, "Sun, 06 Nov 1994 08:00:00 GMT": 0,
	} {
		client := inMemory(t, ranInMemory(), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", "Sun, 06 Nov 1994 08:49:37 GMT")
			w.Header().Set("Retry-After", value)
			w.WriteHeader(http.StatusTooManyRequests)
		})
		failure, _ := errors.AsType[*Error](client.Delete(t.Context(), "a"))
		equal(t, value, failure.RetryAfter, want)
	}
}

func TestADomainsWordsAreShortAndPrintable(t *testing.T) {
	for body, says := range map[string]string{
		`{"status": "400", "title": "no spectrum"}`:                           "400 Bad Request: no spectrum",
		`{"error": {"errorInfo": "no spectrum"}}`:                             "400 Bad Request: no spectrum",
		`{"ietf-restconf:errors": {"error": [{"error-message": "no path"}]}}`: "400 Bad Request: no path",
		"one\r\ntwo\x1b[2J\u202e\xff":                                         "one two [2J",
		strings.Repeat("é", 1<<20):                                            "éé…",
	} {
		err := inMemory(t, ranInMemory(), answer(400, body)).Create(t.Context(), someSubnet())
		fails(t, err, Rejected, says)
		if text := err.Error(); len([]rune(text)) > 400 || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
			t.Errorf("not fit for a log: %q", text)
		}
	}
}

func TestConnectionsAreReused(t *testing.T) {
	const callers, waves = 16, 10
	var opened atomic.Int32
	server := httptest.NewUnstartedServer(answer(200, `{"samples": []}`))
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			opened.Add(1)
		}
	}
	server.Start()
	defer server.Close()
	client := open(t, config.DefaultDomain("ran", config.RAN, server.URL))
	for range waves {
		var wave sync.WaitGroup
		for range callers {
			wave.Go(func() {
				equal(t, "calls", errors.Join(client.Update(t.Context(), someSubnet()), client.Poll(t.Context(), nil, &Feedback{})), nil)
			})
		}
		wave.Wait()
	}
	if opened.Load() > 4*callers {
		t.Errorf("%d callers opened %d connections", callers, opened.Load())
	}
}

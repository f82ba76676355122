package server

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

// bare is a server without an orchestrator, whose 3GPP API is the given handler.
func bare(t *testing.T, handler http.HandlerFunc) (*Server, *observer.ObservedLogs) {
	t.Helper()
	core, logs := observer.New(zap.ErrorLevel)
	s, err := New(Options{Config: config.Default(), Log: zap.New(core), Registry: prometheus.NewRegistry(), ThreeGPP: handler})
	if err != nil {
		t.Fatal(err)
	}
	return s, logs
}

// pipes is a listener in memory, so that timeouts run on virtual time.
type pipes struct {
	conns chan net.Conn
	close func()
	addr  net.Addr
}

func newPipes(ip string) *pipes {
	conns := make(chan net.Conn)
	return &pipes{conns, sync.OnceFunc(func() { close(conns) }), &net.TCPAddr{IP: net.ParseIP(ip)}}
}

func (p *pipes) Addr() net.Addr { return p.addr }
func (p *pipes) Close() error   { p.close(); return nil }

func (p *pipes) Accept() (net.Conn, error) {
	if conn, open := <-p.conns; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

// exchange sends text, and returns all that comes back until the server hangs up.
func (p *pipes) exchange(text string) string {
	ours, theirs := net.Pipe()
	defer ours.Close()
	p.conns <- theirs
	_, _ = io.WriteString(ours, text)
	answer, _ := io.ReadAll(ours)
	return string(answer)
}

func serveInMemory(t *testing.T, s *Server) (listener *pipes, stop func()) {
	listener = newPipes("127.0.0.1")
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() { stopped <- s.Serve(ctx, listener) }()
	return listener, func() {
		cancel()
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	}
}

func TestSlowClientsAreCutOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, _ := bare(t, nil)
		listener, stop := serveInMemory(t, s)
		defer stop()
		const head = "POST /api/v1/slices HTTP/1.1\r\nHost: localhost\r\n"
		for _, slow := range []struct {
			sends, gets string
			after       time.Duration
		}{
			{head, "", 10 * time.Second},
			{head + "Content-Length: 100\r\n\r\n{", "HTTP/1.1 408", 30 * time.Second},
			{head + "Content-Length: 67108864\r\n\r\n{", "HTTP/1.1 413", 0},
			{"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n", "HTTP/1.1 200", 2 * time.Minute},
		} {
			start := time.Now()
			answer := listener.exchange(slow.sends)
			if took := time.Since(start).Truncate(time.Second); !strings.HasPrefix(answer, slow.gets) || took != slow.after {
				t.Errorf("%q got %q after %v", slow.sends, answer, took)
			}
		}
	})
}

func TestShutdownWaitsForRequestsButNotForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, _ := bare(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.RawQuery == "hang" {
				<-r.Context().Done()
				return
			}
			time.Sleep(time.Second)
			_, _ = io.WriteString(w, "finished")
		})
		listener, stop := serveInMemory(t, s)
		answers := make(chan string, 2)
		for _, query := range []string{"work", "hang"} {
			go func() {
				answers <- listener.exchange("GET /3GPPManagement?" + query + " HTTP/1.1\r\nHost: localhost\r\n\r\n")
			}()
		}
		synctest.Wait()
		start := time.Now()
		stop()
		if first, second := <-answers, <-answers; !strings.HasSuffix(first, "finished") || second != "" || time.Since(start) != s.opts.Config.Server.ShutdownTimeout {
			t.Errorf("got %q and %q after %v", first, second, time.Since(start))
		}
	})
}

func TestServingBeyondLoopbackNeedsAuthentication(t *testing.T) {
	s, _ := bare(t, nil)
	if err := s.Serve(t.Context(), newPipes("192.0.2.1")); err == nil || !strings.Contains(err.Error(), "server.allowUnauthenticated") {
		t.Errorf("got %v", err)
	}
}

func TestAPanicIsAnsweredLoggedAndAudited(t *testing.T) {
	s, logs := bare(t, func(http.ResponseWriter, *http.Request) { panic("inner detail") })
	recorder := httptest.NewRecorder()
	s.Handler().ServeHTTP(recorder, httptest.NewRequest(http.MethodPost, "http://localhost/3GPPManagement", nil))
	if body := recorder.Body.String(); recorder.Code != http.StatusInternalServerError || !strings.Contains(body, `"code":"internal"`) || strings.Contains(body, "inner") {
		t.Errorf("answered %d %s", recorder.Code, body)
	}
	// The log takes only errors, which must not silence the audit.
	if logs.FilterField(zap.String("cause", "inner detail")).Len() != 1 || logs.FilterField(zap.String("outcome", "failed")).Len() != 1 {
		t.Errorf("logged %v", logs.All())
	}
}

func TestStrangersCannotFloodTheAuditLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, logs := bare(t, nil)
		knock := func() {
			s.Handler().ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "http://foreign.example/metrics", nil))
		}
		for range 150 {
			knock()
		}
		time.Sleep(time.Second)
		if knock(); logs.Len() != 101 || logs.FilterField(zap.Int64("skipped", 50)).Len() != 1 {
			t.Errorf("logged %d lines", logs.Len())
		}
	})
}

func TestTheLimiterPassesABurstAndStaysBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLimiter(config.Default().Limits)
		passed := 0
		for l.take("busy") == 0 {
			passed++
		}
		if passed < 10_000 {
			t.Errorf("a burst ended after %d requests", passed)
		}
		for i := range 2 * maxCallers {
			if l.take(fmt.Sprint(i)) != 0 || i%1000 == 0 && l.take("busy") == 0 {
				t.Fatalf("at caller %d, a newcomer was refused or the busy one forgotten", i)
			}
		}
		if len(l.callers) != maxCallers || l.recent.Len() != maxCallers {
			t.Errorf("remembers %d and %d callers", len(l.callers), l.recent.Len())
		}
		if time.Sleep(l.take("busy")); l.take("busy") != 0 {
			t.Error("refused after the wait that it asked for")
		}
	})
}

func TestAnonymousCallersAreToldApartByAddress(t *testing.T) {
	for peer, want := range map[string]string{"192.0.2.1:5": "192.0.2.1", "[::ffff:192.0.2.1]:5": "192.0.2.1", "[2001:db8::7]:5": "2001:db8::"} {
		r := &http.Request{RemoteAddr: peer, Header: http.Header{"X-Forwarded-For": {"192.0.2.99"}}}
		if got := rateKey(httpio.Identity{ID: anonymous}, r); got != want {
			t.Errorf("%s counts as %s, want %s", peer, got, want)
		}
	}
}

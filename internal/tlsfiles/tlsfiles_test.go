package tlsfiles

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func overwrite(t *testing.T, path, with string) {
	t.Helper()
	content, err := os.ReadFile(with)
	must(t, err)
	must(t, os.WriteFile(path, content, 0o600))
}

func serve(t *testing.T, files config.ServerTLS, onError func(error)) (url string) {
	t.Helper()
	settings, err := Server(files, onError)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	server := &http.Server{Handler: http.NotFoundHandler(), ErrorLog: log.New(io.Discard, "", 0)}
	go func() { _ = server.Serve(tls.NewListener(listener, settings)) }()
	t.Cleanup(func() { server.Close() })
	return "https://" + listener.Addr().String()
}

// dialer makes each call on a new connection.
func dialer(t *testing.T, url string, files config.ClientTLS) (connects func() bool) {
	t.Helper()
	transport, err := NewTransport(&http.Transport{DisableKeepAlives: true}, files, nil)
	must(t, err)
	return func() bool {
		reply, err := (&http.Client{Transport: transport}).Get(url)
		if err == nil {
			reply.Body.Close()
		}
		return err == nil
	}
}

func TestBothEndsVerify(t *testing.T) {
	ca, other := testenv.NewCA(t), testenv.NewCA(t)
	good, elsewhere := ca.Server(t), ca.Server(t, "192.0.2.1")
	known, stranger := ca.Client(t, "nsmf"), other.Client(t, "nsmf")
	for name, c := range map[string]struct {
		server, client testenv.KeyPair
		trusted        string
		connects       bool
	}{
		"all in order":                   {good, known, ca.File, true},
		"no client certificate":          {good, testenv.KeyPair{}, ca.File, false},
		"client of another CA":           {good, stranger, ca.File, false},
		"server of another CA":           {good, known, other.File, false},
		"certificate of another address": {elsewhere, known, ca.File, false},
	} {
		url := serve(t, config.ServerTLS{CertFile: c.server.CertFile, KeyFile: c.server.KeyFile, ClientCAFile: ca.File}, nil)
		if dialer(t, url, config.ClientTLS{CAFile: c.trusted, CertFile: c.client.CertFile, KeyFile: c.client.KeyFile})() != c.connects {
			t.Errorf("%s: want a connection: %t", name, c.connects)
		}
	}
}

func TestBothEndsFollowRenewal(t *testing.T) {
	old, next := testenv.NewCA(t), testenv.NewCA(t)
	server, client := old.Server(t), old.Client(t, "nsmf")
	var reports atomic.Int32
	url := serve(t, config.ServerTLS{CertFile: server.CertFile, KeyFile: server.KeyFile, ClientCAFile: old.File}, func(error) { reports.Add(1) })
	connects := dialer(t, url, config.ClientTLS{CAFile: old.File, CertFile: client.CertFile, KeyFile: client.KeyFile})

	nextServer, nextClient := next.Server(t), next.Client(t, "nsmf")
	overwrite(t, server.CertFile, nextServer.CertFile)
	for range 2 {
		if !connects() {
			t.Fatal("half a renewal took the server down")
		}
	}
	if reports.Load() != 1 {
		t.Errorf("half a renewal was reported %d times, want once", reports.Load())
	}
	overwrite(t, server.KeyFile, nextServer.KeyFile)
	if connects() {
		t.Fatal("the server still shows its old certificate")
	}
	overwrite(t, old.File, next.File)
	overwrite(t, client.CertFile, nextClient.CertFile)
	overwrite(t, client.KeyFile, nextClient.KeyFile)
	testenv.Eventually(t, "both ends use the new CA", connects)
}

func TestBadFilesAreNamed(t *testing.T) {
	ca := testenv.NewCA(t)
	one, another := ca.Server(t), ca.Server(t)
	for want, files := range map[string]config.ClientTLS{
		"absent.pem":               {CAFile: "absent.pem"},
		"holds no PEM certificate": {CAFile: one.KeyFile},
		"given together":           {CertFile: one.CertFile},
		another.KeyFile:            {CertFile: one.CertFile, KeyFile: another.KeyFile},
	} {
		if _, err := NewTransport(&http.Transport{}, files, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

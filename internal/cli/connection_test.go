package cli_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func TestTokensAndCertificates(t *testing.T) {
	ca := testenv.NewCA(t)
	server, client := ca.Server(t), ca.Client(t, "noc")
	readerFile := file(t, "reader-secret")
	s := start(t, func(cfg *config.Config) {
		cfg.Server.TLS = config.ServerTLS{CertFile: server.CertFile, KeyFile: server.KeyFile, ClientCAFile: ca.File}
		cfg.Auth.Tokens = []config.Token{
			{Name: "viewer", Role: config.Reader, Token: config.Secret{File: readerFile}},
			{Name: "oss", Role: config.Writer, Token: config.Secret{File: file(t, "writer-secret")}},
		}
	})
	s.flags = nil
	t.Setenv("NSMF_SERVER", s.URL+"/api/v1/")
	s.run("slice list").exits(6, "--ca-file")
	t.Setenv("NSMF_CA_FILE", ca.File)
	// The server's alert may be lost to the reset that follows it.
	testenv.Eventually(t, "the missing certificate is named", func() bool { return strings.Contains(s.run("slice list").notes, "--cert-file") })

	s.flags = []string{"--cert-file", client.CertFile, "--key-file", client.KeyFile}
	s.run("slice list").exits(6, "Set NSMF_TOKEN")
	t.Setenv("NSMF_TOKEN_FILE", readerFile)
	s.run("feasibility --latency 30").exits(0)
	s.run("freeze").exits(6, "writing role")
	t.Setenv("NSMF_TOKEN", "stale-secret")
	if r := s.run("slice list").exits(6, "current token"); strings.Contains(r.notes, "secret") {
		t.Errorf("the token shows: %s", r.notes)
	}
	s.run("freeze --token-file", file(t, "\uFEFFwriter-secret\r\n")).exits(0, "frozen by oss")
	s.run("freeze --token-file", file(t, "\n")).exits(2, "is empty")
}

func TestOtherServersAreToldApart(t *testing.T) {
	t.Parallel()
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch first, _, _ := strings.Cut(r.URL.Path[1:], "/"); first {
		case "moved":
			http.Redirect(w, r, "/page", http.StatusFound)
		case "proxy":
			w.WriteHeader(http.StatusGatewayTimeout)
		case "json":
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, "{}")
		default:
			_, _ = io.WriteString(w, "<html>")
		}
	}))
	defer other.Close()
	s := shell{t: t}
	s.run("slice list --server", other.URL+"/page").exits(1, "200 OK", "--server")
	s.run("freeze --server", other.URL+"/moved").exits(1, "302")
	s.run("slice create --latency 30 --server", other.URL+"/json").exits(1, "not one that nsmf")
	s.run("slice create --latency 30 --server", other.URL+"/proxy").exits(7, `--idempotency-key [0-9a-f-]{36}`)
	s.run("slice list --server", strings.Replace(other.URL, "http", "https", 1)).exits(2, "http://")
	if r := s.run("slice list --server", strings.Replace(other.URL, "//", "//noc:hunter2@", 1)).exits(2); strings.Contains(r.notes, "hunter2") {
		t.Errorf("the password shows: %s", r.notes)
	}
}

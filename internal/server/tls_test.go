package server_test

import (
	"crypto/tls"
	"net/http"
	"os"
	"testing"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func (c client) trusting(ca *testenv.CA, shows ...testenv.KeyPair) client {
	settings := &tls.Config{RootCAs: ca.Pool()}
	for _, pair := range shows {
		certificate, err := tls.LoadX509KeyPair(pair.CertFile, pair.KeyFile)
		if err != nil {
			c.t.Fatal(err)
		}
		// Certificates would hold back one that the server is bound to refuse.
		settings.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &certificate, nil }
	}
	c.http = &http.Client{Transport: &http.Transport{TLSClientConfig: settings, ForceAttemptHTTP2: true, DisableKeepAlives: true}}
	return c
}

func (c client) connects() bool {
	response, err := c.http.Get(c.URL + "/healthz")
	return err == nil && response.Body.Close() == nil
}

func TestMutualTLSFollowsRenewedFiles(t *testing.T) {
	t.Parallel()
	old, renewed := testenv.NewCA(t), testenv.NewCA(t)
	pair := old.Server(t)
	c := start(t, func(cfg *config.Config) {
		cfg.Server.TLS = config.ServerTLS{CertFile: pair.CertFile, KeyFile: pair.KeyFile, ClientCAFile: old.File}
	})
	oss, billing := old.Client(t, "oss"), renewed.Client(t, "billing")
	if c.trusting(old).connects() || c.trusting(old, billing).connects() {
		t.Error("a client got in without a certificate from the CA")
	}
	if s := decode[api.Session](c.trusting(old, oss).get("/api/v1/session", "Host: nsmf.example"), 200); s.Name != "oss" || s.Role != api.RoleWrite {
		t.Errorf("session: %+v", s)
	}
	c.trusting(old, oss).get(slicesPath, "Origin: https://evil.example").want(403)

	next := renewed.Server(t)
	for from, to := range map[string]string{next.CertFile: pair.CertFile, next.KeyFile: pair.KeyFile, renewed.File: old.File} {
		if err := os.Rename(from, to); err != nil {
			t.Fatal(err)
		}
	}
	c.trusting(renewed, billing).create(`{"dLLatency": 30}`)
	if c.trusting(renewed, oss).connects() {
		t.Error("the old client CA is still trusted")
	}
}

func TestACertificateDoesNotStandInForAToken(t *testing.T) {
	t.Parallel()
	ca := testenv.NewCA(t)
	pair := ca.Server(t)
	c := start(t, withTokens(t), func(cfg *config.Config) {
		cfg.Server.TLS = config.ServerTLS{CertFile: pair.CertFile, KeyFile: pair.KeyFile, ClientCAFile: ca.File}
	}).trusting(ca, ca.Client(t, "oss"))
	c.get(slicesPath).want(401)
	c.as(readerToken).get(slicesPath).want(200)
}

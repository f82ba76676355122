package auth

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func staticToken(t *testing.T, name, secret string) config.Token {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(secret), 0o600))
	return config.Token{Name: name, Role: config.Writer, Token: config.Secret{File: path}}
}

func wantError(t *testing.T, a *Authenticator, token string, want error) {
	t.Helper()
	if _, err := a.Identify(t.Context(), token); !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func TestStaticTokensFollowTheirFiles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		token := staticToken(t, "oss", "first")
		a, err := New(config.Auth{Tokens: []config.Token{token, staticToken(t, "other", "kept")}}, zap.NewNop())
		must(t, err)
		wantError(t, a, "first", nil)
		wantError(t, a, "firs", ErrInvalid)

		must(t, os.WriteFile(token.Token.File, []byte("second\n"), 0o600))
		time.Sleep(rereadInterval)
		wantError(t, a, "first", ErrInvalid)
		wantError(t, a, "second", nil)

		must(t, os.Remove(token.Token.File))
		time.Sleep(rereadInterval)
		wantError(t, a, "second", ErrInvalid)
		wantError(t, a, "", ErrInvalid)
		wantError(t, a, "kept", nil)
	})
}

func TestUnusableStaticTokensStopTheStart(t *testing.T) {
	for _, second := range []string{"hunter2", " \n"} {
		_, err := New(config.Auth{Tokens: []config.Token{staticToken(t, "a", "hunter2"), staticToken(t, "b", second)}}, zap.NewNop())
		if err == nil || !strings.Contains(err.Error(), "auth.tokens[1]") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v", second, err)
		}
	}
}

// testIssuer is an OIDC issuer under a private CA.
type testIssuer struct {
	t        *testing.T
	settings config.OIDC
	key      *ecdsa.PrivateKey
	server   atomic.Pointer[oidctest.Server]
	down     atomic.Bool
	calls    atomic.Int64
}

func startIssuer(t *testing.T) *testIssuer {
	i := &testIssuer{t: t, settings: config.Default().Auth.OIDC}
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if i.calls.Add(1); i.down.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		i.server.Load().ServeHTTP(w, r)
	}))
	ca := testenv.NewCA(t)
	pair := ca.Server(t)
	certificate, err := tls.LoadX509KeyPair(pair.CertFile, pair.KeyFile)
	must(t, err)
	server.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	server.StartTLS()
	t.Cleanup(server.Close)
	i.settings.Issuer, i.settings.Audience, i.settings.CAFile = server.URL, "nsmf", ca.File
	i.rotate()
	return i
}

func (i *testIssuer) rotate() {
	var err error
	i.key, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(i.t, err)
	server := &oidctest.Server{
		PublicKeys: []oidctest.PublicKey{{PublicKey: i.key.Public(), KeyID: "key", Algorithm: oidc.ES256}},
		Algorithms: []string{oidc.ES256},
	}
	server.SetIssuer(i.settings.Issuer)
	i.server.Store(server)
}

// claims are valid ones, of which more overrides or adds some.
func (i *testIssuer) claims(more string) string {
	return fmt.Sprintf(`{"iss": %q, "aud": "nsmf", "sub": "u1", "exp": %d, %s}`, i.settings.Issuer, time.Now().Add(time.Hour).Unix(), more)
}

func (i *testIssuer) sign(more string) string {
	return oidctest.SignIDToken(i.key, "key", oidc.ES256, i.claims(more))
}

func (i *testIssuer) authenticator(pace *rate.Limiter, tokens ...config.Token) *Authenticator {
	a, err := New(config.Auth{OIDC: i.settings, Tokens: tokens}, zap.NewNop())
	must(i.t, err)
	paced := a.issuer.client.Transport.(pacedTransport)
	paced.pace = pace
	a.issuer.client.Transport = paced
	return a
}

func unpaced() *rate.Limiter { return rate.NewLimiter(rate.Inf, 0) }

const writes = `"roles": ["nsmf-write"]`

func TestJWTsGiveNamesAndRoles(t *testing.T) {
	issuer := startIssuer(t)
	for _, c := range []struct {
		claim, claims, name string
		role                config.Role
	}{
		{"roles", `"roles": ["nsmf-read", "nsmf-write"], "preferred_username": "noc"`, "noc", config.Writer},
		{"roles", `"roles": ["nsmf-writer", 7], "email": "noc@example.com"`, "noc@example.com", ""},
		{"roles", `"groups": ["nsmf-write"]`, "u1", ""},
		{"scope", `"scope": "openid nsmf-read"`, "u1", config.Reader},
		{"realm_access.roles", `"realm_access": {"roles": ["nsmf-read"]}`, "u1", config.Reader},
		{"https://example.com/roles", `"https://example.com/roles": ["nsmf-write"]`, "u1", config.Writer},
	} {
		issuer.settings.RolesClaim = c.claim
		got, err := issuer.authenticator(unpaced()).Identify(t.Context(), issuer.sign(c.claims))
		if want := (httpio.Identity{ID: "oidc:u1", Name: c.name, Role: c.role}); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", c.claims, got, err)
		}
	}
}

func TestBadJWTsAreRefused(t *testing.T) {
	issuer := startIssuer(t)
	a := issuer.authenticator(unpaced())
	forged := issuer.sign(writes)
	issuer.rotate()
	encode := base64.RawURLEncoding.EncodeToString
	for _, token := range []string{
		forged, "a.b.c", "opaque",
		encode([]byte(`{"alg": "none"}`)) + "." + encode([]byte(issuer.claims(writes))) + ".",
		issuer.sign(`"aud": "another"`), issuer.sign(`"iss": "another"`), issuer.sign(`"sub": ""`),
	} {
		wantError(t, a, token, ErrInvalid)
	}
	wantError(t, a, issuer.sign(`"exp": 1000`), ErrExpired)
}

func TestAnIssuerMayBeDown(t *testing.T) {
	issuer := startIssuer(t)
	issuer.down.Store(true)
	a := issuer.authenticator(unpaced(), staticToken(t, "oss", "static"))
	first := issuer.sign(writes)
	wantError(t, a, "static", nil)
	wantError(t, a, first, ErrIssuerDown)

	issuer.down.Store(false)
	accepted := func(token string) func() bool {
		return func() bool { _, err := a.Identify(t.Context(), token); return err == nil }
	}
	testenv.Eventually(t, "the token is accepted", accepted(first))

	issuer.down.Store(true)
	issuer.rotate()
	second := issuer.sign(writes)
	testenv.Eventually(t, "an unknown key is put down to the outage", func() bool {
		_, err := a.Identify(t.Context(), second)
		return errors.Is(err, ErrIssuerDown)
	})
	a.issuer.keys.Store(&keys{a.issuer.keys.Load().verifier, time.Now().Add(-keyLifetime)})
	wantError(t, a, first, nil)

	issuer.down.Store(false)
	testenv.Eventually(t, "the withdrawn key is dropped", func() bool { return !accepted(first)() })
	testenv.Eventually(t, "the new key is accepted", accepted(second))
}

func TestKeysSurviveAnOutageThatInterruptsTheirRenewal(t *testing.T) {
	issuer := startIssuer(t)
	a, token := issuer.authenticator(unpaced()), issuer.sign(writes)
	wantError(t, a, token, nil)
	_, err := a.issuer.discover()
	must(t, err)
	issuer.down.Store(true)
	wantError(t, a, token, nil)
}

func TestForgeriesDoNotFloodTheIssuer(t *testing.T) {
	issuer := startIssuer(t)
	forged := issuer.sign(writes)
	issuer.rotate()
	a := issuer.authenticator(rate.NewLimiter(rate.Every(time.Hour), 4))
	for range 20 {
		if _, err := a.Identify(t.Context(), forged); err == nil {
			t.Fatal("a forgery passed")
		}
	}
	if wantError(t, a, issuer.sign(writes), nil); issuer.calls.Load() > 4 {
		t.Errorf("the issuer was called %d times", issuer.calls.Load())
	}
}

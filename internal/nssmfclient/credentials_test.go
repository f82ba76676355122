package nssmfclient

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/testenv"
	"github.com/odin-nsmf/nsmf/internal/tlsfiles"
)

func secretFile(t *testing.T, value string) config.Secret {
	path := filepath.Join(t.TempDir(), "secret")
	must(t, os.WriteFile(path, []byte(value+"\n"), 0o600))
	return config.Secret{File: path}
}

func TestARotatedSecretIsReadOn401(t *testing.T) {
	domain := ranInMemory()
	domain.Auth.Bearer = secretFile(t, "first")
	valid, calls := "first", 0
	client := inMemory(t, domain, func(w http.ResponseWriter, r *http.Request) {
		if calls++; r.Header.Get("Authorization") != "Bearer "+valid {
			w.WriteHeader(http.StatusUnauthorized)
		}
	})
	must(t, client.Create(t.Context(), someSubnet()))
	valid = "second"
	fails(t, client.Create(t.Context(), someSubnet()), Rejected, "401")
	equal(t, "calls while the secret is the same", calls, 2)
	must(t, os.WriteFile(domain.Auth.Bearer.File, []byte(valid), 0o600))
	must(t, client.Create(t.Context(), someSubnet()))
}

func TestOAuth2TokensAreSharedRenewedAndReplacedWhenRevoked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		domain := ranInMemory()
		domain.Auth.OAuth2 = config.OAuth2{TokenURL: "http://ran.invalid/token", ClientID: "nsmf", ClientSecret: secretFile(t, "hush"), Scopes: []string{"slices"}}
		var issued, valid, calls atomic.Int32
		client := inMemory(t, domain, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/token" {
				id, secret, _ := r.BasicAuth()
				equal(t, "grant", id+" "+secret+" "+r.FormValue("grant_type")+" "+r.FormValue("scope"), "nsmf hush client_credentials slices")
				time.Sleep(time.Second)
				w.Header().Set("Content-Type", jsonType)
				fmt.Fprintf(w, `{"access_token": "token-%d", "token_type": "bearer", "expires_in": 3600}`, issued.Add(1))
			} else if calls.Add(1); r.Header.Get("Authorization") != fmt.Sprint("Bearer token-", valid.Load()) {
				w.WriteHeader(http.StatusUnauthorized)
			}
		})
		crowd := func() {
			var all sync.WaitGroup
			for range 10 {
				all.Go(func() { equal(t, "create", client.Create(t.Context(), someSubnet()), nil) })
			}
			all.Wait()
			equal(t, "tokens issued", issued.Load(), valid.Load())
		}
		valid.Store(1)
		crowd()
		valid.Store(2) // Revoked.
		crowd()

		time.Sleep(time.Hour - time.Second)
		valid.Store(3)
		calls.Store(0)
		crowd()
		equal(t, "calls with a token renewed before its expiry", calls.Swap(0), 10)

		valid.Store(-1)
		fails(t, client.Create(t.Context(), someSubnet()), Rejected, "401")
		equal(t, "calls when no token will do", calls.Load(), 2)
	})
}

func TestTheTokenServersStatusIsNotTheDomains(t *testing.T) {
	for status, want := range map[int]ErrorKind{404: Rejected, 422: Rejected, 307: Rejected, 503: Unavailable} {
		domain := ranInMemory()
		domain.Auth.OAuth2 = config.OAuth2{TokenURL: "http://ran.invalid/token", ClientID: "nsmf", ClientSecret: secretFile(t, "hush")}
		client := inMemory(t, domain, answer(status, ""))
		fails(t, client.Update(t.Context(), someSubnet()), want, "OAuth2")
		fails(t, client.Delete(t.Context(), "a"), want, "OAuth2")
	}
}

func TestSecretsStayOutOfErrors(t *testing.T) {
	const secret = `Zq81vKx0pW+/"<7Hn3Tb9`
	for name, edit := range map[string]func(*config.Domain){
		"bearer": func(d *config.Domain) { d.Auth.Bearer = secretFile(t, secret) },
		"basic": func(d *config.Domain) {
			d.Auth.Basic = config.BasicAuth{Username: "nsmf", Password: secretFile(t, secret)}
		},
		"url": func(d *config.Domain) {
			d.URL = strings.Replace(d.URL, "//", "//"+url.UserPassword("nsmf", secret).String()+"@", 1)
		},
		"oauth2": func(d *config.Domain) {
			d.Auth.OAuth2 = config.OAuth2{TokenURL: d.URL + "/token", ClientID: "nsmf", ClientSecret: secretFile(t, secret)}
		},
	} {
		for _, asHTTP := range []bool{true, false} {
			client := connect(t, config.RAN, func(w http.ResponseWriter, r *http.Request) {
				header := r.Header.Get("Authorization")
				_, password, _ := r.BasicAuth()
				password += r.FormValue("client_secret")
				inJSON, _ := json.Marshal(header + " " + password)
				echo := fmt.Sprint("echo ", header, " ", password, " ", string(inJSON), " ", url.QueryEscape(header+password), fmt.Sprintf(" %.20s…", header))
				if asHTTP {
					http.Error(w, echo, http.StatusForbidden)
				} else if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
					fmt.Fprintf(conn, "HTTP/1.1 200 OK\r\n%s\r\n\r\n", echo)
					conn.Close()
				}
			}, edit)
			text := fmt.Sprintf("%+v", client.Create(t.Context(), someSubnet()))
			encoded := base64.StdEncoding.EncodeToString([]byte("nsmf:" + secret))
			if !strings.Contains(text, "[secret]") || strings.Contains(text, "Zq81") || strings.Contains(text, "Hn3Tb9") || strings.Contains(text, encoded[6:12]) {
				t.Errorf("%s: %s", name, text)
			}
		}
	}
	_, err := New(config.DefaultDomain("ran", config.RAN, "http://nsmf:"+secret+"@bad host"), Options{})
	equal(t, "a bad URL is refused and not quoted", err != nil && !strings.Contains(err.Error(), "Zq81"), true)
}

func TestMutualTLS(t *testing.T) {
	ca := testenv.NewCA(t)
	serverPair, clientPair := ca.Server(t), ca.Client(t, "nsmf")
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		equal(t, "caller", r.TLS.PeerCertificates[0].Subject.CommonName, "nsmf")
	}))
	var err error
	server.TLS, err = tlsfiles.Server(config.ServerTLS{CertFile: serverPair.CertFile, KeyFile: serverPair.KeyFile, ClientCAFile: ca.File}, nil)
	must(t, err)
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()

	domain := config.DefaultDomain("ran", config.RAN, server.URL)
	fails(t, open(t, domain).Create(t.Context(), someSubnet()), Unavailable, "certificate")
	domain.TLS = config.ClientTLS{CAFile: ca.File, CertFile: clientPair.CertFile, KeyFile: clientPair.KeyFile}
	must(t, open(t, domain).Create(t.Context(), someSubnet()))
}

package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/pflag"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/textfile"
	"github.com/odin-nsmf/nsmf/internal/tlsfiles"
	"github.com/odin-nsmf/nsmf/internal/version"
)

const (
	defaultServer  = "http://127.0.0.1:8080"
	requestTimeout = 30 * time.Second
	maxFileBytes   = 1 << 20
)

// connection says how to reach the service. No flag takes the token itself,
// since other users can read a command line.
type connection struct {
	server, tokenFile string
	tls               config.ClientTLS
}

func (c *connection) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.server, "server", "", "the service's `URL` (NSMF_SERVER; default "+defaultServer+")")
	flags.StringVar(&c.tokenFile, "token-file", "", "a `file` with a bearer token (NSMF_TOKEN_FILE, or the token in NSMF_TOKEN)")
	flags.StringVar(&c.tls.CAFile, "ca-file", "", "a `file` with the CA of the service's certificate (NSMF_CA_FILE)")
	flags.StringVar(&c.tls.CertFile, "cert-file", "", "a `file` with a client certificate (NSMF_CERT_FILE)")
	flags.StringVar(&c.tls.KeyFile, "key-file", "", "a `file` with that certificate's key (NSMF_KEY_FILE)")
}

func (c connection) open() (client *api.ClientWithResponses, closeIdle func(), err error) {
	files := config.ClientTLS{
		CAFile:   cmp.Or(c.tls.CAFile, os.Getenv("NSMF_CA_FILE")),
		CertFile: cmp.Or(c.tls.CertFile, os.Getenv("NSMF_CERT_FILE")),
		KeyFile:  cmp.Or(c.tls.KeyFile, os.Getenv("NSMF_KEY_FILE")),
	}
	server, errServer := serverURL(cmp.Or(c.server, os.Getenv("NSMF_SERVER"), defaultServer), files)
	token, errToken := c.token()
	transport, errTLS := tlsfiles.NewTransport(&http.Transport{Proxy: http.ProxyFromEnvironment}, files, nil)
	if err := cmp.Or(errServer, errToken, errTLS); err != nil {
		return nil, nil, err
	}
	client, err = api.NewClientWithResponses(server, api.WithHTTPClient(&sender{server, token, &http.Client{
		Transport: transport, Timeout: requestTimeout,
		// Following a redirect would turn a change into a GET that seems to succeed.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}))
	return client, transport.CloseIdleConnections, err
}

func serverURL(given string, files config.ClientTLS) (string, error) {
	if given = strings.TrimSpace(given); !strings.Contains(given, "://") {
		scheme := "http://"
		if files != (config.ClientTLS{}) {
			scheme = "https://"
		}
		given = scheme + given
	}
	u, err := url.Parse(given)
	if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" || u.User != nil || u.RawQuery != "" {
		return "", errors.New("--server or NSMF_SERVER must be a URL such as " + defaultServer + ", with no password or query")
	}
	u.Path, u.Fragment = strings.TrimSuffix(strings.TrimRight(u.Path, "/"), "/api/v1"), ""
	return u.String(), nil
}

func (c connection) token() (string, error) {
	token, file := os.Getenv("NSMF_TOKEN"), c.tokenFile
	if file == "" && token == "" {
		file = os.Getenv("NSMF_TOKEN_FILE")
	}
	if file != "" {
		content, err := textfile.Read(file, maxFileBytes)
		if err != nil {
			return "", fmt.Errorf("read the token: %w", err)
		}
		if token = string(content); strings.TrimSpace(token) == "" {
			return "", fmt.Errorf("read the token: %s is empty", file)
		}
	}
	if token = strings.TrimSpace(token); strings.ContainsFunc(token, unicode.IsControl) {
		return "", errors.New("the token must be one line of text")
	}
	return token, nil
}

// sender makes the generated client's requests, and turns every reply but a
// success into an error.
type sender struct {
	server, token string
	client        *http.Client
}

func (s *sender) Do(r *http.Request) (*http.Response, error) {
	r.Header.Set("User-Agent", "nsmf/"+version.String())
	if s.token != "" {
		r.Header.Set("Authorization", "Bearer "+s.token)
	}
	reply, err := s.client.Do(r)
	if err != nil {
		if r.Context().Err() != nil {
			return nil, r.Context().Err()
		}
		return nil, unreachable(s.server, err)
	}
	if reply.StatusCode/100 == 2 && strings.Contains(reply.Header.Get("Content-Type"), "json") {
		return reply, nil
	}
	defer reply.Body.Close()
	refused := &refusal{sentToken: s.token != "", retryAfter: reply.Header.Get("Retry-After")}
	body, _ := io.ReadAll(io.LimitReader(reply.Body, maxFileBytes))
	if json.Unmarshal(body, &refused.Problem) != nil || refused.Code == "" {
		return nil, strangeReply(s.server, reply.StatusCode, body)
	}
	return nil, refused
}

// ok unwraps a reply of 200.
func ok[T any](reply interface{ GetJSON200() *T }, err error) (T, error) {
	if err != nil {
		return *new(T), err
	}
	return expected(reply.GetJSON200())
}

func expected[T any](body *T) (T, error) {
	if body == nil {
		return *new(T), &failure{exitError, "the reply is not one that nsmf's API gives", checkServer}
	}
	return *body, nil
}

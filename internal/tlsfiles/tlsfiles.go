// Package tlsfiles makes TLS settings from PEM files, and follows the files as
// they are renewed. While the files on disk do not load, as between writing a
// certificate and writing its key, the last good ones stay in use.
package tlsfiles

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
)

// Server returns a listener's settings, which look at the files on every
// handshake. With a client CA, callers must show a certificate that it signed.
// onError, if not nil, hears once of each renewal that does not load.
func Server(files config.ServerTLS, onError func(error)) (*tls.Config, error) {
	if files.CertFile == "" {
		return nil, errors.New("TLS needs a certificate and its key")
	}
	source := &source{caFile: files.ClientCAFile, certFile: files.CertFile, keyFile: files.KeyFile, onError: onError}
	if err := source.load(); err != nil {
		return nil, err
	}
	base := &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}}
	outer := base.Clone()
	outer.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) {
		current, settings := source.refresh(), base.Clone()
		settings.Certificates = current.certificates
		if current.authorities != nil {
			settings.ClientCAs, settings.ClientAuth = current.authorities, tls.RequireAndVerifyClientCert
		}
		return settings, nil
	}
	return outer, nil
}

// Transport is an http.RoundTripper that looks at its files once a second
// while in use, and moves to new connections when they have changed.
//
// It swaps whole transports because tls.Config has no hook for changing roots
// short of turning off the standard verification.
type Transport struct {
	base   *http.Transport
	source *source
	active atomic.Pointer[http.Transport]

	mu      sync.Mutex
	built   *material
	checked time.Time
}

// NewTransport returns a transport like base that trusts only the CA file, if
// there is one, and shows the client certificate, if there is one. onError is
// as for Server.
func NewTransport(base *http.Transport, files config.ClientTLS, onError func(error)) (*Transport, error) {
	source := &source{caFile: files.CAFile, certFile: files.CertFile, keyFile: files.KeyFile, onError: onError}
	if err := source.load(); err != nil {
		return nil, err
	}
	t := &Transport{base: base, source: source}
	t.follow()
	return t, nil
}

// RoundTrip implements http.RoundTripper.
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if t.mu.TryLock() {
		if time.Since(t.checked) >= time.Second {
			t.follow()
		}
		t.mu.Unlock()
	}
	return t.active.Load().RoundTrip(r)
}

// CloseIdleConnections closes the connections that carry no request.
func (t *Transport) CloseIdleConnections() { t.active.Load().CloseIdleConnections() }

func (t *Transport) follow() {
	t.checked = time.Now()
	current := t.source.refresh()
	if current == t.built {
		return
	}
	next := t.base.Clone()
	next.TLSClientConfig = &tls.Config{
		MinVersion:   tls.VersionTLS12,
		RootCAs:      current.authorities,
		Certificates: current.certificates,
	}
	t.built = current
	if previous := t.active.Swap(next); previous != nil {
		previous.CloseIdleConnections()
	}
}

// material is one state of the files.
type material struct {
	content      []string
	authorities  *x509.CertPool
	certificates []tls.Certificate
}

type source struct {
	caFile, certFile, keyFile string
	onError                   func(error)

	mu       sync.Mutex
	current  *material
	reported string
}

func (s *source) refresh() *material {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.load(); err == nil {
		s.reported = ""
	} else if s.onError != nil && err.Error() != s.reported {
		s.reported = err.Error()
		s.onError(err)
	}
	return s.current
}

// load compares content, since modification times miss a swapped link or a quick rewrite.
func (s *source) load() error {
	if (s.certFile == "") != (s.keyFile == "") {
		return errors.New("a TLS certificate and its key must be given together")
	}
	next := &material{content: make([]string, 3)}
	for i, path := range []string{s.caFile, s.certFile, s.keyFile} {
		if path == "" {
			continue
		}
		content, err := os.ReadFile(path)
		if err != nil {
			return fmt.Errorf("read TLS file: %w", err)
		}
		next.content[i] = string(content)
	}
	if s.current != nil && slices.Equal(s.current.content, next.content) {
		return nil
	}
	if s.caFile != "" {
		next.authorities = x509.NewCertPool()
		if !next.authorities.AppendCertsFromPEM([]byte(next.content[0])) {
			return fmt.Errorf("CA file %s holds no PEM certificate", s.caFile)
		}
	}
	if s.certFile != "" {
		pair, err := tls.X509KeyPair([]byte(next.content[1]), []byte(next.content[2]))
		if err != nil {
			return fmt.Errorf("load certificate %s with key %s: %w", s.certFile, s.keyFile, err)
		}
		next.certificates = []tls.Certificate{pair}
	}
	s.current = next
	return nil
}

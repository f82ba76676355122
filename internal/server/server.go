// Package server puts the native API, the 3GPP API and the console on one
// listener, behind one set of guards.
package server

import (
	"crypto/tls"
	"fmt"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/auth"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
	"github.com/odin-nsmf/nsmf/internal/tlsfiles"
)

// Options are a server's parts.
type Options struct {
	Config       config.Config
	Orchestrator *orchestrator.Orchestrator
	Notifier     *notify.Notifier
	Store        *slicestore.Store
	Log          *zap.Logger
	Registry     *prometheus.Registry
	Version      string

	// ThreeGPP is mounted at /3GPPManagement, where ThreeGPPError words the
	// server's own refusals.
	ThreeGPP      http.Handler
	ThreeGPPError func(w http.ResponseWriter, r *http.Request, status int, title string)
	// Console serves / and /console/. It is open to all, so it must hold static files only.
	Console http.Handler
	// Demo, if not nil, is mounted at /api/v1/demo.
	Demo http.Handler
}

// Server is the service's northbound side.
type Server struct {
	opts    Options
	handler http.Handler
	tls     *tls.Config         // nil for plain HTTP
	tokens  *auth.Authenticator // nil without authentication
	limiter *limiter
	audit   *auditLog
}

// New reads the certificates and tokens, and builds the routes.
func New(opts Options) (*Server, error) {
	s := &Server{opts: opts, limiter: newLimiter(opts.Config.Limits), audit: newAuditLog(opts.Log, opts.Demo == nil)}
	var err error
	if files := opts.Config.Server.TLS; files != (config.ServerTLS{}) {
		s.tls, err = tlsfiles.Server(files, func(err error) {
			opts.Log.Warn("the server's TLS files did not reload; the last good ones stay in use", zap.Error(err))
		})
		if err != nil {
			return nil, fmt.Errorf("server.tls: %w", err)
		}
	}
	if opts.Config.Auth.Enabled() {
		if s.tokens, err = auth.New(opts.Config.Auth, opts.Log); err != nil {
			return nil, err
		}
	}
	if s.handler, err = s.routes(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Server) mutualTLS() bool { return s.opts.Config.Server.TLS.ClientCAFile != "" }

// Handler serves every route. It is a chi.Router.
func (s *Server) Handler() http.Handler { return s.handler }

package server

import (
	"context"
	"io"
	"net/http"
	"net/http/pprof"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/server/rest"
)

const (
	threeGPPRoot  = "/3GPPManagement"
	consoleRoot   = "/console/"
	profilingRoot = "/debug/pprof"
	readyTimeout  = 3 * time.Second
)

// routes guards the whole router, so that a new route is closed unless
// isOpen names it.
func (s *Server) routes() (http.Handler, error) {
	metrics, err := newMetrics(s.opts.Registry)
	if err != nil {
		return nil, err
	}
	router := chi.NewRouter()
	router.Use(metrics.observe, s.recoverPanics, s.refuseForeign, s.guard, middleware.GetHead)
	router.NotFound(s.notFound)
	router.MethodNotAllowed(func(w http.ResponseWriter, r *http.Request) { s.methodNotAllowed(w, r, router) })

	router.Get("/healthz", healthy)
	router.Get("/readyz", s.ready)
	router.Method(http.MethodGet, "/metrics", promhttp.HandlerFor(s.opts.Registry, promhttp.HandlerOpts{
		ErrorLog: zap.NewStdLog(s.opts.Log.Named("metrics")), ErrorHandling: promhttp.ContinueOnError,
	}))
	err = rest.Register(router, rest.Options{
		Config: s.opts.Config, Orchestrator: s.opts.Orchestrator, Notifier: s.opts.Notifier, Store: s.opts.Store,
		Log: s.opts.Log, Version: s.opts.Version, Demo: s.opts.Demo != nil,
	})
	if s.opts.ThreeGPP != nil {
		router.Mount(threeGPPRoot, s.opts.ThreeGPP)
	}
	if s.opts.Console != nil {
		router.Method(http.MethodGet, "/", s.opts.Console)
		router.Method(http.MethodGet, consoleRoot+"*", s.opts.Console)
	}
	if s.opts.Demo != nil {
		router.Mount("/api/v1/demo", s.opts.Demo)
	}
	if s.opts.Config.Server.Profiling {
		router.Get(profilingRoot+"/*", pprof.Index)
		router.Get(profilingRoot+"/profile", pprof.Profile)
		router.Get(profilingRoot+"/symbol", pprof.Symbol)
		router.Get(profilingRoot+"/trace", pprof.Trace)
	}
	return router, err
}

// isOpen reports whether a request needs no token.
func (s *Server) isOpen(r *http.Request) bool {
	return s.isProbe(r) || isRead(r) && (r.URL.Path == "/" || strings.HasPrefix(r.URL.Path, consoleRoot))
}

// isProbe reports whether a request is open under any Host too, as a load balancer's must be.
func (s *Server) isProbe(r *http.Request) bool {
	path := r.URL.Path
	return isRead(r) && (path == "/healthz" || path == "/readyz" || path == "/metrics" && s.opts.Config.Auth.PublicMetrics)
}

func isRead(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

func healthy(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "ok\n")
}

// ready keeps the cause to itself, since anyone may ask.
func (s *Server) ready(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), readyTimeout)
	defer cancel()
	if err := s.opts.Orchestrator.Ready(ctx); err != nil {
		s.opts.Log.Debug("not ready", zap.Error(err))
		httpio.RetryAfter(w, time.Second)
		s.refuse(w, r, http.StatusServiceUnavailable, "the service is starting, or its store is away")
		return
	}
	healthy(w, r)
}

func (s *Server) notFound(w http.ResponseWriter, r *http.Request) {
	s.refuse(w, r, http.StatusNotFound, "no such path: /api/v1/openapi.yaml lists the native API's")
}

func (s *Server) methodNotAllowed(w http.ResponseWriter, r *http.Request, routes chi.Routes) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if routes.Match(chi.NewRouteContext(), method, r.URL.EscapedPath()) {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil {
		s.notFound(w, r)
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	s.refuse(w, r, http.StatusMethodNotAllowed, "this path takes only "+strings.Join(allowed, ", "))
}

// refuse answers in the error format of the API that was called.
func (s *Server) refuse(w http.ResponseWriter, r *http.Request, status int, detail string) {
	if r.ProtoMajor == 1 && r.ContentLength != 0 {
		// Otherwise net/http holds the answer back until it has read the body.
		w.Header().Set("Connection", "close")
	}
	if s.opts.ThreeGPPError != nil && strings.HasPrefix(r.URL.Path, threeGPPRoot) {
		s.opts.ThreeGPPError(w, r, status, detail)
		return
	}
	rest.WriteError(w, status, detail)
}

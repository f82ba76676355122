package server

import (
	"errors"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5/middleware"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/auth"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

const anonymous = "anonymous"

var errNoToken = errors.New("send a token in the header Authorization: Bearer")

// guard lets a request in once it knows the caller, and finds it within its
// rate and its role. It audits every attempt at a change.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if s.isOpen(r) {
			next.ServeHTTP(w, r)
			return
		}
		caller, err := s.identify(r)
		if err != nil {
			s.challenge(w, r, err)
			return
		}
		if wait := s.limiter.take(rateKey(caller, r)); wait > 0 {
			httpio.RetryAfter(w, wait)
			s.refuse(w, r, http.StatusTooManyRequests, "too many requests from this caller: slow down, or raise limits.requestsPerSecond")
			return
		}
		ctx := httpio.WithCaller(r.Context(), caller)
		writes := needsWriter(r)
		if writes {
			var details []zap.Field
			ctx = httpio.WithAudit(ctx, &details)
			reply := middleware.NewWrapResponseWriter(w, r.ProtoMajor)
			defer func() { s.audit.record(r, caller, reply, details) }()
			w = reply
		}
		switch {
		case caller.Role != config.Reader && caller.Role != config.Writer:
			s.refuse(w, r, http.StatusForbidden, "the token grants neither the reading nor the writing role")
		case writes && caller.Role != config.Writer:
			s.refuse(w, r, http.StatusForbidden, "this needs a token with the writing role")
		case r.ContentLength > httpio.MaxBodyBytes:
			s.refuse(w, r, http.StatusRequestEntityTooLarge, httpio.ErrTooLarge.Error())
		default:
			next.ServeHTTP(w, r.WithContext(ctx))
		}
	})
}

// needsWriter counts profiling as a change: it slows the service and shows its insides.
func needsWriter(r *http.Request) bool {
	if isRead(r) {
		return strings.HasPrefix(r.URL.Path, profilingRoot)
	}
	return r.Method != http.MethodPost || r.URL.Path != "/api/v1/feasibility"
}

func (s *Server) identify(r *http.Request) (httpio.Identity, error) {
	if s.tokens == nil {
		if name := certificateName(r); name != "" {
			return httpio.Identity{ID: "certificate:" + name, Name: name, Role: config.Writer}, nil
		}
		return httpio.Identity{ID: anonymous, Name: anonymous, Role: config.Writer}, nil
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if token = strings.TrimSpace(token); token == "" || !strings.EqualFold(scheme, "Bearer") {
		return httpio.Identity{}, errNoToken
	}
	return s.tokens.Identify(r.Context(), token)
}

// certificateName is empty without a verified client certificate.
func certificateName(r *http.Request) string {
	if r.TLS == nil || len(r.TLS.VerifiedChains) == 0 {
		return ""
	}
	switch leaf := r.TLS.VerifiedChains[0][0]; {
	case leaf.Subject.CommonName != "":
		return leaf.Subject.CommonName
	case len(leaf.URIs) > 0:
		return leaf.URIs[0].String()
	case len(leaf.DNSNames) > 0:
		return leaf.DNSNames[0]
	default:
		return leaf.SerialNumber.String()
	}
}

// challenge answers a caller that could not be identified (RFC 6750, section 3).
func (s *Server) challenge(w http.ResponseWriter, r *http.Request, err error) {
	status := http.StatusUnauthorized
	switch {
	case errors.Is(err, auth.ErrIssuerDown):
		status = http.StatusServiceUnavailable
		httpio.RetryAfter(w, httpio.UnavailableWait)
	case errors.Is(err, errNoToken):
		w.Header().Set("WWW-Authenticate", `Bearer realm="nsmf"`)
	default:
		w.Header().Set("WWW-Authenticate", `Bearer realm="nsmf", error="invalid_token"`)
	}
	s.audit.stranger(r, status, err.Error())
	s.refuse(w, r, status, err.Error())
}

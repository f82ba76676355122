package server

import (
	"cmp"
	"net/http"
	"sync/atomic"

	"github.com/go-chi/chi/v5/middleware"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

const maxLoggedText = 512

// auditLog says who changed what. It takes neither bodies, nor query strings,
// nor headers, any of which may hold a secret.
type auditLog struct {
	log *zap.Logger
	// Strangers must not be able to fill the disk.
	strangers *rate.Limiter
	skipped   atomic.Int64
}

// newAuditLog makes a log that, if complete, heeds neither level nor sampling.
func newAuditLog(log *zap.Logger, complete bool) *auditLog {
	log = log.Named("audit")
	if complete {
		log = log.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core { return unfiltered{core} }))
	}
	return &auditLog{log: log, strangers: rate.NewLimiter(1, 100)}
}

// record logs a known caller's attempt at a change, with what its handler added.
func (a *auditLog) record(r *http.Request, caller httpio.Identity, reply middleware.WrapResponseWriter, details []zap.Field) {
	status := cmp.Or(reply.Status(), http.StatusInternalServerError) // none: the handler panicked
	fields := append(describe(r, status), zap.String("user", caller.Name), zap.String("userId", caller.ID))
	if location := reply.Header().Get("Location"); location != "" {
		fields = append(fields, zap.String("location", location))
	}
	a.log.Info("change", append(fields, details...)...)
}

// stranger logs a request that was refused before its caller was known.
func (a *auditLog) stranger(r *http.Request, status int, cause string) {
	if !a.strangers.Allow() {
		a.skipped.Add(1)
		return
	}
	fields := append(describe(r, status), zap.String("cause", cause))
	if skipped := a.skipped.Swap(0); skipped > 0 {
		fields = append(fields, zap.Int64("skipped", skipped))
	}
	a.log.Info("access denied", fields...)
}

func describe(r *http.Request, status int) []zap.Field {
	outcome := "done"
	if status >= http.StatusInternalServerError {
		outcome = "failed"
	} else if status >= http.StatusBadRequest {
		outcome = "refused"
	}
	fields := []zap.Field{
		zap.String("method", clip(r.Method)),
		zap.String("path", clip(r.URL.EscapedPath())),
		zap.Int("status", status),
		zap.String("outcome", outcome),
		zap.String("peer", r.RemoteAddr),
	}
	if name := certificateName(r); name != "" {
		fields = append(fields, zap.String("certificate", name))
	}
	return fields
}

func clip(text string) string { return text[:min(len(text), maxLoggedText)] }

// unfiltered writes every entry to its core.
type unfiltered struct{ zapcore.Core }

func (unfiltered) Enabled(zapcore.Level) bool { return true }

func (u unfiltered) With(fields []zap.Field) zapcore.Core { return unfiltered{u.Core.With(fields)} }

func (u unfiltered) Check(entry zapcore.Entry, checked *zapcore.CheckedEntry) *zapcore.CheckedEntry {
	return checked.AddCore(entry, u.Core)
}

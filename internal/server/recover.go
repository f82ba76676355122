package server

import (
	"errors"
	"net/http"

	"github.com/go-chi/chi/v5/middleware"
	"go.uber.org/zap"
)

// recoverPanics logs a handler's panic and answers 500. A reply that has begun
// is cut off instead, so that the caller cannot take it for whole.
func (s *Server) recoverPanics(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reply := middleware.NewWrapResponseWriter(w, r.ProtoMajor)
		defer func() {
			cause := recover()
			if cause == nil {
				return
			}
			if err, _ := cause.(error); errors.Is(err, http.ErrAbortHandler) {
				panic(cause)
			}
			s.opts.Log.Error("a handler panicked", zap.String("path", clip(r.URL.EscapedPath())), zap.Any("cause", cause), zap.Stack("stack"))
			if reply.Status() != 0 {
				panic(http.ErrAbortHandler)
			}
			s.refuse(w, r, http.StatusInternalServerError, "an internal error: the service's log has the cause")
		}()
		next.ServeHTTP(reply, r)
	})
}

package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"go.uber.org/zap"
)

// These bound what a slow or idle client can hold.
const (
	headerTimeout  = 10 * time.Second
	requestTimeout = 30 * time.Second
	replyTimeout   = time.Minute
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 64 << 10
)

// Serve answers until ctx ends, and then lets the requests under way finish,
// for at most the shutdown timeout. It closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer listener.Close()
	if addr, ok := listener.Addr().(*net.TCPAddr); ok && !addr.IP.IsLoopback() && s.tokens == nil && !s.mutualTLS() && !s.opts.Config.Server.AllowUnauthenticated {
		return fmt.Errorf("server.listen: %s is beyond loopback: configure auth, or set server.allowUnauthenticated", addr)
	}
	// Any stranger can make a handshake fail, so that is no warning.
	errorLog, err := zap.NewStdLogAt(s.opts.Log.Named("http"), zap.DebugLevel)
	if err != nil {
		return err
	}
	var unused unusedConns
	server := &http.Server{
		Handler:           s.handler,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      replyTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		HTTP2:             &http.HTTP2Config{WriteByteTimeout: replyTimeout},
		ErrorLog:          errorLog,
		ConnState:         unused.track,
	}
	server.RegisterOnShutdown(unused.close)
	if s.tls != nil {
		listener = tls.NewListener(listener, s.tls)
	}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return errors.Join(fmt.Errorf("serve HTTP: %w", err), server.Close())
	case <-ctx.Done():
	}

	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.opts.Config.Server.ShutdownTimeout)
	defer cancel()
	if err := server.Shutdown(drain); err != nil {
		s.opts.Log.Warn("cut off the requests still under way at shutdown", zap.Error(errors.Join(err, server.Close())))
	}
	if err := <-stopped; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serve HTTP: %w", err)
	}
	return nil
}

// unusedConns are connections that have yet to send a request. Browsers and
// Go's client open spare ones, and Shutdown would wait five seconds for each.
type unusedConns struct{ conns sync.Map }

func (u *unusedConns) track(conn net.Conn, state http.ConnState) {
	if state == http.StateNew {
		u.conns.Store(conn, nil)
	} else {
		u.conns.Delete(conn)
	}
}

func (u *unusedConns) close() {
	for conn := range u.conns.Range {
		_ = conn.(net.Conn).Close()
	}
}

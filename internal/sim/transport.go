package sim

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
)

var errDropped = errors.New("connection reset by peer")

// Transport reaches the URLs of Domains in memory, on the caller's goroutine.
func (n *Network) Transport() http.RoundTripper { return transport{n} }

type transport struct{ network *Network }

func (t transport) RoundTrip(r *http.Request) (reply *http.Response, err error) {
	received := *r
	if received.Body == nil {
		received.Body = http.NoBody
	}
	defer received.Body.Close()
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	domain := t.network.domainAt(r.URL.Host)
	if domain == nil {
		return nil, fmt.Errorf("no simulated domain at %s", r.URL.Host)
	}
	defer func() {
		if reason := recover(); reason == any(http.ErrAbortHandler) {
			reply, err = nil, cmp.Or(r.Context().Err(), errDropped)
		} else if reason != nil {
			panic(reason)
		}
	}()
	w := newRecorder()
	domain.ServeHTTP(w, &received)
	if w.stream == nil {
		w.stream, w.streamSize = &w.body, int64(w.body.Len())
	}
	return &http.Response{
		Status: fmt.Sprint(w.status, " ", http.StatusText(w.status)), StatusCode: w.status,
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1,
		Header: w.header, Body: io.NopCloser(w.stream), ContentLength: w.streamSize, Request: r,
	}, nil
}

func (n *Network) domainAt(host string) *NSSMF {
	n.lock()
	defer n.unlock()
	for _, d := range n.domains {
		if d.host == host {
			return d
		}
	}
	return nil
}

// recorder is a reply in memory.
type recorder struct {
	status int
	header http.Header
	body   bytes.Buffer
	// stream, if not nil, stands for a body that is too large to hold.
	stream     io.Reader
	streamSize int64
}

func newRecorder() *recorder { return &recorder{status: http.StatusOK, header: http.Header{}} }

func (r *recorder) Header() http.Header         { return r.header }
func (r *recorder) WriteHeader(status int)      { r.status = status }
func (r *recorder) Write(p []byte) (int, error) { return r.body.Write(p) }

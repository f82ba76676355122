package nssmfclient

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/tlsfiles"
)

const (
	// maxSmallReply bounds what is read of errors, acknowledgements and host-meta.
	maxSmallReply = 64 << 10
	// pollConnections are kept idle for polls, beside those for pushes.
	pollConnections = 64
)

// endpoint is one HTTP server, with the means to authenticate to it. It calls
// the transport directly, so that no redirect is followed and no URL is quoted.
type endpoint struct {
	// base has no userinfo and no trailing slash.
	base        string
	transport   http.RoundTripper
	credentials *credentials
	close       func()
}

func newEndpoint(rawURL string, files config.ClientTLS, auth config.ClientAuth, pushes int, opts Options) (*endpoint, error) {
	base, err := url.Parse(rawURL)
	if err != nil || base.Host == "" || (base.Scheme != "http" && base.Scheme != "https") || base.RawQuery != "" || base.Fragment != "" {
		return nil, errors.New("the url must be http(s)://host[:port][/path]")
	}
	user := base.User
	base.User = nil
	e := &endpoint{base: strings.TrimRight(base.String(), "/"), transport: opts.Transport, close: func() {}}
	if e.transport == nil {
		pooled, err := tlsfiles.NewTransport(&http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			DialContext:            (&net.Dialer{Timeout: 30 * time.Second}).DialContext,
			TLSHandshakeTimeout:    30 * time.Second,
			ForceAttemptHTTP2:      true,
			HTTP2:                  &http.HTTP2Config{SendPingTimeout: 15 * time.Second},
			MaxIdleConnsPerHost:    pushes + pollConnections,
			IdleConnTimeout:        90 * time.Second,
			MaxResponseHeaderBytes: maxSmallReply,
			DisableCompression:     true,
		}, files, opts.OnTLSError)
		if err != nil {
			return nil, err
		}
		e.transport, e.close = pooled, pooled.CloseIdleConnections
	}
	e.credentials, err = newCredentials(auth, user, e.transport)
	return e, err
}

// call is one request.
type call struct {
	// what names the call in errors. It names no subnet, so that one outage reads as one error.
	what        string
	method      string
	url         string
	contentType string
	accept      string
	body        []byte
	// refusals are the statuses that refuse a target.
	refusals []int
	// reply, if not nil, receives a successful reply of at most maxReply bytes.
	reply    *[]byte
	maxReply int
}

// do makes the call, and after a 401 makes it once more if there is a new credential to show.
func (e *endpoint) do(ctx context.Context, c call) *Error {
	shown, failure := e.credentials.get(ctx, nil)
	if failure != nil {
		return failure
	}
	failure = e.attempt(ctx, c, shown)
	if failure == nil || failure.Status != http.StatusUnauthorized {
		return failure
	}
	fresh, renewal := e.credentials.get(ctx, shown)
	if renewal != nil {
		return renewal
	}
	if fresh.header == shown.header && !fresh.issued {
		return failure
	}
	return e.attempt(ctx, c, fresh)
}

func (e *endpoint) attempt(ctx context.Context, c call, shown *credential) *Error {
	request, err := http.NewRequestWithContext(ctx, c.method, c.url, bytes.NewReader(c.body))
	if err != nil {
		return &Error{Kind: Rejected, message: c.what + ": " + quote(err.Error(), shown.secrets)}
	}
	request.Header.Set("User-Agent", "nsmf")
	request.Header.Set("Accept", c.accept)
	if c.contentType != "" {
		request.Header.Set("Content-Type", c.contentType)
	}
	if shown.header != "" {
		request.Header.Set("Authorization", shown.header)
	}
	if c.method == http.MethodPost {
		// Our POSTs only read. This unsent header lets net/http repeat one
		// that met a pooled connection as the server was closing it.
		request.Header["Idempotency-Key"] = nil
	}
	reply, err := e.transport.RoundTrip(request)
	if err != nil {
		return networkError(ctx, c.what, err, shown.secrets)
	}
	defer reply.Body.Close()

	if reply.StatusCode/100 != 2 {
		body, _ := io.ReadAll(io.LimitReader(reply.Body, maxSmallReply))
		failure := statusError(c.what, reply, body, shown.secrets)
		if slices.Contains(c.refusals, reply.StatusCode) {
			failure.Kind = Refused
		}
		return failure
	}
	if c.reply == nil {
		// The status has said it all; reading on frees the connection for reuse.
		_, _ = io.CopyN(io.Discard, reply.Body, maxSmallReply)
		return nil
	}
	if reply.ContentLength <= int64(c.maxReply) {
		buffer := bytes.NewBuffer((*c.reply)[:0])
		if _, err := buffer.ReadFrom(io.LimitReader(reply.Body, int64(c.maxReply)+1)); err != nil {
			return networkError(ctx, c.what, err, shown.secrets)
		}
		if buffer.Len() <= c.maxReply {
			*c.reply = buffer.Bytes()
			return nil
		}
	}
	return e.malformed(c.what, fmt.Errorf("the reply is larger than %d KiB", c.maxReply>>10))
}

// malformed reports a useless reply. The problem may quote it.
func (e *endpoint) malformed(what string, problem error) *Error {
	return &Error{Kind: Malformed, message: what + ": " + quote(problem.Error(), e.credentials.secrets())}
}

func networkError(ctx context.Context, what string, err error, secrets []string) *Error {
	var text string
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		text = "no reply in time"
	case errors.Is(err, io.EOF):
		text = "the connection was closed without a reply"
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET):
		text = "the connection was closed without a complete reply"
	default:
		text = quote(err.Error(), secrets)
	}
	return &Error{Kind: Unavailable, message: what + ": " + text, cause: ctx.Err()}
}

// orNil keeps a nil *Error from becoming an error.
func orNil(failure *Error) error {
	if failure == nil {
		return nil
	}
	return failure
}

// escapeKey escapes every reserved character, since "=" and "," have meaning within a segment.
func escapeKey(key string) string { return strings.ReplaceAll(url.QueryEscape(key), "+", "%20") }

package notify

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/tlsfiles"
	"github.com/odin-nsmf/nsmf/internal/version"
)

// maxReplyBytes is the most of a reply that is read to keep its connection.
const maxReplyBytes = 64 << 10

// newClient uses no proxy and follows no redirect: either would lead around the allow-list.
func newClient(cfg config.Notifications, allowed allowList, subscribers int, log *zap.Logger) (*http.Client, error) {
	base := &http.Transport{
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			// A dial outlives the request that began it.
			ctx, cancel := context.WithTimeout(ctx, cfg.Timeout)
			defer cancel()
			return allowed.dial(ctx, network, address)
		},
		TLSHandshakeTimeout:    cfg.Timeout,
		MaxIdleConnsPerHost:    subscribers,
		IdleConnTimeout:        time.Minute,
		MaxResponseHeaderBytes: maxReplyBytes,
		DisableCompression:     true,
		ForceAttemptHTTP2:      true,
	}
	transport, err := tlsfiles.NewTransport(base, config.ClientTLS{CAFile: cfg.CAFile}, func(err error) {
		log.Warn("notifications.caFile has changed but does not load; keeping the last good one", zap.Error(err))
	})
	if err != nil {
		return nil, fmt.Errorf("notifications.caFile: %w", err)
	}
	return &http.Client{
		Transport:     transport,
		Timeout:       cfg.Timeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}, nil
}

// statusError is a reply other than 2xx.
type statusError struct {
	status     int
	retryAfter time.Duration
}

func (e *statusError) Error() string { return fmt.Sprintf("the recipient answered %d", e.status) }

// rejectsBody reports whether the fault lies with this notification, so that the next might pass.
func (e *statusError) rejectsBody() bool {
	return e.status == http.StatusBadRequest || e.status == http.StatusRequestEntityTooLarge || e.status == http.StatusUnprocessableEntity
}

// post makes one attempt. Its error leaves out the URL, whose query may hold a token.
func post(ctx context.Context, client *http.Client, recipient string, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, recipient, bytes.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "nsmf/"+version.String())
	reply, err := client.Do(request)
	if err != nil {
		return withoutURL(err)
	}
	defer reply.Body.Close()
	_, _ = io.CopyN(io.Discard, reply.Body, maxReplyBytes)
	if reply.StatusCode/100 == 2 {
		return nil
	}
	return &statusError{reply.StatusCode, retryAfter(reply.Header.Get("Retry-After"))}
}

func withoutURL(err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		return wrapper.Err
	}
	return err
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return time.Until(date)
	}
	return 0
}

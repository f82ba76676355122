// Package httpio holds what both northbound APIs need of a request: its body,
// its caller, its audit record, and the status that an error stands for.
package httpio

import (
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// MaxBodyBytes is the largest request body.
const MaxBodyBytes = 1 << 20

// The faults of a body that did not arrive whole.
var (
	ErrTooLarge = errors.New("the body is larger than the limit of 1 MiB")
	ErrTooSlow  = errors.New("the body did not arrive in time")
)

// ReadBody returns a request's body as checked JSON in UTF-8, whatever its
// Content-Type says. It stops reading at the limit.
func ReadBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	body, err := readLimited(w, r)
	if err != nil {
		return nil, err
	}
	return slice.CheckJSON(body)
}

// ReadOptionalBody is ReadBody, but returns nil for a request without a body.
func ReadOptionalBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.ContentLength == 0 {
		return nil, nil
	}
	body, err := readLimited(w, r)
	if err != nil || len(body) == 0 {
		return nil, err
	}
	return slice.CheckJSON(body)
}

func readLimited(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(io.LimitReader(r.Body, MaxBodyBytes+1))
	if err == nil && len(body) <= MaxBodyBytes {
		return body, nil
	}
	// The rest of the body stays unread, so the connection cannot serve again.
	w.Header().Set("Connection", "close")
	switch {
	case err == nil:
		return nil, ErrTooLarge
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, ErrTooSlow
	default:
		return nil, &slice.InvalidError{Cause: "the body was cut short"}
	}
}

package mns

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Types of error, from TS 32.158.
const (
	validationError        = "VALIDATION_ERROR"
	notFound               = "IE_NOT_FOUND"
	modificationNotAllowed = "MODIFICATION_NOT_ALLOWED"
	serverLimitation       = "SERVER_LIMITATION"
)

// problem is an error as 3GPP words it: ErrorResponseGet, ErrorResponseDefault
// or ErrorResponsePatch, by which of the last three fields is set.
type problem struct {
	Type           string   `json:"type"`
	Status         int      `json:"status,string"`
	Reason         string   `json:"reason"`
	Title          string   `json:"title"`
	BadQueryParams []string `json:"badQueryParams,omitempty"`
	BadAttributes  []string `json:"badAttributes,omitempty"`
	BadOp          string   `json:"badOp,omitempty"`
}

func (p *problem) Error() string { return p.Title }

func newProblem(status int, title string) *problem {
	p := &problem{Type: validationError, Status: status, Reason: "REQUEST_INVALID", Title: title}
	switch status {
	case http.StatusUnauthorized:
		p.Type, p.Reason = "ACCESS_DENIED", "NOT_AUTHENTICATED"
	case http.StatusForbidden:
		p.Type, p.Reason = "ACCESS_DENIED", "NOT_AUTHORIZED"
	case http.StatusNotFound:
		p.Type, p.Reason = notFound, "OBJECT_NOT_FOUND"
	case http.StatusMethodNotAllowed:
		p.Type, p.Reason = modificationNotAllowed, "NOT_SUPPORTED"
	case http.StatusConflict, http.StatusPreconditionFailed:
		p.Type, p.Reason = modificationNotAllowed, "CONFLICT"
	case http.StatusRequestEntityTooLarge, http.StatusTooManyRequests:
		p.Type, p.Reason = serverLimitation, "LIMIT_EXCEEDED"
	}
	if status >= http.StatusInternalServerError {
		p.Type, p.Reason = serverLimitation, "UNAVAILABLE"
	}
	return p
}

// WriteError answers with 3GPP's error body, for a request that is refused before it is routed.
func WriteError(w http.ResponseWriter, _ *http.Request, status int, title string) {
	writeJSON(w, status, newProblem(status, title))
}

func (s *service) fail(w http.ResponseWriter, r *http.Request, err error) {
	p := problemOf(err)
	if p.Status >= http.StatusInternalServerError && r.Context().Err() == nil {
		s.log.Error("3GPP request failed", zap.String("method", r.Method), zap.String("path", r.URL.Path), zap.Error(err))
	}
	if p.Status == http.StatusServiceUnavailable {
		httpio.RetryAfter(w, httpio.UnavailableWait)
	}
	if r.Method != http.MethodGet {
		p.BadQueryParams = nil // only a GET's error has them; the title names them too
	}
	writeJSON(w, p.Status, p)
}

func problemOf(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	p := newProblem(httpio.Status(err), httpio.Message(err))
	invalid, isInvalid := errors.AsType[*slice.InvalidError](err)
	_, isTaken := errors.AsType[*slicestore.TakenError](err)
	infeasible, isInfeasible := errors.AsType[*orchestrator.InfeasibleError](err)
	switch {
	case isInvalid && invalid.Unsupported:
		p.Type, p.Reason, p.BadAttributes = serverLimitation, "NOT_SUPPORTED", []string{invalid.Field}
	case isInvalid && invalid.Field != "":
		p.Reason, p.BadAttributes = "NEW_ATTRIBUTE_VALUE_INVALID", []string{invalid.Field}
	case isTaken:
		p.BadAttributes = []string{"plmnInfoList"}
	case isInfeasible:
		p.Type, p.Reason = serverLimitation, "INFEASIBLE"
		for _, b := range infeasible.Budgets {
			if b.Answer == answerNo {
				p.BadAttributes = append(p.BadAttributes, latencyAttribute(b.Direction))
			}
		}
	}
	return p
}

func invalid(field, format string, args ...any) error {
	return &slice.InvalidError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

func unsupported(field, what string) error {
	return &slice.InvalidError{Field: field, Cause: what + " is not supported", Unsupported: true}
}

func notWritable(field string) error {
	return &problem{
		Type: modificationNotAllowed, Status: http.StatusForbidden, Reason: "ATTRIBUTE_NOT_WRITABLE",
		Title: field + ": is read-only", BadAttributes: []string{field},
	}
}

func badParameter(name, reason, format string, args ...any) error {
	return &problem{
		Type: validationError, Status: http.StatusBadRequest, Reason: reason,
		Title: name + ": " + fmt.Sprintf(format, args...), BadQueryParams: []string{name},
	}
}

func badValue(parameter, format string, args ...any) error {
	return badParameter(parameter, "QUERY_PARAM_VALUES_INVALID", format, args...)
}

func badOp(index, status int, format string, args ...any) error {
	p := newProblem(status, fmt.Sprintf("operation %d: ", index)+fmt.Sprintf(format, args...))
	p.BadOp = "/" + strconv.Itoa(index)
	return p
}

// missing names the object that the store did not find.
func missing(err error, class, id string) error {
	if errors.Is(err, slicestore.ErrNotFound) {
		return newProblem(http.StatusNotFound, fmt.Sprintf("there is no %s=%.200s", class, id))
	}
	return err
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", jsonType)
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // fails only once the caller has gone
}

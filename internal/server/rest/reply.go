package rest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// reply answers with the body, or with the problem if there is an error.
func (h *handlers) reply(w http.ResponseWriter, r *http.Request, status int, body any, err error) {
	if err == nil {
		err = writeJSON(w, status, "application/json", body)
	}
	if err != nil {
		h.fail(w, r, err)
	}
}

// writeJSON encodes first, so that a failure can still be answered.
func writeJSON(w http.ResponseWriter, status int, contentType string, body any) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return fmt.Errorf("encode the reply: %w", err)
	}
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
	_, _ = w.Write(append(encoded, '\n'))
	return nil
}

func (h *handlers) fail(w http.ResponseWriter, r *http.Request, err error) {
	status, code := httpio.Classify(err)
	problem := api.Problem{Status: status, Code: code, Detail: httpio.Message(err)}
	if bad, ok := errors.AsType[*slice.InvalidError](err); ok {
		problem.Field = bad.Field
	}
	if taken, ok := errors.AsType[*slicestore.TakenError](err); ok {
		problem.Field, problem.SliceID = "profile.plmnInfoList", taken.SliceID
	}
	if refusal, ok := errors.AsType[*orchestrator.InfeasibleError](err); ok {
		h.explainRefusal(&problem, refusal.Feasibility)
	}
	switch {
	case errors.Is(err, slicestore.ErrBadCursor):
		problem.Field, problem.Detail = "cursor", `cursor: is not the "next" of a page of this list`
	case code == api.ProblemCodeVersionMismatch:
		problem.Field = "If-Match"
	case code == api.ProblemCodeNotFound:
		problem.Detail = fmt.Sprintf("there is nothing at %.256s", r.URL.EscapedPath())
	case code == api.ProblemCodeUnavailable:
		httpio.RetryAfter(w, httpio.UnavailableWait)
		httpio.Audit(r.Context(), zap.Error(err))
	case code == api.ProblemCodeInternal:
		h.Log.Error("a request failed", zap.String("method", r.Method), zap.String("route", r.Pattern), zap.Error(err))
	}
	httpio.Audit(r.Context(), zap.String("problem", string(code)))
	writeProblem(w, problem)
}

func (h *handlers) explainRefusal(problem *api.Problem, refused orchestrator.Feasibility) {
	feasibility := h.feasibilityOf(refused)
	problem.Feasibility, problem.BestLatencyMs = &feasibility, feasibility.BestLatencyMs
	problem.Field = "profile.dLLatency"
	if deciding(feasibility).Direction == api.DirectionUL {
		problem.Field = "profile.uLLatency"
	}
}

// WriteError answers with a problem that arose before any handler ran.
func WriteError(w http.ResponseWriter, status int, detail string) {
	codes := map[int]api.ProblemCode{
		http.StatusUnauthorized:          api.ProblemCodeUnauthenticated,
		http.StatusForbidden:             api.ProblemCodeForbidden,
		http.StatusNotFound:              api.ProblemCodeNotFound,
		http.StatusMethodNotAllowed:      api.ProblemCodeMethodNotAllowed,
		http.StatusRequestEntityTooLarge: api.ProblemCodeTooLarge,
		http.StatusTooManyRequests:       api.ProblemCodeRateLimited,
		http.StatusServiceUnavailable:    api.ProblemCodeUnavailable,
	}
	writeProblem(w, api.Problem{Status: status, Code: cmp.Or(codes[status], api.ProblemCodeInternal), Detail: detail})
}

func writeProblem(w http.ResponseWriter, problem api.Problem) {
	problem.Type, problem.Title = "about:blank", http.StatusText(problem.Status)
	// This cannot fail: a problem's only fractions have passed through positive or finite.
	_ = writeJSON(w, problem.Status, "application/problem+json", problem)
}

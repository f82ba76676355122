package httpio

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// statusClientGone is nginx's code for a caller that hung up. Nobody reads the
// reply, but the metrics should not count it as the service's failure.
const statusClientGone = 499

// Status is the HTTP status that an error stands for: 500 if it is unforeseen.
func Status(err error) int {
	status, _ := Classify(err)
	return status
}

// Classify is Status, with the finer kind that the native API names.
func Classify(err error) (int, api.ProblemCode) {
	if invalid, ok := errors.AsType[*slice.InvalidError](err); ok {
		if invalid.Unsupported {
			return http.StatusUnprocessableEntity, api.ProblemCodeUnsupported
		}
		return http.StatusBadRequest, api.ProblemCodeInvalid
	}
	switch {
	case is[*orchestrator.InfeasibleError](err):
		return http.StatusUnprocessableEntity, api.ProblemCodeInfeasible
	case is[*slicestore.TakenError](err), errors.Is(err, slicestore.ErrExists):
		return http.StatusConflict, api.ProblemCodeTaken
	case errors.Is(err, slicestore.ErrBadCursor):
		return http.StatusBadRequest, api.ProblemCodeInvalid
	case errors.Is(err, slicestore.ErrNotFound):
		return http.StatusNotFound, api.ProblemCodeNotFound
	case errors.Is(err, orchestrator.ErrDeleting):
		return http.StatusConflict, api.ProblemCodeDeleting
	case errors.Is(err, orchestrator.ErrTooMany), errors.Is(err, notify.ErrTooMany):
		return http.StatusConflict, api.ProblemCodeLimitReached
	case errors.Is(err, orchestrator.ErrVersion):
		return http.StatusPreconditionFailed, api.ProblemCodeVersionMismatch
	case errors.Is(err, ErrTooLarge):
		return http.StatusRequestEntityTooLarge, api.ProblemCodeTooLarge
	case errors.Is(err, ErrTooSlow):
		return http.StatusRequestTimeout, api.ProblemCodeTimeout
	case errors.Is(err, context.Canceled):
		return statusClientGone, api.ProblemCodeTimeout
	case errors.Is(err, slicestore.ErrUnavailable), errors.Is(err, slicestore.ErrFenced), errors.Is(err, context.DeadlineExceeded):
		return http.StatusServiceUnavailable, api.ProblemCodeUnavailable
	default:
		return http.StatusInternalServerError, api.ProblemCodeInternal
	}
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// Message is what a caller may be told of an error. The service's own faults
// name hosts and paths, so they are for the log alone.
func Message(err error) string {
	switch status := Status(err); {
	case status == http.StatusServiceUnavailable:
		return "the store is away, full or read-only: try again later"
	case status >= http.StatusInternalServerError:
		return "an internal error: the service's log has the cause"
	default:
		return err.Error()
	}
}

// UnavailableWait is how long a caller should wait after a 503.
const UnavailableWait = 5 * time.Second

// RetryAfter sets the header, rounded up to whole seconds.
func RetryAfter(w http.ResponseWriter, wait time.Duration) {
	seconds := max(1, (wait+time.Second-1)/time.Second)
	w.Header().Set("Retry-After", strconv.FormatInt(int64(seconds), 10))
}

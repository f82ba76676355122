package rest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/textfile"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// object is a JSON object of a request, by the API's own names. Its readers
// keep the first fault in err, so a handler checks once.
type object struct {
	fields map[string]json.RawMessage
	err    error
}

func readObject(w http.ResponseWriter, r *http.Request, known ...string) (*object, error) {
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		return nil, err
	}
	return splitObject(body, known...)
}

func splitObject(text []byte, known ...string) (*object, error) {
	fields, unknown, err := slice.Fields(text, known...)
	if err != nil {
		return nil, err
	}
	if len(unknown) > 0 {
		return nil, unknownName("field", unknown[0], known)
	}
	return &object{fields: fields}, nil
}

func (o *object) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *object) isSet(name string) bool {
	value := string(o.fields[name])
	return value != "" && value != "null" && value != `""`
}

func (o *object) require(names ...string) {
	for _, name := range names {
		if !o.isSet(name) {
			o.fail(invalid(name, "is required"))
		}
	}
}

func (o *object) text(name string) (text string) {
	if o.isSet(name) && json.Unmarshal(o.fields[name], &text) != nil {
		o.fail(invalid(name, "must be a string"))
	}
	return text
}

// scalar is a value without its quotes, since numbers and flags often come as strings.
func (o *object) scalar(name string) string {
	return strings.ToLower(strings.Trim(string(o.fields[name]), `" `))
}

func (o *object) flag(name string) bool {
	value := o.scalar(name)
	if o.isSet(name) && value != "true" && value != "false" {
		o.fail(invalid(name, "must be true or false"))
	}
	return value == "true"
}

func (o *object) milliseconds(name string) (ms float64) {
	if o.isSet(name) && json.Unmarshal([]byte(strings.TrimSuffix(o.scalar(name), "ms")), &ms) != nil {
		o.fail(invalid(name, "must be a number of milliseconds"))
	}
	return ms
}

func (o *object) list(name string) (items []json.RawMessage) {
	if o.isSet(name) && json.Unmarshal(o.fields[name], &items) != nil {
		o.fail(invalid(name, "must be a list"))
	}
	return items
}

// oneOf reads a value of an enumeration, in any case.
func oneOf[T ~string](field, given string, values []T) (T, error) {
	names := make([]string, len(values))
	for i, value := range values {
		if names[i] = string(value); slice.Fold(given) == slice.Fold(names[i]) {
			return value, nil
		}
	}
	return "", invalid(field, "%.64q is not one of %s", given, strings.Join(names, ", "))
}

// optionalOneOf is oneOf for a query parameter.
func optionalOneOf[S, T ~string](field string, given *S, values []T) (T, error) {
	if given == nil {
		return "", nil
	}
	return oneOf(field, string(*given), values)
}

func pageLimit(limit *int) (int, error) {
	if limit == nil {
		return defaultLimit, nil
	}
	if *limit < 1 || *limit > maxLimit {
		return 0, badLimit()
	}
	return *limit, nil
}

func badLimit() error { return invalid("limit", "must be a whole number from 1 to %d", maxLimit) }

// badParameter words the generated code's errors, which speak of Go types.
func (h *handlers) badParameter(w http.ResponseWriter, r *http.Request, err error) {
	fault := invalid("", "%v", err)
	if repeated, ok := errors.AsType[*TooManyValuesForParamError](err); ok {
		fault = invalid(repeated.ParamName, "is given %d times", repeated.Count)
	}
	if malformed, ok := errors.AsType[*InvalidParamFormatError](err); ok {
		switch name := malformed.ParamName; name {
		case "limit":
			fault = badLimit()
		case "force", "includeCleared":
			fault = invalid(name, "must be true or false")
		default:
			fault = invalid(name, "is empty or malformed")
		}
	}
	h.fail(w, r, fault)
}

func invalid(field, format string, args ...any) error {
	return &slice.InvalidError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

func unknownName(kind, name string, known []string) error {
	if len(known) == 0 {
		return invalid(name, "unknown %s: this call takes none", kind)
	}
	return invalid(name, "unknown %s; the nearest is %s, of %s", kind, textfile.Nearest(name, known), strings.Join(known, ", "))
}

func valueOf[T any](optional *T) (value T) {
	if optional != nil {
		value = *optional
	}
	return value
}

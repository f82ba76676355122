package slice

import (
	"errors"
	"fmt"
	"strings"
)

// InvalidError says what is wrong with a request.
type InvalidError struct {
	// Field is a path such as plmnInfoList[0].snssai.sd, or empty for the whole.
	Field string
	Cause string
	// Unsupported marks a request that is well formed but asks for what is not offered.
	Unsupported bool
}

func (e *InvalidError) Error() string {
	if e.Field == "" {
		return e.Cause
	}
	return e.Field + ": " + e.Cause
}

// Within puts an InvalidError's field under a parent. Other errors, and nil, pass unchanged.
func Within(parent string, err error) error {
	inner, ok := errors.AsType[*InvalidError](err)
	if !ok {
		return err
	}
	outer := *inner
	outer.Field = joinField(parent, inner.Field)
	return &outer
}

func invalid(field, format string, args ...any) error {
	return &InvalidError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

func joinField(parent, name string) string {
	if parent == "" || name == "" || strings.HasPrefix(name, "[") {
		return parent + name
	}
	return parent + "." + name
}

func itemField(list string, i int) string { return fmt.Sprintf("%s[%d]", list, i) }

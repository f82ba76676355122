package httpio

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

const maxKeyBytes = 255

// ETag is the tag of a slice's version.
func ETag(version int64) string { return `"` + strconv.FormatInt(version, 10) + `"` }

// IfMatch is the version that a request insists on: 0 for any, and -1, which
// no slice has, for a tag that is not ours. A proxy that compresses replies
// weakens their tags, so a weak one counts.
func IfMatch(r *http.Request) (int64, error) {
	tag := strings.TrimSpace(strings.Join(r.Header.Values("If-Match"), ","))
	if tag == "" || tag == "*" {
		return 0, nil
	}
	if strings.Contains(tag, ",") {
		return 0, &slice.InvalidError{Field: "If-Match", Cause: "must be one ETag, or *"}
	}
	if version, err := strconv.ParseInt(strings.Trim(strings.TrimPrefix(tag, "W/"), `"`), 10, 64); err == nil && version > 0 {
		return version, nil
	}
	return -1, nil
}

// IdempotencyKey is the request's key, if any, scoped so that one caller's
// keys never meet another's. It is stored, so the formula must not change.
func IdempotencyKey(r *http.Request) (string, error) {
	keys := r.Header.Values("Idempotency-Key")
	if len(keys) == 0 {
		return "", nil
	}
	if len(keys) > 1 || keys[0] == "" || len(keys[0]) > maxKeyBytes {
		return "", &slice.InvalidError{Field: "Idempotency-Key", Cause: fmt.Sprintf("must be one key of 1 to %d bytes", maxKeyBytes)}
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(Caller(r.Context()).ID+"\n"+keys[0]))), nil
}

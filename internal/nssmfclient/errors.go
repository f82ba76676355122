package nssmfclient

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// ErrorKind says what a caller may conclude from a failed call.
type ErrorKind string

// The kinds of failure.
const (
	// Refused means that the domain finds a target too tight.
	Refused ErrorKind = "refused"
	// NotFound means that the subnet to update is not there.
	NotFound ErrorKind = "not_found"
	// Unavailable is a network error, a timeout, 429 or 5xx. The call may have succeeded.
	Unavailable ErrorKind = "unavailable"
	// Rejected is any other 4xx, or a redirect: a fault to report, which says nothing of targets.
	Rejected ErrorKind = "rejected"
	// Malformed is a successful reply that cannot be used.
	Malformed ErrorKind = "malformed"
)

// Error is a failed call. Its text is short, printable and free of secrets.
type Error struct {
	Kind ErrorKind
	// Status is the reply's HTTP status, or 0.
	Status int
	// RetryAfter is how long the server asked us to wait, or 0.
	RetryAfter time.Duration

	message string
	// cause is the context's error, if any. Other causes may quote secrets.
	cause error
	// restconfTag is the error-tag of a RESTCONF error.
	restconfTag string
}

func (e *Error) Error() string { return cmp.Or(e.message, string(e.Kind)) }

func (e *Error) Unwrap() error { return e.cause }

// KindOf is the kind of a call's error, or "" for any other error and for nil.
func KindOf(err error) ErrorKind {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.Kind
	}
	return ""
}

const (
	maxQuotedRunes = 300
	// maxRetryAfter keeps one wrong header from silencing a domain for days.
	maxRetryAfter = 10 * time.Minute
	// secretFragment is the shortest part of a secret that is masked by itself.
	secretFragment = 8
)

// statusError describes a reply other than 2xx.
func statusError(what string, reply *http.Response, body []byte, secrets []string) *Error {
	status := reply.StatusCode
	failure := &Error{Kind: Rejected, Status: status}
	if status == http.StatusTooManyRequests || status >= 500 {
		failure.Kind, failure.RetryAfter = Unavailable, retryAfter(reply.Header)
	}
	var text string
	if text, failure.restconfTag = explanation(body); status/100 == 3 {
		text = "redirects are not followed"
	}
	failure.message = strings.TrimSpace(what + ": " + strconv.Itoa(status) + " " + http.StatusText(status))
	if text = quote(text, secrets); text != "" {
		failure.message += ": " + text
	}
	return failure
}

// retryAfter reads seconds, or a date, which counts from the reply's own Date
// because the server's clock is not ours.
func retryAfter(header http.Header) time.Duration {
	value := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseUint(value, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return min(max(until.Sub(now), 0), maxRetryAfter)
}

// explanation finds the words in an error body of 3GPP, RFC 9457, RESTCONF,
// OAuth2 or Prometheus. Any other body is its own explanation.
func explanation(body []byte) (text, restconfTag string) {
	var known struct {
		Title, Detail, Reason string
		Error                 json.RawMessage
		RESTCONF              struct {
			Error []struct {
				Tag     string `json:"error-tag"`
				Message string `json:"error-message"`
			}
		} `json:"ietf-restconf:errors"`
	}
	_ = json.Unmarshal(body, &known) // Whatever did decode is of use.
	if list := known.RESTCONF.Error; len(list) > 0 {
		return cmp.Or(list[0].Message, list[0].Tag), list[0].Tag
	}
	var plain string
	var nested struct{ ErrorInfo string }
	_, _ = json.Unmarshal(known.Error, &plain), json.Unmarshal(known.Error, &nested)
	return cmp.Or(known.Detail, known.Title, nested.ErrorInfo, plain, known.Reason, string(body)), ""
}

// quote makes another party's text fit for a log or a page: without secrets,
// printable, on one line, and short.
func quote(text string, secrets []string) string {
	text = mask(text[:min(len(text), 8*maxQuotedRunes)], secrets)
	text = strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > maxQuotedRunes {
		return string(runes[:maxQuotedRunes]) + "…"
	}
	return string(runes)
}

// mask hides the secrets, also where they are echoed escaped or cut short.
func mask(text string, secrets []string) string {
	hidden := make([]bool, len(text))
	for _, secret := range secrets {
		inJSON, _ := json.Marshal(secret)
		for _, form := range []string{secret, url.QueryEscape(secret), string(inJSON[1 : len(inJSON)-1])} {
			size := min(len(form), secretFragment)
			for start := 0; size > 0 && start+size <= len(text); start++ {
				if strings.Contains(form, text[start:start+size]) {
					for i := range size {
						hidden[start+i] = true
					}
				}
			}
		}
	}
	var masked strings.Builder
	for i := range len(text) {
		if !hidden[i] {
			masked.WriteByte(text[i])
		} else if i == 0 || !hidden[i-1] {
			masked.WriteString("[secret]")
		}
	}
	return masked.String()
}

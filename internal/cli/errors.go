package cli

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

// The exit codes. Scripts rely on them.
const (
	exitError       = 1
	exitUsage       = 2
	exitNotFound    = 3
	exitConflict    = 4
	exitInfeasible  = 5
	exitDenied      = 6
	exitUnavailable = 7
	exitTimeout     = 8
	exitInterrupted = 130
)

const (
	checkServer  = "Check --server or NSMF_SERVER."
	startService = "Start the service with 'nsmf serve' or 'nsmf demo', or name another with --server or NSMF_SERVER."
)

// failure is an error with its exit code, and what to do next.
type failure struct {
	code            int
	problem, advice string
}

func (f *failure) Error() string {
	if f.advice == "" {
		return safe(f.problem)
	}
	return safe(f.problem) + "\n" + safe(f.advice)
}

func (f *failure) ExitCode() int { return f.code }

// refusal is a problem that the service answered with.
type refusal struct {
	api.Problem
	sentToken  bool
	retryAfter string
}

func (r *refusal) Error() string { return r.Detail }

func (r *refusal) advice() (code int, advice string) {
	switch r.Code {
	case api.ProblemCodeInvalid, api.ProblemCodeUnsupported, api.ProblemCodeTooLarge:
		return exitUsage, ""
	case api.ProblemCodeNotFound:
		return exitNotFound, ""
	case api.ProblemCodeTaken:
		return exitConflict, "Choose another SD, or leave the S-NSSAI out to have one assigned."
	case api.ProblemCodeDeleting:
		return exitConflict, "It can no longer be changed: create a new slice."
	case api.ProblemCodeVersionMismatch:
		return exitConflict, "Look at it with 'nsmf slice get', and try again."
	case api.ProblemCodeLimitReached:
		return exitConflict, "Delete what is no longer needed, or raise the limit in the service's configuration."
	case api.ProblemCodeInfeasible:
		return exitInfeasible, "Ask for a looser SLA, or go ahead anyway with --force."
	case api.ProblemCodeUnauthenticated:
		if r.sentToken {
			return exitDenied, "Put a current token in NSMF_TOKEN or --token-file."
		}
		return exitDenied, "Set NSMF_TOKEN, or name a file with --token-file."
	case api.ProblemCodeForbidden:
		if r.sentToken {
			return exitDenied, "Ask the service's operator for a token with that role."
		}
		return exitDenied, ""
	case api.ProblemCodeRateLimited, api.ProblemCodeUnavailable:
		return exitUnavailable, fmt.Sprintf("Try again in %s s.", r.retryAfter)
	default:
		return exitError, ""
	}
}

// explain makes a failure of any error.
func explain(err error) error {
	if err == nil {
		return nil
	}
	return failureOf(err)
}

func failureOf(err error) *failure {
	if known, ok := errors.AsType[*failure](err); ok {
		return known
	}
	if refused, ok := errors.AsType[*refusal](err); ok {
		code, advice := refused.advice()
		return &failure{code, err.Error(), advice}
	}
	if errors.Is(err, context.Canceled) {
		return &failure{exitInterrupted, "interrupted", ""}
	}
	if _, broken := errors.AsType[*net.OpError](err); broken || errors.Is(err, io.ErrUnexpectedEOF) {
		return &failure{exitUnavailable, "the reply was cut short: " + err.Error(), "Try again."}
	}
	return &failure{exitError, err.Error(), ""}
}

// exitsWith reports whether an error stands for that exit code.
func exitsWith(err error, code int) bool { return err != nil && failureOf(err).code == code }

func misuse(cmd *cobra.Command, err error) error {
	return &failure{exitUsage, err.Error(), fmt.Sprintf("See '%s --help'.", cmd.CommandPath())}
}

func unreachable(server string, err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	f := &failure{exitUnavailable, fmt.Sprintf("cannot reach %s: %v", server, err), "Check the service's log, and try again."}
	failed, _ := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case failed != nil && failed.Op == "dial":
		f.advice = startService
	case untrusted:
		f.code, f.advice = exitDenied, "Name the service's CA with --ca-file, and use a host name that its certificate has."
	case strings.Contains(err.Error(), "remote error: tls"):
		f.code, f.advice = exitDenied, "The service wants a client certificate from its CA: use --cert-file and --key-file."
	case errors.Is(err, http.ErrSchemeMismatch):
		f.code, f.advice = exitUsage, "The service does not use TLS: start its URL with http://."
	}
	return f
}

// strangeReply describes an answer that is not nsmf's, such as a proxy's.
func strangeReply(server string, status int, body []byte) error {
	f := &failure{exitError, fmt.Sprintf("%s answered %d %s, and not as nsmf's API does", server, status, http.StatusText(status)), checkServer}
	switch {
	case bytes.Contains(body, []byte("HTTP request to an HTTPS server")):
		f.code, f.advice = exitUsage, "The service uses TLS: start its URL with https://."
	case status >= http.StatusBadGateway && status <= http.StatusGatewayTimeout:
		f.code, f.advice = exitUnavailable, "A proxy cannot reach the service: try again later."
	}
	return f
}

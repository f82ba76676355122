package nssmfclient

import (
	"context"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/odin-nsmf/nsmf/internal/config"
)

const (
	// secretLifetime is how long a secret is used before it is read again.
	secretLifetime = 10 * time.Second
	// tokenMargin is how long before its expiry a token is replaced.
	tokenMargin = 30 * time.Second
)

// credential is one Authorization header.
type credential struct {
	header string
	// secrets must not show in an error.
	secrets []string
	// issued marks a token from a token server.
	issued bool
	// renewAt is zero for never.
	renewAt time.Time
}

func (c *credential) usable() bool {
	return c != nil && (c.renewAt.IsZero() || time.Now().Before(c.renewAt))
}

// credentials caches a credential, and renews it for one caller at a time.
type credentials struct {
	fetch   func(context.Context) (*credential, *Error)
	current atomic.Pointer[credential]
	renewal gate
}

func newCredentials(auth config.ClientAuth, user *url.Userinfo, transport http.RoundTripper) (*credentials, error) {
	var secret config.Secret
	var from func(ctx context.Context, secret string) (*credential, *Error)
	switch {
	case auth.OAuth2.TokenURL != "":
		secret = auth.OAuth2.ClientSecret
		from = func(ctx context.Context, secret string) (*credential, *Error) {
			return fetchToken(ctx, auth.OAuth2, secret, transport)
		}
	case auth.Bearer.IsSet():
		secret = auth.Bearer
		from = func(_ context.Context, token string) (*credential, *Error) {
			return &credential{header: "Bearer " + token, secrets: []string{token}, renewAt: time.Now().Add(secretLifetime)}, nil
		}
	case auth.Basic.Username != "":
		secret = auth.Basic.Password
		from = func(_ context.Context, password string) (*credential, *Error) {
			return basicCredential(auth.Basic.Username, password), nil
		}
	case user != nil:
		from = func(context.Context, string) (*credential, *Error) {
			password, _ := user.Password()
			basic := basicCredential(user.Username(), password)
			basic.secrets = append(basic.secrets, user.Username())
			return basic, nil
		}
	default:
		from = func(context.Context, string) (*credential, *Error) { return &credential{}, nil }
	}
	read := func() (string, error) { return "", nil }
	if secret.IsSet() {
		read = secret.Read
	}
	_, err := read()
	return &credentials{renewal: newGate(), fetch: func(ctx context.Context) (*credential, *Error) {
		value, err := read()
		if err != nil {
			return nil, &Error{Kind: Unavailable, message: err.Error()}
		}
		return from(ctx, value)
	}}, err
}

// get returns a credential other than the rejected one, which may be nil.
func (c *credentials) get(ctx context.Context, rejected *credential) (*credential, *Error) {
	if current := c.current.Load(); current != rejected && current.usable() {
		return current, nil
	}
	if failure := c.renewal.enter(ctx, "renew credentials"); failure != nil {
		return nil, failure
	}
	defer c.renewal.leave()
	if current := c.current.Load(); current != rejected && current.usable() {
		return current, nil
	}
	fresh, failure := c.fetch(ctx)
	if failure == nil {
		c.current.Store(fresh)
	}
	return fresh, failure
}

func (c *credentials) secrets() []string {
	if current := c.current.Load(); current != nil {
		return current.secrets
	}
	return nil
}

func basicCredential(username, password string) *credential {
	encoded := base64.StdEncoding.EncodeToString([]byte(username + ":" + password))
	return &credential{header: "Basic " + encoded, secrets: []string{password, encoded}, renewAt: time.Now().Add(secretLifetime)}
}

// fetchToken runs the client credentials grant (RFC 6749, 4.4).
func fetchToken(ctx context.Context, settings config.OAuth2, secret string, transport http.RoundTripper) (*credential, *Error) {
	const what = "fetch OAuth2 token"
	secrets := append(basicCredential(url.QueryEscape(settings.ClientID), url.QueryEscape(secret)).secrets, secret)
	client := &http.Client{
		Transport:     transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	grant := clientcredentials.Config{ClientID: settings.ClientID, ClientSecret: secret, TokenURL: settings.TokenURL, Scopes: settings.Scopes}
	token, err := grant.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
	if denied, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		failure := statusError(what, denied.Response, denied.Body, secrets)
		// The token server's 404 must not pass for the domain's.
		failure.Status, failure.restconfTag = 0, ""
		return nil, failure
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if err != nil {
		return nil, networkError(ctx, what, err, secrets)
	}
	issued := &credential{header: "Bearer " + token.AccessToken, secrets: append(secrets, token.AccessToken), issued: true}
	if !token.Expiry.IsZero() {
		issued.renewAt = token.Expiry.Add(-min(tokenMargin, time.Until(token.Expiry)/2))
	}
	return issued, nil
}

// gate is a lock that may be held across a call: those who wait give up with their context.
type gate chan struct{}

func newGate() gate { return make(gate, 1) }

func (g gate) enter(ctx context.Context, what string) *Error {
	select {
	case g <- struct{}{}:
		return nil
	case <-ctx.Done():
		return networkError(ctx, what, ctx.Err(), nil)
	}
}

func (g gate) leave() { <-g }

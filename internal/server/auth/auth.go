// Package auth says whom a bearer token belongs to: a static token from the
// configuration, or a JWT from an OpenID Connect issuer.
package auth

import (
	"context"
	"errors"
	"strings"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

// The reasons for turning a token down. None repeats any part of it.
var (
	ErrInvalid    = errors.New("the token is not valid")
	ErrExpired    = errors.New("the token has expired")
	ErrIssuerDown = errors.New("the token's issuer cannot be reached")
)

// Authenticator checks tokens. It is safe for concurrent use.
type Authenticator struct {
	static *staticTokens
	issuer *issuer // nil without OIDC
}

// New reads the static tokens. It does not call the issuer, which may be down.
func New(settings config.Auth, log *zap.Logger) (*Authenticator, error) {
	static, err := newStaticTokens(settings.Tokens, log)
	if err != nil {
		return nil, err
	}
	a := &Authenticator{static: static}
	if settings.OIDC.Issuer != "" {
		if a.issuer, err = newIssuer(settings.OIDC, log); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// Identify returns a token's owner. A genuine JWT that grants neither role
// yields an identity without one.
func (a *Authenticator) Identify(ctx context.Context, token string) (httpio.Identity, error) {
	if caller, ok := a.static.find(token); ok {
		return caller, nil
	}
	if a.issuer == nil || strings.Count(token, ".") != 2 {
		return httpio.Identity{}, ErrInvalid
	}
	return a.issuer.identify(ctx, token)
}

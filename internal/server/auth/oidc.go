package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"go.uber.org/zap"
	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/tlsfiles"
)

const (
	issuerTimeout = 10 * time.Second
	// keyLifetime bounds how long a key that the issuer has withdrawn is trusted.
	keyLifetime = 15 * time.Minute
)

// issuer verifies JWTs. It finds the issuer's keys on first use, and keeps
// those it has through an outage.
type issuer struct {
	settings config.OIDC
	client   *http.Client
	log      *zap.Logger

	discovery singleflight.Group
	keys      atomic.Pointer[keys]
	// proven last verified a token, so it has keys, which a renewed verifier has yet to fetch.
	proven atomic.Pointer[oidc.IDTokenVerifier]
	down   atomic.Bool
}

type keys struct {
	verifier *oidc.IDTokenVerifier
	foundAt  time.Time
}

func newIssuer(settings config.OIDC, log *zap.Logger) (*issuer, error) {
	base := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true}
	transport, err := tlsfiles.NewTransport(base, config.ClientTLS{CAFile: settings.CAFile}, func(err error) {
		log.Warn("the OIDC issuer's CA did not reload", zap.Error(err))
	})
	if err != nil {
		return nil, fmt.Errorf("auth.oidc.caFile: %w", err)
	}
	paced := pacedTransport{transport, rate.NewLimiter(1, 4)}
	return &issuer{settings: settings, log: log, client: &http.Client{Transport: paced, Timeout: issuerTimeout}}, nil
}

func (i *issuer) identify(ctx context.Context, raw string) (httpio.Identity, error) {
	verifier, err := i.verifier(ctx)
	if err != nil {
		return httpio.Identity{}, ErrIssuerDown
	}
	token, err := verifier.Verify(ctx, raw)
	if proven := i.proven.Load(); err == nil {
		i.proven.Store(verifier)
	} else if lacksKeys(err) && proven != nil && proven != verifier {
		token, err = proven.Verify(ctx, raw)
	}
	if _, expired := errors.AsType[*oidc.TokenExpiredError](err); expired {
		return httpio.Identity{}, ErrExpired
	}
	if lacksKeys(err) {
		if ctx.Err() == nil {
			i.noteOutage(err)
		}
		return httpio.Identity{}, ErrIssuerDown
	}
	var claims map[string]any
	if err != nil || token.Claims(&claims) != nil {
		i.log.Debug("refused a JWT", zap.Error(err))
		return httpio.Identity{}, ErrInvalid
	}
	return i.identity(claims)
}

// lacksKeys tells an outage from a forgery. The library flattens the error, so only its text is left.
func lacksKeys(err error) bool {
	return err != nil && strings.HasPrefix(err.Error(), "failed to verify signature: fetching keys")
}

func (i *issuer) identity(claims map[string]any) (httpio.Identity, error) {
	text := func(name string) string {
		value, _ := claims[name].(string)
		return value
	}
	subject := cmp.Or(text("sub"), text("client_id"), text("azp"))
	if subject == "" {
		return httpio.Identity{}, ErrInvalid
	}
	caller := httpio.Identity{ID: "oidc:" + subject, Name: cmp.Or(text("preferred_username"), text("email"), subject)}
	switch roles := rolesAt(claims, i.settings.RolesClaim); {
	case slices.Contains(roles, i.settings.WriteRole):
		caller.Role = config.Writer
	case slices.Contains(roles, i.settings.ReadRole):
		caller.Role = config.Reader
	}
	return caller, nil
}

// rolesAt reads a list, or words in a string as in "scope". A dot in the path
// may step into an object or belong to a name, which is often a URL.
func rolesAt(claims map[string]any, path string) []string {
	switch value := claims[path].(type) {
	case string:
		return strings.Fields(value)
	case []any:
		var roles []string
		for _, item := range value {
			if role, _ := item.(string); role != "" {
				roles = append(roles, role)
			}
		}
		return roles
	}
	for at, c := range path {
		if inner, ok := claims[path[:at]].(map[string]any); ok && c == '.' {
			return rolesAt(inner, path[at+1:])
		}
	}
	return nil
}

// verifier waits for the issuer only while there are no keys at all.
func (i *issuer) verifier(ctx context.Context) (*oidc.IDTokenVerifier, error) {
	current := i.keys.Load()
	if current != nil {
		if time.Since(current.foundAt) >= keyLifetime {
			i.discovery.DoChan("", i.discover)
		}
		return current.verifier, nil
	}
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case result := <-i.discovery.DoChan("", i.discover):
		if result.Err != nil {
			return nil, result.Err
		}
		return i.keys.Load().verifier, nil
	}
}

func (i *issuer) discover() (any, error) {
	provider, err := oidc.NewProvider(oidc.ClientContext(context.Background(), i.client), i.settings.Issuer)
	if err != nil {
		i.noteOutage(err)
		return nil, err
	}
	i.keys.Store(&keys{provider.Verifier(&oidc.Config{ClientID: i.settings.Audience}), time.Now()})
	if i.down.Swap(false) {
		i.log.Info("the OIDC issuer is back")
	}
	return nil, nil
}

func (i *issuer) noteOutage(err error) {
	if !i.down.Swap(true) {
		i.log.Warn("the OIDC issuer cannot be reached", zap.Error(err))
	}
}

// pacedTransport keeps forged tokens, each of which prompts a fetch of the
// keys, from turning this service against the issuer.
type pacedTransport struct {
	next http.RoundTripper
	pace *rate.Limiter
}

func (t pacedTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := t.pace.Wait(r.Context()); err != nil {
		return nil, err
	}
	return t.next.RoundTrip(r)
}

package httpio

import (
	"context"

	"github.com/odin-nsmf/nsmf/internal/config"
)

// Identity is who sent a request.
type Identity struct {
	// ID is stable, and differs between callers even if their names do not.
	ID   string
	Name string
	Role config.Role
}

type callerKey struct{}

// WithCaller notes who sent a request.
func WithCaller(ctx context.Context, caller Identity) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// Caller is who sent the request. It is zero, with no role, on an open route.
func Caller(ctx context.Context) Identity {
	caller, _ := ctx.Value(callerKey{}).(Identity)
	return caller
}

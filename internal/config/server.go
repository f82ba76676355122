package config

import (
	"net"
	"net/netip"
	"strings"
	"time"
)

// Server says where and how the service listens.
type Server struct {
	Listen string
	TLS    ServerTLS
	// AllowUnauthenticated permits listening beyond loopback without Auth.
	AllowUnauthenticated bool
	// AllowedHosts are further Host names accepted without authentication.
	AllowedHosts []string
	// Profiling serves /debug/pprof.
	Profiling       bool
	ShutdownTimeout time.Duration
}

// IsLoopback reports whether only this machine can reach the service.
func (s Server) IsLoopback() bool {
	host, _, err := net.SplitHostPort(s.Listen)
	return err == nil && isLoopbackHost(host)
}

func isLoopbackHost(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

// ServerTLS turns on TLS, and with ClientCAFile mutual TLS.
type ServerTLS struct {
	CertFile     string
	KeyFile      string
	ClientCAFile string
}

// Auth says who may call.
type Auth struct {
	Tokens []Token
	OIDC   OIDC
	// PublicMetrics serves /metrics without a token.
	PublicMetrics bool
}

// Enabled reports whether callers need a token.
func (a Auth) Enabled() bool { return len(a.Tokens) > 0 || a.OIDC.Issuer != "" }

// Role is what a caller may do.
type Role string

// The roles. A writer may also read.
const (
	Reader Role = "read"
	Writer Role = "write"
)

// Token is a static bearer token.
type Token struct {
	Name  string
	Role  Role
	Token Secret
}

// OIDC accepts the tokens of an OpenID Connect issuer.
type OIDC struct {
	Issuer   string
	Audience string
	CAFile   string
	// RolesClaim is the claim, dotted if nested, that holds ReadRole or WriteRole.
	RolesClaim string
	ReadRole   string
	WriteRole  string
}

// Limits bounds what callers may ask.
type Limits struct {
	MaxSlices        int
	MaxSubscriptions int
	// RequestsPerSecond and RequestBurst apply to each caller.
	RequestsPerSecond float64
	RequestBurst      int
}

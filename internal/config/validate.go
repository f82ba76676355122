package config

import (
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/gp"
	"github.com/odin-nsmf/nsmf/internal/textfile"
)

// inMemory is SQLite's name for a database that is never written.
const inMemory = ":memory:"

// Validate lists every problem with its key. It opens no file: CheckFiles does.
func (c Config) Validate() error {
	if problems := c.check(); len(problems) > 0 {
		return problems
	}
	return nil
}

func (c Config) check() textfile.Problems {
	var k checker
	k.server(c.Server, c.Auth)
	k.auth(c.Auth)
	k.limits(c.Limits)
	k.store(c.Store)
	k.decomposition(c.Decomposition)
	k.slices(c.Slices)
	k.notifications(c.Notifications)
	k.atLeast("metrics.maxSlices", c.Metrics.MaxSlices, 0)
	k.oneOf("log.level", c.Log.Level, "debug", "info", "warn", "error")
	k.oneOf("log.format", c.Log.Format, "json", "console")
	k.domains(c.Domains, c.Decomposition.DecisionEpoch)
	return k.problems
}

func (c *checker) server(s Server, auth Auth) {
	host, port, err := net.SplitHostPort(s.Listen)
	if c.require(err == nil && (host == "" || isHost(host)) && isPort(port), "server.listen", "must be host:port, such as 127.0.0.1:8080") {
		c.require(s.IsLoopback() || auth.Enabled() || s.TLS.ClientCAFile != "" || s.AllowUnauthenticated, "server.listen",
			"%s is beyond loopback, and there is no authentication: set auth.tokens, auth.oidc or server.tls.clientCAFile, or else server.allowUnauthenticated: true", s.Listen)
	}
	c.pair("server.tls", "certFile", "keyFile", s.TLS.CertFile != "", s.TLS.KeyFile != "")
	c.require(s.TLS.ClientCAFile == "" || s.TLS.CertFile != "", "server.tls.clientCAFile", "needs certFile and keyFile")
	for i, host := range s.AllowedHosts {
		c.require(isHostOrHostPort(host), indexed("server.allowedHosts", i), "must be a host, with no scheme, path or wildcard")
	}
	c.duration("server.shutdownTimeout", s.ShutdownTimeout, time.Millisecond)
}

func (c *checker) auth(a Auth) {
	for i, token := range a.Tokens {
		key := indexed("auth.tokens", i)
		if c.given(key+".name", token.Name) {
			c.require(!slices.ContainsFunc(a.Tokens[:i], func(other Token) bool { return other.Name == token.Name }),
				key+".name", "%.40q names an earlier token too", token.Name)
		}
		c.oneOf(key+".role", string(token.Role), string(Reader), string(Writer))
		if c.require(token.Token.IsSet(), key+".token", "is required, as {file: PATH} or {env: NAME}") {
			c.require(!slices.ContainsFunc(a.Tokens[:i], func(other Token) bool { return other.Token == token.Token }),
				key+".token", "is an earlier token's too, so the two callers cannot be told apart")
		}
		c.secret(key+".token", token.Token)
	}
	oidc := a.OIDC
	if oidc.Issuer == "" {
		c.require(oidc.Audience == "" && oidc.CAFile == "", "auth.oidc.issuer", "is required with the other keys of auth.oidc")
		return
	}
	if issuer := c.baseURL("auth.oidc.issuer", oidc.Issuer); issuer != nil {
		c.require(issuer.Scheme == "https" || isLoopbackHost(issuer.Hostname()), "auth.oidc.issuer",
			"must be https, or on loopback: keys fetched in the clear can be forged")
	}
	c.given("auth.oidc.audience", oidc.Audience)
	c.given("auth.oidc.rolesClaim", oidc.RolesClaim)
	if c.given("auth.oidc.readRole", oidc.ReadRole) && c.given("auth.oidc.writeRole", oidc.WriteRole) {
		c.require(oidc.ReadRole != oidc.WriteRole, "auth.oidc.writeRole", "must differ from readRole")
	}
}

func (c *checker) limits(l Limits) {
	c.atLeast("limits.maxSlices", l.MaxSlices, 1)
	c.atLeast("limits.maxSubscriptions", l.MaxSubscriptions, 1)
	c.positive("limits.requestsPerSecond", l.RequestsPerSecond)
	c.atLeast("limits.requestBurst", l.RequestBurst, 1)
}

func (c *checker) store(s Store) {
	if path, embedded := sqlitePath(s.URL); embedded {
		c.require(path != "" && path != inMemory, "store.url", "must name a file, as in sqlite:nsmf.db")
		c.require(!s.Password.IsSet(), "store.password", "applies only to PostgreSQL, and store.url names SQLite")
	} else {
		parsed, err := url.Parse(s.URL)
		c.require(err == nil && parsed.Opaque == "" && (parsed.Scheme == "postgres" || parsed.Scheme == "postgresql"), "store.url",
			"must be sqlite:FILE or postgres://user@host/database, with special characters percent-encoded")
	}
	c.secret("store.password", s.Password)
	c.duration("store.saveInterval", s.SaveInterval, minEpoch)
	c.atLeast("store.decisionHistory", s.DecisionHistory, 1)
	c.duration("store.leaseDuration", s.LeaseDuration, 100*time.Millisecond)
}

func (c *checker) decomposition(d Decomposition) {
	c.oneOf("decomposition.policy", d.Policy, budget.Policies()...)
	c.duration("decomposition.decisionEpoch", d.DecisionEpoch, minEpoch)
	c.require(d.Risk > 0 && d.Risk <= 0.5, "decomposition.risk", "must be above 0 and at most 0.5, not %g", d.Risk)
	c.duration("decomposition.refusalExpiry", d.RefusalExpiry, minEpoch)
	c.require(d.Odin.Delta >= 0 && d.Odin.Delta < 1, "decomposition.odin.delta", "must be between 0 and 1, not %g", d.Odin.Delta)
	c.odinModel("decomposition.odin.latency", d.Odin.Latency)
	c.odinModel("decomposition.odin.cost", d.Odin.Cost)
}

func (c *checker) odinModel(key string, m OdinModel) {
	c.notNegative(key+".b", m.B)
	c.notNegative(key+".r", m.R)
	c.notNegative(key+".lengthScale", m.LengthScale)
	if m.Kernel != "" {
		c.oneOf(key+".kernel", m.Kernel, gp.KernelNames()...)
	}
}

var (
	mccPattern = regexp.MustCompile(`^\d{3}$`)
	mncPattern = regexp.MustCompile(`^\d{2,3}$`)
)

func (c *checker) slices(s Slices) {
	c.require(mccPattern.MatchString(s.MCC), "slices.mcc", "must be three digits, not %.40q", s.MCC)
	c.require(mncPattern.MatchString(s.MNC), "slices.mnc", "must be two or three digits, not %.40q", s.MNC)
	c.duration("slices.provisioningTimeout", s.ProvisioningTimeout, minEpoch)
}

func (c *checker) notifications(n Notifications) {
	for i, entry := range n.Allow {
		_, err := netip.ParsePrefix(entry)
		c.require(err == nil || isHostOrHostPort(entry), indexed("notifications.allow", i),
			"must be a host, host:port or a CIDR range, with no scheme, path or wildcard")
	}
	c.duration("notifications.timeout", n.Timeout, time.Millisecond)
	c.atLeast("notifications.maxQueued", n.MaxQueued, 1)
}

package config

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	maxDomains = 16
	// leastTargetMs is one microsecond, the unit in which targets are sent.
	leastTargetMs = 0.001
)

var domainNamePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,62}$`)

func (c *checker) domains(domains []Domain, decisionEpoch time.Duration) {
	c.require(len(domains) > 0, "domains", "is required: list at least one, with its name, kind and url")
	c.require(len(domains) <= maxDomains, "domains", "has %d entries; the limit is %d", len(domains), maxDomains)
	slowest := -1
	for i, d := range domains {
		key := indexed("domains", i)
		if c.given(key+".name", d.Name) && c.require(domainNamePattern.MatchString(d.Name), key+".name",
			`must be up to 63 ASCII letters, digits, ".", "_" or "-", and start with a letter or digit`) {
			c.require(!slices.ContainsFunc(domains[:i], func(other Domain) bool { return strings.EqualFold(other.Name, d.Name) }),
				key+".name", "%q is a duplicate: an earlier domain has that name", d.Name)
		}
		if c.duration(key+".queryEpoch", d.QueryEpoch, minEpoch) && (slowest < 0 || d.QueryEpoch > domains[slowest].QueryEpoch) {
			slowest = i
		}
		c.domain(key, d)
	}
	if slowest >= 0 && decisionEpoch >= minEpoch {
		c.require(decisionEpoch >= domains[slowest].QueryEpoch, "decomposition.decisionEpoch",
			"%v is shorter than domains[%d].queryEpoch, %v: a round needs a sample from every domain",
			decisionEpoch, slowest, domains[slowest].QueryEpoch)
	}
}

func (c *checker) domain(key string, d Domain) {
	if c.given(key+".kind", string(d.Kind)) {
		c.oneOf(key+".kind", string(d.Kind), string(RAN), string(Transport), string(Core))
	}
	c.client(key, c.baseURL(key+".url", d.URL), d.TLS, d.Auth)
	c.positive(key+".costWeight", d.CostWeight)
	if c.target(key+".minTargetMs", d.MinTargetMs) && c.target(key+".maxTargetMs", d.MaxTargetMs) {
		c.require(d.MaxTargetMs == 0 || d.MinTargetMs <= d.MaxTargetMs, key+".minTargetMs",
			"%g is above maxTargetMs, %g", d.MinTargetMs, d.MaxTargetMs)
	}
	c.duration(key+".timeout", d.Timeout, time.Millisecond)
	spoken := []int{http.StatusUnauthorized, http.StatusNotFound, http.StatusTooManyRequests}
	for i, code := range d.RefusalCodes {
		c.require(code >= 400 && code <= 599 && !slices.Contains(spoken, code), indexed(key+".refusalCodes", i),
			"must be an HTTP status from 400 to 599 other than 401, 404 and 429, not %d", code)
	}
	c.notNegative(key+".maxPushesPerSecond", d.MaxPushesPerSecond)
	c.atLeast(key+".maxConcurrentPushes", d.MaxConcurrentPushes, 1)
	c.given(key+".subNetwork", d.SubNetwork)
	c.given(key+".ranNode", d.RANNode)
	c.given(key+".coreNode", d.CoreNode)
	c.prometheus(key+".prometheus", d.Prometheus)
}

func (c *checker) target(key string, ms float64) bool {
	return c.require(ms == 0 || ms >= leastTargetMs && ms <= 1e9, key, "must be from %g to 1e9, or 0 to follow the SLA, not %g", leastTargetMs, ms)
}

// client checks how a server is reached. Its address is nil if it was refused.
func (c *checker) client(key string, address *url.URL, tls ClientTLS, auth ClientAuth) {
	c.pair(key+".tls", "certFile", "keyFile", tls.CertFile != "", tls.KeyFile != "")
	if address != nil && tls != (ClientTLS{}) {
		c.require(address.Scheme == "https" || strings.HasPrefix(auth.OAuth2.TokenURL, "https:"), key+".tls", "has no effect, since url is not https")
	}

	key += ".auth"
	var methods []string
	if auth.Bearer.IsSet() {
		methods = append(methods, "bearer")
		c.secret(key+".bearer", auth.Bearer)
	}
	if basic := auth.Basic; basic != (BasicAuth{}) {
		methods = append(methods, "basic")
		c.pair(key+".basic", "username", "password", basic.Username != "", basic.Password.IsSet())
		c.require(!strings.Contains(basic.Username, ":"), key+".basic.username", `must not hold ":"`)
		c.secret(key+".basic.password", basic.Password)
	}
	if oauth := auth.OAuth2; oauth.isSet() {
		methods = append(methods, "oauth2")
		c.httpURL(key+".oauth2.tokenURL", oauth.TokenURL)
		c.given(key+".oauth2.clientID", oauth.ClientID)
		c.require(oauth.ClientSecret.IsSet(), key+".oauth2.clientSecret", "is required, as {file: PATH} or {env: NAME}")
		c.secret(key+".oauth2.clientSecret", oauth.ClientSecret)
	}
	c.require(len(methods) <= 1, key, "takes one method, not %s", strings.Join(methods, " and "))
}

func (o OAuth2) isSet() bool {
	return o.TokenURL != "" || o.ClientID != "" || o.ClientSecret.IsSet() || len(o.Scopes) > 0
}

func (c *checker) prometheus(key string, p Prometheus) {
	if p.URL == "" {
		c.require(p.LatencyQuery+p.CostQuery+p.LossQuery == "" && p.TLS == ClientTLS{} &&
			!p.Auth.Bearer.IsSet() && p.Auth.Basic == BasicAuth{} && !p.Auth.OAuth2.isSet(),
			key+".url", "is required with the other keys of prometheus")
		return
	}
	c.client(key, c.baseURL(key+".url", p.URL), p.TLS, p.Auth)
	c.given(key+".latencyQuery", p.LatencyQuery)
	c.given(key+".costQuery", p.CostQuery)
	if c.given(key+".subnetLabel", p.SubnetLabel) {
		c.require(p.SubnetLabel != p.DirectionLabel, key+".directionLabel", "must differ from subnetLabel")
	}
	c.oneOf(key+".latencyUnit", p.LatencyUnit, "s", "ms", "us")
	c.duration(key+".settlingTime", p.SettlingTime, 0)
}

package config

import (
	"fmt"
	"math"
	"net/http"
	"strings"
	"time"
)

const (
	defaultDecisionEpoch = 10 * time.Second
	defaultQueryEpoch    = time.Second
	minEpoch             = 10 * time.Millisecond

	// unsetEpoch marks, while loading, an epoch whose default depends on the others.
	unsetEpoch = time.Duration(math.MinInt64)
)

// Default is the configuration of a service on loopback, less its domains.
func Default() Config {
	return Config{
		Server: Server{Listen: "127.0.0.1:8080", ShutdownTimeout: 20 * time.Second},
		Auth:   Auth{OIDC: OIDC{RolesClaim: "roles", ReadRole: "nsmf-read", WriteRole: "nsmf-write"}},
		Limits: Limits{MaxSlices: 200_000, MaxSubscriptions: 100, RequestsPerSecond: 2000, RequestBurst: 20_000},
		Store: Store{
			URL: "sqlite:nsmf.db", SaveInterval: 30 * time.Second, DecisionHistory: 100, LeaseDuration: 10 * time.Second,
		},
		Decomposition: Decomposition{
			Policy: "odin-safe", DecisionEpoch: defaultDecisionEpoch, Risk: 0.02, RefusalExpiry: 10 * time.Minute,
		},
		Slices:        Slices{MCC: "001", MNC: "01", ProvisioningTimeout: 5 * time.Minute},
		Notifications: Notifications{Allow: loopbackRecipients(), Timeout: 10 * time.Second, MaxQueued: 50_000},
		Metrics:       Metrics{MaxSlices: 1000},
		Log:           Log{Level: "info", Format: "json"},
	}
}

func loopbackRecipients() []string { return []string{"localhost", "127.0.0.0/8", "::1/128"} }

// DefaultDomain is a domain with every optional setting at its default.
func DefaultDomain(name string, kind Kind, url string) Domain {
	return Domain{
		Name: name, Kind: kind, URL: url,
		QueryEpoch: defaultQueryEpoch, CostWeight: 1,
		Timeout: 5 * time.Second, RefusalCodes: []int{http.StatusUnprocessableEntity}, MaxConcurrentPushes: 16,
		SubNetwork: "1", RANNode: "ran", CoreNode: "core",
		Prometheus: Prometheus{
			SubnetLabel: "subnet", DirectionLabel: "direction", LatencyUnit: "s", SettlingTime: 15 * time.Second,
		},
	}
}

// SetDefaults prepares a domain to be read from a file.
func (d *Domain) SetDefaults() {
	*d = DefaultDomain("", "", "")
	d.QueryEpoch = unsetEpoch
}

// unread is Default without the defaults that complete derives.
func unread() Config {
	c := Default()
	c.Decomposition.DecisionEpoch = unsetEpoch
	c.Notifications.Allow = nil
	return c
}

// complete derives the defaults that depend on other settings.
func (c *Config) complete() {
	if c.Notifications.Allow == nil && c.Server.IsLoopback() {
		c.Notifications.Allow = loopbackRecipients()
	}
	decision := &c.Decomposition.DecisionEpoch
	if *decision == unsetEpoch {
		*decision = defaultDecisionEpoch
		for _, d := range c.Domains {
			*decision = max(*decision, d.QueryEpoch)
		}
	}
	for i := range c.Domains {
		if query := &c.Domains[i].QueryEpoch; *query == unsetEpoch {
			// With two polls to a round, one that is late does not cost the round.
			*query = min(defaultQueryEpoch, max(minEpoch, *decision/2))
		}
	}
}

// normalise gives one spelling to the values that have several.
func (c *Config) normalise() {
	odin := &c.Decomposition.Odin
	lower(&c.Decomposition.Policy, &odin.Latency.Kernel, &odin.Cost.Kernel, &c.Log.Level, &c.Log.Format)
	c.Slices.MCC, c.Slices.MNC = zeroPadded(c.Slices.MCC, 3), zeroPadded(c.Slices.MNC, 2)
	for i := range c.Auth.Tokens {
		lower(&c.Auth.Tokens[i].Role)
	}
	for i := range c.Domains {
		d := &c.Domains[i]
		lower(&d.Kind)
		lower(&d.Prometheus.LatencyUnit)
		d.URL, d.Prometheus.URL = strings.TrimRight(d.URL, "/"), strings.TrimRight(d.Prometheus.URL, "/")
	}
	if path, ok := sqlitePath(c.Store.URL); ok {
		c.Store.URL = sqliteScheme + path
	}
}

func lower[T ~string](values ...*T) {
	for _, value := range values {
		*value = T(strings.ToLower(string(*value)))
	}
}

// zeroPadded restores the leading zeros that a template engine drops from 01.
func zeroPadded(code string, width int) string {
	if code == "" {
		return ""
	}
	return fmt.Sprintf("%0*s", width, code)
}

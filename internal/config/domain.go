package config

import "time"

// Kind is the sort of network that a domain is.
type Kind string

// The kinds of domain.
const (
	RAN       Kind = "ran"
	Transport Kind = "transport"
	Core      Kind = "core"
)

// Domain is one NSSMF.
type Domain struct {
	Name       string
	Kind       Kind
	URL        string
	QueryEpoch time.Duration
	CostWeight float64
	// MinTargetMs and MaxTargetMs are 0 to follow each slice's SLA.
	MinTargetMs float64
	MaxTargetMs float64

	// Timeout bounds one call.
	Timeout time.Duration
	// RefusalCodes are the HTTP statuses that refuse a target as too tight.
	RefusalCodes []int
	// MaxPushesPerSecond is 0 for no cap.
	MaxPushesPerSecond float64
	// MaxConcurrentPushes bounds the provisioning calls under way at once.
	MaxConcurrentPushes int

	// SubNetwork is the parent of a RAN's or a core's subnets.
	SubNetwork string
	// RANNode and CoreNode are a transport slice's two endpoints.
	RANNode  string
	CoreNode string

	TLS  ClientTLS
	Auth ClientAuth
	// Prometheus, when its URL is set, replaces the feedback query.
	Prometheus Prometheus
}

// ClientTLS holds a private CA and a client certificate.
type ClientTLS struct {
	CAFile   string
	CertFile string
	KeyFile  string
}

// ClientAuth holds at most one way to authenticate to a server.
type ClientAuth struct {
	Bearer Secret
	Basic  BasicAuth
	OAuth2 OAuth2 `yaml:"oauth2"`
}

// BasicAuth is HTTP basic authentication.
type BasicAuth struct {
	Username string
	Password Secret
}

// OAuth2 is the client credentials grant.
type OAuth2 struct {
	TokenURL     string
	ClientID     string
	ClientSecret Secret
	Scopes       []string
}

// Prometheus reads a domain's feedback with PromQL.
type Prometheus struct {
	URL          string
	LatencyQuery string
	CostQuery    string
	LossQuery    string
	// SubnetLabel holds the subnet's id, and DirectionLabel dl or ul.
	SubnetLabel    string
	DirectionLabel string
	// LatencyUnit is s, ms or us.
	LatencyUnit string
	// SettlingTime is how long a pushed target takes to show in the metrics.
	SettlingTime time.Duration
	TLS          ClientTLS
	Auth         ClientAuth
}

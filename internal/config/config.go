// Package config reads, completes and validates the service's settings.
// A key is its field's name in lower camel case.
package config

import "time"

// Config is the whole configuration.
type Config struct {
	Server        Server
	Auth          Auth
	Limits        Limits
	Store         Store
	Decomposition Decomposition
	Slices        Slices
	Notifications Notifications
	Metrics       Metrics
	Log           Log
	Domains       []Domain
}

// Store says where slices are kept.
type Store struct {
	URL string
	// Password is PostgreSQL's, so that URL need not hold it.
	Password Secret
	// SaveInterval is how often models are written.
	SaveInterval time.Duration
	// DecisionHistory is the number of decisions kept for each slice.
	DecisionHistory int
	// LeaseDuration is how long a replica holds a shard without renewing it.
	LeaseDuration time.Duration
}

// Decomposition says how SLAs are split.
type Decomposition struct {
	Policy        string
	DecisionEpoch time.Duration
	// Risk is the accepted chance that a split chosen by odin-safe misses the SLA.
	Risk float64
	// RefusalExpiry is how long a refused target counts as a domain's floor.
	RefusalExpiry time.Duration
	Odin          Odin
}

// Odin holds the parameters of the paper's rule. A zero value picks the learner's default.
type Odin struct {
	Delta   float64
	Latency OdinModel
	Cost    OdinModel
}

// OdinModel holds the parameters of one of the paper's Gaussian processes.
type OdinModel struct {
	B           float64
	R           float64
	Kernel      string
	LengthScale float64
}

// Slices holds what applies to every slice.
type Slices struct {
	// MCC and MNC name the PLMN of a profile that has none.
	MCC                 string
	MNC                 string
	ProvisioningTimeout time.Duration
}

// Notifications bounds delivery to subscribers.
type Notifications struct {
	// Allow lists the hosts, host:port pairs and CIDR ranges that may receive
	// notifications. Loading fills in the default.
	Allow   []string
	Timeout time.Duration
	// MaxQueued is the most notifications that wait for one subscriber.
	MaxQueued int
	// CAFile holds a private CA for recipients' certificates.
	CAFile string
}

// Metrics bounds what /metrics exposes.
type Metrics struct {
	// MaxSlices is the most slices that get series of their own.
	MaxSlices int
}

// Log says how the service logs.
type Log struct {
	Level  string
	Format string
}

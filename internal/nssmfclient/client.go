// Package nssmfclient speaks to one domain's orchestrator (NSSMF): 3GPP
// ProvMnS for RAN and core, IETF RESTCONF for transport, and either the
// feedback query or Prometheus for samples.
//
// Every call is one attempt, bounded by the domain's timeout. Retrying is the
// caller's business; only a 401 is answered here, with one fresh credential.
package nssmfclient

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// Options are what a client needs beyond its domain's settings.
type Options struct {
	// DomainCount is the number of domains that a slice crosses. A subnet is
	// asked for its share of an end-to-end reliability, availability or jitter.
	DomainCount int
	// Transport, if not nil, replaces the pooled one and the TLS settings.
	Transport http.RoundTripper
	// OnTLSError, if not nil, hears of renewed TLS files that do not load.
	OnTLSError func(error)
}

// Subnet is what a domain should hold for one slice.
type Subnet struct {
	ID      string
	Profile slice.Profile
	Locked  bool
	// Targets are in microseconds, by Direction.Index. 0 is no target.
	Targets [2]int64
}

// Sample is one measurement of a subnet in one direction.
type Sample struct {
	Subnet    string
	Direction slice.Direction
	// Time is the same for as long as the sample is. From the feedback query
	// it is on the domain's clock; from Prometheus, on ours.
	Time      time.Time
	TargetMs  float64
	LatencyMs float64
	Cost      float64
	Loss      float64
	HasLoss   bool
}

// Feedback is the answer to a poll. Reuse one to spare its memory.
type Feedback struct {
	Samples []Sample
	// Unknown are the subnets asked after that the domain does not have.
	Unknown []string
	// Dropped counts the samples that were of no use.
	Dropped int

	reply []byte
	asked askedSubnets
}

func (f *Feedback) reset() { f.Samples, f.Unknown, f.Dropped = f.Samples[:0], f.Unknown[:0], 0 }

type provisioner interface {
	create(context.Context, Subnet) error
	update(context.Context, Subnet) error
	remove(ctx context.Context, id string) error
}

// Client calls one domain. It is safe for concurrent use. Its calls fail with an *Error.
type Client struct {
	timeout     time.Duration
	domain      *endpoint
	provisioner provisioner
	prometheus  *prometheusSource
}

// New checks the domain's files, secrets and queries, and calls nothing.
func New(d config.Domain, opts Options) (*Client, error) {
	if d.Timeout <= 0 {
		return nil, fmt.Errorf("domain %s: the timeout must be positive", d.Name)
	}
	domain, err := newEndpoint(d.URL, d.TLS, d.Auth, d.MaxConcurrentPushes, opts)
	if err != nil {
		return nil, fmt.Errorf("domain %s: %w", d.Name, err)
	}
	c := &Client{timeout: d.Timeout, domain: domain}
	switch d.Kind {
	case config.RAN, config.Core:
		c.provisioner = newProvMnS(domain, d, max(opts.DomainCount, 1))
	case config.Transport:
		c.provisioner = newRESTCONF(domain, d)
	default:
		return nil, fmt.Errorf("domain %s: unknown kind %q", d.Name, d.Kind)
	}
	if d.Prometheus.URL != "" {
		if c.prometheus, err = newPrometheusSource(d, opts); err != nil {
			return nil, fmt.Errorf("domain %s: prometheus: %w", d.Name, err)
		}
	}
	return c, nil
}

// Create makes the subnet, or replaces it.
func (c *Client) Create(ctx context.Context, s Subnet) error {
	return c.push(ctx, s, c.provisioner.create)
}

// Update makes an existing subnet match s.
func (c *Client) Update(ctx context.Context, s Subnet) error {
	return c.push(ctx, s, c.provisioner.update)
}

func (c *Client) push(ctx context.Context, s Subnet, send func(context.Context, Subnet) error) error {
	if min(s.Targets[0], s.Targets[1]) < 0 || s.Targets == [2]int64{} {
		return &Error{Kind: Rejected, message: fmt.Sprintf("not sent: targets of %v microseconds bound nothing", s.Targets)}
	}
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	return send(ctx, s)
}

// Delete removes the subnet. One that is already gone is a success.
func (c *Client) Delete(ctx context.Context, id string) error {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	return c.provisioner.remove(ctx, id)
}

// Poll replaces into's content with the latest samples of at most BatchSize
// subnets, or with nothing on an error. An empty list is a health probe.
// Prometheus also answers about subnets that were not asked after.
func (c *Client) Poll(ctx context.Context, subnets []string, into *Feedback) (err error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	into.reset()
	if c.prometheus != nil {
		err = c.prometheus.poll(ctx, subnets, into)
	} else {
		err = queryFeedback(ctx, c.domain, subnets, into)
	}
	if err != nil {
		into.reset()
	}
	return err
}

// BatchSize is the most subnets that one Poll takes.
func (c *Client) BatchSize() int {
	if c.prometheus != nil {
		return math.MaxInt
	}
	return maxQuerySubnets
}

// NamesTargets reports whether samples say which target they belong to.
// Those from Prometheus do not, and have a TargetMs of 0.
func (c *Client) NamesTargets() bool { return c.prometheus == nil }

// Close lets go of idle connections.
func (c *Client) Close() {
	c.domain.close()
	if c.prometheus != nil {
		c.prometheus.server.close()
	}
}

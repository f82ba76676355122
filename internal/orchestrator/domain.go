package orchestrator

import (
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
)

const (
	// failuresToDown is how many polls, or pushes, must fail in a row before a domain is down.
	failuresToDown = 3
	// pushMemory is how long failed pushes count once there is nothing left to push. It outlasts any retry's pause.
	pushMemory = 30 * time.Second
)

// Health is whether a domain answers.
type Health string

// The values of Health.
const (
	HealthUnknown Health = "unknown"
	HealthUp      Health = "up"
	HealthDown    Health = "down"
)

// DomainHealth is this replica's view of a domain.
type DomainHealth struct {
	Name       string
	Kind       config.Kind
	Health     Health
	QueryEpoch time.Duration
	// LastSuccess is when a poll was last answered.
	LastSuccess time.Time
	// LastError is the fault of the last poll or push, if it failed.
	LastError     string
	PollDuration  time.Duration
	PendingPushes int
}

// domain is one NSSMF, with its own loops so that its trouble delays no other.
type domain struct {
	o        *Orchestrator
	index    int
	settings config.Domain
	client   *nssmfclient.Client
	log      *zap.Logger
	metrics  domainMetrics
	queue    *pushQueue
	// faultLog keeps a fault that hits every slice from filling the log.
	faultLog rate.Sometimes
	// pollDuration is the last feedback request's.
	pollDuration atomic.Int64
	// answering is whether the last poll succeeded.
	answering atomic.Bool
	// answered counts the pushes that the domain has dealt with.
	answered atomic.Int64

	mu            sync.Mutex
	polls, pushes streak
	health        Health
	lastSuccess   time.Time
}

// streak is the failures in a row of one kind of call.
type streak struct {
	failures int
	err      error
	at       time.Time
}

func (s *streak) note(err error) {
	s.err, s.at = err, time.Now()
	if s.failures++; err == nil {
		s.failures = 0
	}
}

func newDomain(o *Orchestrator, index int, settings config.Domain, transport http.RoundTripper) (*domain, error) {
	log := o.log.With(zap.String("domain", settings.Name))
	client, err := nssmfclient.New(settings, nssmfclient.Options{
		Transport: transport, DomainCount: len(o.cfg.Domains),
		OnTLSError: func(err error) { log.Error("renewed TLS files cannot be used", zap.Error(err)) },
	})
	if err != nil {
		return nil, err
	}
	return &domain{
		o: o, index: index, settings: settings, client: client, health: HealthUnknown,
		log:      log,
		metrics:  o.metrics.forDomain(settings.Name),
		queue:    newPushQueue(settings.MaxConcurrentPushes, newBackOff(o.cfg.Decomposition.DecisionEpoch)),
		faultLog: rate.Sometimes{First: 1, Interval: time.Minute},
	}, nil
}

func (d *domain) notePoll(err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.polls.note(err)
	d.answering.Store(err == nil)
	if err == nil {
		d.lastSuccess = d.polls.at
	}
	if d.pushes.err != nil && time.Since(d.pushes.at) > pushMemory && d.queue.pending() == 0 {
		d.pushes = streak{}
	}
	d.updateHealth()
}

func (d *domain) notePush(err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.pushes.note(err)
	d.updateHealth()
}

func (d *domain) updateHealth() {
	health := d.health
	switch {
	case d.polls.failures >= failuresToDown || d.pushes.failures >= failuresToDown:
		health = HealthDown
	case !d.lastSuccess.IsZero():
		health = HealthUp
	}
	if health == d.health {
		return
	}
	if d.health = health; health == HealthDown {
		d.log.Error("domain is down", zap.String("cause", d.lastError()))
	} else {
		d.log.Info("domain is up")
	}
	d.o.healthChanged.send()
}

func (d *domain) lastError() string {
	for _, err := range []error{d.polls.err, d.pushes.err} {
		if err != nil {
			return err.Error()
		}
	}
	return ""
}

// Domains lists the domains in the order of the configuration.
func (o *Orchestrator) Domains() []DomainHealth {
	all := make([]DomainHealth, len(o.domains))
	for i, d := range o.domains {
		d.mu.Lock()
		all[i] = DomainHealth{
			Name: d.settings.Name, Kind: d.settings.Kind, Health: d.health, QueryEpoch: d.settings.QueryEpoch,
			LastSuccess: d.lastSuccess, LastError: d.lastError(), PollDuration: time.Duration(d.pollDuration.Load()),
		}
		d.mu.Unlock()
		all[i].PendingPushes = d.queue.pending()
	}
	return all
}

// faultOf sorts any error as the client would.
func faultOf(err error) *nssmfclient.Error {
	var fault *nssmfclient.Error
	if errors.As(err, &fault) {
		return fault
	}
	return &nssmfclient.Error{Kind: nssmfclient.Unavailable}
}

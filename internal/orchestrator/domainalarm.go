package orchestrator

import (
	"context"
	"maps"
	"time"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// alarmShard's holder speaks for the domains, so that an outage is one alarm however many replicas see it.
const alarmShard = 0

func (o *Orchestrator) domainAlarmLoop(ctx context.Context) {
	var holder *shard
	// told is the health that the store has for each domain.
	var told map[string]Health
	for o.healthChanged.wait(ctx, time.Second) {
		s := o.shards[alarmShard].Load()
		if s == nil {
			continue
		}
		if s != holder {
			alarmed, err := o.alarmedDomains(ctx)
			if err != nil {
				continue
			}
			holder, told = s, alarmed
		}
		o.tellHealth(ctx, s, told)
	}
}

func (o *Orchestrator) tellHealth(ctx context.Context, s *shard, told map[string]Health) {
	unconfigured := maps.Clone(told)
	for _, d := range o.Domains() {
		delete(unconfigured, d.Name)
		if d.Health == HealthUnknown || d.Health == told[d.Name] {
			continue
		}
		var conditions []event.Condition
		if d.Health == HealthDown {
			conditions = []event.Condition{{Kind: event.DomainUnreachable, Severity: event.Critical, Detail: d.LastError}}
		}
		if o.setDomainAlarms(ctx, s, d.Name, conditions) == nil {
			told[d.Name] = d.Health
		}
	}
	for name := range unconfigured {
		if o.setDomainAlarms(ctx, s, name, nil) == nil {
			delete(told, name)
		}
	}
}

func (o *Orchestrator) setDomainAlarms(ctx context.Context, s *shard, name string, conditions []event.Condition) error {
	return o.saver.write(ctx, []slicestore.Lease{s.lease}, func(tx *slicestore.Tx) error {
		return notify.SetAlarms(tx, event.Subject{Domain: name}, "", time.Now(), conditions)
	})
}

// alarmedDomains finds the domains with an open alarm, which may since have left the configuration.
func (o *Orchestrator) alarmedDomains(ctx context.Context) (map[string]Health, error) {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	alarmed := map[string]Health{}
	for query := (slicestore.AlarmQuery{Limit: 1000}); ; {
		alarms, next, err := o.store.Alarms(ctx, query)
		for _, alarm := range alarms {
			if alarm.Domain != "" {
				alarmed[alarm.Domain] = HealthDown
			}
		}
		if query.Cursor = next; err != nil || next == "" {
			return alarmed, err
		}
	}
}

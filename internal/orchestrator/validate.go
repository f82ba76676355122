package orchestrator

import (
	"fmt"
	"slices"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// validate checks an intent against this service's policies and domains.
// With force, pins may add up to more than the SLA.
func (o *Orchestrator) validate(s slice.Slice, force bool) error {
	if err := slice.ValidateName(s.Name); err != nil {
		return err
	}
	if err := s.Profile.Validate(); err != nil {
		return slice.Within("profile", err)
	}
	if policies := budget.Policies(); !slices.Contains(policies, s.Policy) {
		return invalid("policy", "%.64q is not one of %s", s.Policy, strings.Join(policies, ", "))
	}
	for _, pin := range s.Pins {
		if pin.Direction != slice.Downlink && pin.Direction != slice.Uplink {
			return invalid("pins", "direction %.16q is neither dl nor ul", pin.Direction)
		}
	}
	for _, direction := range slice.Directions() {
		if err := o.validatePins(s, direction, force); err != nil {
			return err
		}
	}
	return nil
}

func (o *Orchestrator) validatePins(s slice.Slice, direction slice.Direction, force bool) error {
	pinned := map[string]bool{}
	var sum int64
	for _, pin := range s.Pins {
		if pin.Direction != direction {
			continue
		}
		i := slices.IndexFunc(o.cfg.Domains, func(d config.Domain) bool { return d.Name == pin.Domain })
		if i < 0 {
			return invalid("pins", "there is no domain %.64q", pin.Domain)
		}
		switch d := o.cfg.Domains[i]; {
		case pinned[d.Name]:
			return invalid("pins", "domain %s has two %s targets", d.Name, direction)
		case !(pin.TargetMs >= max(d.MinTargetMs, 0.001)):
			return invalid("pins", "the target of %s must be at least %g ms", d.Name, max(d.MinTargetMs, 0.001))
		case d.MaxTargetMs > 0 && pin.TargetMs > d.MaxTargetMs:
			return invalid("pins", "the target of %s must be at most %g ms, its maxTargetMs", d.Name, d.MaxTargetMs)
		case pin.TargetMs > slice.MaxLatencyMs:
			return invalid("pins", "the target of %s must be at most %d ms", d.Name, slice.MaxLatencyMs)
		}
		pinned[pin.Domain] = true
		sum += driver.Micros(pin.TargetMs)
	}
	if len(pinned) == 0 {
		return nil
	}
	sla := s.Profile.LatencyMs(direction)
	if sla == 0 {
		return invalid("pins", "the slice has no %s latency, so its %s split cannot be or stay pinned", direction, direction)
	}
	for _, d := range o.cfg.Domains {
		if !pinned[d.Name] {
			return invalid("pins", "domain %s has no %s target: a pin sets every domain", d.Name, direction)
		}
	}
	if sum > driver.Micros(sla) && !force {
		return invalid("pins", "the pinned %s targets add up to %g ms, more than the SLA of %g ms: change them, or force it", direction, float64(sum)/1000, sla)
	}
	return nil
}

func invalid(field, format string, args ...any) error {
	return &slice.InvalidError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

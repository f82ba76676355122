package mns

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const (
	recipientAttribute = "notificationRecipientAddress"
	typesAttribute     = "notificationTypes"
)

type subscriptionAttributes struct {
	Recipient string       `json:"notificationRecipientAddress"`
	Types     []event.Type `json:"notificationTypes,omitempty"`
}

func (s *service) subscriptions() class {
	return class{
		name:        subscriptionClass,
		writable:    []string{recipientAttribute, typesAttribute},
		writeOnly:   []string{"scope"},
		unsupported: map[string]string{"notificationFilter": "a filter"},
		get: func(ctx context.Context, id string) (resource, error) {
			subscription, err := s.notifier.Subscription(ctx, id)
			return subscriptionResource(subscription), err
		},
		each: func(ctx context.Context, yield func(resource) error) error {
			all, err := s.notifier.Subscriptions(ctx)
			for i := 0; i < len(all) && err == nil; i++ {
				err = yield(subscriptionResource(all[i]))
			}
			return err
		},
		put: func(ctx context.Context, w write, given attributes) (resource, bool, error) {
			return s.subscribe(ctx, event.Subscription{ID: w.id}, given)
		},
		patch:  s.patchSubscription,
		remove: func(ctx context.Context, w write) error { return s.notifier.Unsubscribe(ctx, w.id) },
	}
}

func subscriptionResource(s event.Subscription) resource {
	return newResource(subscriptionClass, s.ID, subscriptionAttributes{s.Recipient, s.Types})
}

func (s *service) patchSubscription(ctx context.Context, w write, p patch) (*resource, error) {
	current, err := s.notifier.Subscription(ctx, w.id)
	if err != nil {
		return nil, err
	}
	changes, err := p.changes(subscriptionResource(current))
	if err != nil {
		return nil, err
	}
	saved, _, err := s.subscribe(ctx, current, changes)
	return &saved, slice.Within("attributes", err)
}

// subscribe saves a subscription with the given attributes set on it.
func (s *service) subscribe(ctx context.Context, subscription event.Subscription, given attributes) (_ resource, created bool, err error) {
	if _, named := given[recipientAttribute]; named {
		if subscription.Recipient, err = given.text(recipientAttribute); err != nil {
			return resource{}, false, err
		}
	}
	if subscription.Recipient == "" {
		return resource{}, false, invalid(recipientAttribute, "is required: the URL to post notifications to")
	}
	if _, named := given[typesAttribute]; named {
		if subscription.Types, err = readTypes(given); err != nil {
			return resource{}, false, err
		}
	}
	if err := checkWholeScope(given); err != nil {
		return resource{}, false, err
	}
	subscription, created, err = s.notifier.Subscribe(ctx, subscription)
	if err == nil {
		httpio.AuditSubscription(ctx, subscription)
	}
	return subscriptionResource(subscription), created, err
}

func readTypes(given attributes) ([]event.Type, error) {
	if !given.isSet(typesAttribute) {
		return nil, nil
	}
	names := make([]string, 1)
	if json.Unmarshal(given[typesAttribute], &names[0]) != nil && json.Unmarshal(given[typesAttribute], &names) != nil {
		return nil, invalid(typesAttribute, "must be a list of names from %v", event.Types())
	}
	var types []event.Type
	for i, name := range names {
		t, known := spell(name, event.Types())
		if slice.Fold(name) == "notifychangedalarm" { // its name before Release 18
			t, known = event.AlarmChanged, true
		}
		if !known {
			return nil, &slice.InvalidError{
				Field: fmt.Sprintf("%s[%d]", typesAttribute, i), Unsupported: true,
				Cause: fmt.Sprintf("%.60q is not supported, only %v", name, event.Types()),
			}
		}
		if !slices.Contains(types, t) {
			types = append(types, t)
		}
	}
	return types, nil
}

// checkWholeScope accepts only a scope that leaves nothing out.
func checkWholeScope(given attributes) error {
	if !given.isSet("scope") {
		return nil
	}
	kind, level, err := scopeFields(given["scope"])
	if err != nil {
		return slice.Within("scope", err)
	}
	covered, fault := parseScope(kind, level)
	if fault != nil {
		return slice.Within("scope", fault)
	}
	if !covered.base || !covered.children {
		return unsupported("scope", "a scope narrower than "+baseAll)
	}
	return nil
}

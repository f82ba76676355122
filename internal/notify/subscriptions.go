package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// ErrTooMany means that limits.maxSubscriptions is reached.
var ErrTooMany = errors.New("too many subscriptions")

// The fields of 3GPP's NtfSubscriptionControl, which errors name.
const (
	recipientField = "notificationRecipientAddress"
	typesField     = "notificationTypes"
)

// Subscribe creates a subscription, with an id of its own if s has none, or
// replaces one, whose waiting notifications then go to the new recipient.
// It fails with a *slice.InvalidError or ErrTooMany.
func (n *Notifier) Subscribe(ctx context.Context, s event.Subscription) (stored event.Subscription, created bool, err error) {
	if s.ID == "" {
		s.ID = uuid.NewString()
	}
	if err := slice.ValidateID(s.ID); err != nil {
		return stored, false, err
	}
	if s.Types, err = distinctTypes(s.Types); err != nil {
		return stored, false, err
	}
	if err := n.allowed.checkRecipient(ctx, s.Recipient); err != nil {
		return stored, false, &slice.InvalidError{Field: recipientField, Cause: err.Error()}
	}
	err = n.store.Write(ctx, func(tx *slicestore.Tx) error {
		existing, err := tx.LockSubscriptions()
		if err != nil {
			return err
		}
		i := slices.IndexFunc(existing, func(e event.Subscription) bool { return e.ID == s.ID })
		switch created = i < 0; {
		case !created:
			s.CreatedAt = existing[i].CreatedAt
		case len(existing) >= n.maxSubscriptions:
			return fmt.Errorf("%w: limits.maxSubscriptions is %d", ErrTooMany, n.maxSubscriptions)
		default:
			s.CreatedAt = time.Now().UTC()
		}
		return tx.PutSubscription(s)
	})
	if err != nil {
		return stored, false, err
	}
	return s, created, nil
}

func distinctTypes(types []event.Type) (distinct []event.Type, err error) {
	for i, t := range types {
		if !slices.Contains(event.Types(), t) {
			return nil, &slice.InvalidError{Field: fmt.Sprintf("%s[%d]", typesField, i), Cause: fmt.Sprintf("must be one of %v", event.Types())}
		}
		if !slices.Contains(distinct, t) {
			distinct = append(distinct, t)
		}
	}
	return distinct, nil
}

// Unsubscribe drops a subscription and the notifications that wait for it.
func (n *Notifier) Unsubscribe(ctx context.Context, id string) error {
	return n.store.Write(ctx, func(tx *slicestore.Tx) error { return tx.DeleteSubscription(id) })
}

// Subscriptions lists the subscriptions, oldest first.
func (n *Notifier) Subscriptions(ctx context.Context) ([]event.Subscription, error) {
	return n.store.Subscriptions(ctx)
}

// Subscription reads one subscription.
func (n *Notifier) Subscription(ctx context.Context, id string) (event.Subscription, error) {
	return n.store.Subscription(ctx, id)
}

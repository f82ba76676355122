package rest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

func (h *handlers) ListSubscriptions(w http.ResponseWriter, r *http.Request) {
	subscriptions, err := h.Notifier.Subscriptions(r.Context())
	h.reply(w, r, http.StatusOK, api.SubscriptionList{Items: convert(subscriptions, subscriptionOf)}, err)
}

func (h *handlers) CreateSubscription(w http.ResponseWriter, r *http.Request) {
	subscription, err := readSubscription(w, r)
	if err == nil {
		subscription, _, err = h.Notifier.Subscribe(r.Context(), subscription)
	}
	if bad, ok := errors.AsType[*slice.InvalidError](err); ok && bad.Field == "notificationRecipientAddress" {
		bad.Field = "recipient" // the notifier uses 3GPP's name
	}
	if err == nil {
		w.Header().Set("Location", "/api/v1/subscriptions/"+subscription.ID)
		httpio.AuditSubscription(r.Context(), subscription)
	}
	h.reply(w, r, http.StatusCreated, subscriptionOf(subscription), err)
}

func readSubscription(w http.ResponseWriter, r *http.Request) (event.Subscription, error) {
	body, err := readObject(w, r, "recipient", "types")
	if err != nil {
		return event.Subscription{}, err
	}
	body.require("recipient")
	subscription := event.Subscription{Recipient: body.text("recipient")}
	for i, item := range body.list("types") {
		var name string
		if json.Unmarshal(item, &name) != nil {
			name = string(item)
		}
		kind, err := oneOf(fmt.Sprintf("types[%d]", i), name, event.Types())
		body.fail(err)
		subscription.Types = append(subscription.Types, kind)
	}
	return subscription, body.err
}

func (h *handlers) GetSubscription(w http.ResponseWriter, r *http.Request, id api.ID) {
	subscription, err := h.Notifier.Subscription(r.Context(), id)
	h.reply(w, r, http.StatusOK, subscriptionOf(subscription), err)
}

func (h *handlers) DeleteSubscription(w http.ResponseWriter, r *http.Request, id api.ID) {
	if err := h.Notifier.Unsubscribe(r.Context(), id); err != nil {
		h.fail(w, r, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func subscriptionOf(s event.Subscription) api.Subscription {
	return api.Subscription{
		ID: s.ID, Recipient: s.Recipient, CreatedAt: s.CreatedAt.UTC(),
		Types: convert(s.Types, func(t event.Type) api.NotificationType { return api.NotificationType(t) }),
	}
}

package slicestore

import (
	"context"

	"github.com/odin-nsmf/nsmf/internal/event"
)

// subscriber is a subscription with its row's key.
type subscriber struct {
	event.Subscription
	num int64
}

// notice is an event that waits for the commit to get its id.
type notice struct {
	body []byte
	// to holds the keys of the subscriptions that want it.
	to []int64
}

func scanSubscriber(r row, rest ...any) (s subscriber, err error) {
	var body []byte
	if err = r.Scan(append([]any{&s.num, &body}, rest...)...); err == nil {
		err = decode(subscriptionLayout, body, &s.Subscription)
	}
	return s, err
}

// Enqueue puts an event in the outbox of each subscription that wants it.
func (tx *Tx) Enqueue(e event.Event) (err error) {
	if !tx.subscribersKnown {
		tx.subscribers, err = all(tx, func(r row) (subscriber, error) { return scanSubscriber(r) }, "SELECT num, body FROM subscriptions")
		if err != nil {
			return err
		}
		tx.subscribersKnown = true
	}
	var to []int64
	for _, s := range tx.subscribers {
		if s.Wants(e.Type) {
			to = append(to, s.num)
		}
	}
	if len(to) > 0 {
		tx.changes++
		tx.notices = append(tx.notices, notice{encode(eventLayout, &e), to})
	}
	return nil
}

// takeNotificationIDs returns the first of n new ids. It locks the outbox until
// the commit, so ids and places rise in the order of commits on all replicas.
func (tx *Tx) takeNotificationIDs(n int) (first int64, err error) {
	last, err := one(tx, scanValue[int64], "UPDATE last_notification SET id = id + $1 RETURNING id", n)
	return last - int64(n) + 1, err
}

func (tx *Tx) writeNotices() error {
	if len(tx.notices) == 0 {
		return nil
	}
	firstID, err := tx.takeNotificationIDs(len(tx.notices))
	if err != nil {
		return err
	}
	lastPlaces := map[int64]int64{}
	err = tx.each("SELECT num, last_place FROM subscriptions", nil, func(r row) error {
		var num, place int64
		err := r.Scan(&num, &place)
		lastPlaces[num] = place
		return err
	})
	if err != nil {
		return err
	}
	grown := map[int64]bool{}
	for i, n := range tx.notices {
		for _, num := range n.to {
			if _, subscribed := lastPlaces[num]; subscribed {
				lastPlaces[num]++
				grown[num] = true
				tx.queue("INSERT INTO outbox (subscription, place, notification, body) VALUES ($1, $2, $3, $4)",
					num, lastPlaces[num], firstID+int64(i), n.body)
			}
		}
	}
	for num := range grown {
		tx.queue("UPDATE subscriptions SET last_place = $2 WHERE num = $1", num, lastPlaces[num])
	}
	return tx.failure
}

// LockSubscriptions lists the subscriptions, and keeps others from changing them until the commit.
func (tx *Tx) LockSubscriptions() ([]event.Subscription, error) {
	tx.lockOutbox()
	return all(tx, scanRecord(subscriptionLayout), "SELECT body FROM subscriptions ORDER BY num")
}

func (tx *Tx) lockOutbox() {
	_, _ = one(tx, scanValue[int64], pingQuery+tx.store.dialect.lockRows)
}

// PutSubscription stores or replaces a subscription. What waits in its outbox stays.
func (tx *Tx) PutSubscription(s event.Subscription) error {
	tx.lockOutbox()
	tx.subscribersKnown, tx.subscriptionsChanged = false, true
	tx.queue("INSERT INTO subscriptions (id, last_place, body) VALUES ($1, 0, $2) ON CONFLICT (id) DO UPDATE SET body = excluded.body",
		s.ID, encode(subscriptionLayout, &s))
	return tx.failure
}

// DeleteSubscription drops a subscription and its outbox, or fails with ErrNotFound.
func (tx *Tx) DeleteSubscription(id string) error {
	tx.lockOutbox()
	tx.subscribersKnown, tx.subscriptionsChanged = false, true
	return tx.execOnRow("DELETE FROM subscriptions WHERE id = $1", id)
}

// Subscriptions lists the subscriptions, oldest first.
func (s *Store) Subscriptions(ctx context.Context) ([]event.Subscription, error) {
	return all(s.reader(ctx), scanRecord(subscriptionLayout), "SELECT body FROM subscriptions ORDER BY num")
}

// Subscription reads one subscription.
func (s *Store) Subscription(ctx context.Context, id string) (event.Subscription, error) {
	return one(s.reader(ctx), scanRecord(subscriptionLayout), "SELECT body FROM subscriptions WHERE id = $1", id)
}

// Outbox is one subscription's queue. Its notifications have consecutive places.
type Outbox struct {
	event.Subscription
	// Key is never reused, even by a subscription with the same id.
	Key int64
	// Waiting notifications end at LastPlace.
	Waiting, LastPlace int64
}

// Outboxes lists every subscription's queue.
func (s *Store) Outboxes(ctx context.Context) ([]Outbox, error) {
	return all(s.reader(ctx), func(r row) (o Outbox, err error) {
		subscriber, err := scanSubscriber(r, &o.LastPlace, &o.Waiting)
		o.Subscription, o.Key = subscriber.Subscription, subscriber.num
		return o, err
	}, `SELECT num, body, last_place, coalesce(last_place + 1 - (SELECT min(place) FROM outbox WHERE subscription = num), 0) FROM subscriptions`)
}

// OutboxChanged signals its one receiver after this process has committed a
// notification or changed a subscription. Other replicas' commits do not signal.
func (s *Store) OutboxChanged() <-chan struct{} { return s.published }

// Notification is an event that waits for one subscriber.
type Notification struct {
	// ID is the same for every subscriber to the event, and is never reused.
	ID    int64
	Place int64
	Event event.Event
	// Err is set, instead of Event, if the stored record cannot be read.
	Err error
}

// Notifications reads the front of an outbox, from beyond a place.
func (s *Store) Notifications(ctx context.Context, key, after int64, limit int) ([]Notification, error) {
	return all(s.reader(ctx), func(r row) (n Notification, err error) {
		var body []byte
		if err = r.Scan(&n.ID, &n.Place, &body); err == nil {
			n.Err = decode(eventLayout, body, &n.Event)
		}
		return n, err
	}, "SELECT notification, place, body FROM outbox WHERE subscription = $1 AND place > $2 ORDER BY place LIMIT $3", key, after, limit)
}

// Dequeue drops an outbox's notifications up to a place, and says how many there were.
func (tx *Tx) Dequeue(key, upTo int64) (int64, error) {
	return tx.exec("DELETE FROM outbox WHERE subscription = $1 AND place <= $2", key, upTo)
}

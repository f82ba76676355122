package notify

import (
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func (r *rig) dropped(reason string) float64 {
	return testutil.ToFloat64(r.metrics.dropped.WithLabelValues(reason))
}

func TestSubscribe(t *testing.T) {
	ctx, r := t.Context(), newRig(t, sqliteURL(t), func(c *config.Config) { c.Limits.MaxSubscriptions = 1 })
	first, created, err := r.Subscribe(ctx, event.Subscription{Recipient: "http://localhost/a"})
	if err != nil || !created || first.ID == "" {
		t.Fatalf("Subscribe = %v, %v, %v", first, created, err)
	}
	replaced, created, err := r.Subscribe(ctx, event.Subscription{ID: first.ID, Recipient: "http://localhost/b", Types: []event.Type{event.AlarmRaised, event.AlarmRaised}})
	must(t, err)
	wantEqual(t, created, false)
	wantEqual(t, replaced, event.Subscription{ID: first.ID, Recipient: "http://localhost/b", Types: []event.Type{event.AlarmRaised}, CreatedAt: first.CreatedAt})
	for field, s := range map[string]event.Subscription{
		"id":                   {ID: "a/b", Recipient: "http://localhost/"},
		"notificationTypes[0]": {ID: first.ID, Recipient: "http://localhost/", Types: []event.Type{"notifyEverything"}},
		recipientField:         {ID: first.ID},
	} {
		_, _, err := r.Subscribe(ctx, s)
		if invalid, ok := errors.AsType[*slice.InvalidError](err); !ok || invalid.Field != field {
			t.Errorf("a bad %s: %v", field, err)
		}
	}
	if _, _, err := r.Subscribe(ctx, event.Subscription{Recipient: "http://localhost/"}); !errors.Is(err, ErrTooMany) {
		t.Errorf("past the limit: %v", err)
	}
	all, err := r.Subscriptions(ctx)
	must(t, err)
	wantEqual(t, all, []event.Subscription{replaced})
	must(t, r.Unsubscribe(ctx, first.ID))
	_, err = r.Subscription(ctx, first.ID)
	if !errors.Is(err, slicestore.ErrNotFound) || !errors.Is(r.Unsubscribe(ctx, first.ID), slicestore.ErrNotFound) {
		t.Errorf("after Unsubscribe: %v", err)
	}
}

func TestBurstPassesASubscriberThatHangs(t *testing.T) {
	const burst = batchSize + 20
	all, some := &inbox{}, &inbox{}
	hanging := &inbox{answer: func(_ http.ResponseWriter, r *http.Request, _ message) bool { <-r.Context().Done(); return true }}
	servers := []string{hanging.listen(t).URL, all.listen(t).URL, some.listen(t).URL}
	r := newRig(t, sqliteURL(t), func(c *config.Config) { c.Notifications.Timeout = time.Hour })
	r.subscribe("hanging", servers[0], event.SliceDeleted)
	r.subscribe("all", servers[1])
	r.subscribe("some", servers[2], event.SliceDeleted)
	r.start()
	r.publish(1, event.SliceDeleted)
	r.publish(burst-2, event.SliceCreated)
	r.publish(1, event.SliceDeleted)
	all.await(t, span(1, burst)...)
	some.await(t, 1, burst)
	testenv.Eventually(t, "only the hanging one's wait", func() bool { return testutil.ToFloat64(r.metrics.queued) == 2 })
}

// onVirtualTime runs a test whose subscriber "oss" is answered by answer.
func onVirtualTime(t *testing.T, answer func(http.ResponseWriter, message) bool, test func(*testing.T, *rig, *inbox)) {
	synctest.Test(t, func(t *testing.T) {
		in := &inbox{answer: func(w http.ResponseWriter, _ *http.Request, m message) bool { return answer(w, m) }}
		r := newRig(t, sqliteURL(t), func(c *config.Config) { c.Notifications.MaxQueued = 10 })
		r.client.Transport = inMemory{"/oss": in}
		r.subscribe("oss", "http://localhost/oss")
		test(t, r, in)
	})
}

func refuseWhile(down *atomic.Bool) func(http.ResponseWriter, message) bool {
	down.Store(true)
	return func(w http.ResponseWriter, m message) bool {
		refused := down.Load() && m.ID > 1
		if refused {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return refused
	}
}

func TestOutageIsBoundedAndOutlivesARestart(t *testing.T) {
	var down atomic.Bool
	onVirtualTime(t, refuseWhile(&down), func(t *testing.T, r *rig, in *inbox) {
		stop := r.start()
		r.publish(5, event.SliceCreated)
		time.Sleep(time.Minute)
		r.publish(20, event.SliceCreated)
		time.Sleep(time.Second)
		stop()
		if _, attempts := in.received(); attempts < 8 || attempts > 12 {
			t.Errorf("%d attempts in a minute", attempts)
		}
		wantEqual(t, r.dropped(droppedOverflow), 14)
		wantEqual(t, r.logs.Len(), 2)

		down.Store(false)
		r.start()
		in.await(t, append([]int64{1}, span(16, 25)...)...)
		time.Sleep(time.Second)
		wantEqual(t, r.queued(), nil)
		wantEqual(t, testutil.ToFloat64(r.metrics.delivered), 11)
	})
}

func TestRetryAfterIsHonoured(t *testing.T) {
	var times []time.Time
	onVirtualTime(t, func(w http.ResponseWriter, _ message) bool {
		if times = append(times, time.Now()); len(times) == 1 {
			w.Header().Set("Retry-After", "20")
			w.WriteHeader(http.StatusTooManyRequests)
		}
		return len(times) == 1
	}, func(t *testing.T, r *rig, in *inbox) {
		r.start()
		r.publish(1, event.SliceCreated)
		in.await(t, 1)
		wantEqual(t, times[1].Sub(times[0]), 20*time.Second)
	})
}

func TestOneBadNotificationDoesNotBlockTheRest(t *testing.T) {
	onVirtualTime(t, func(w http.ResponseWriter, m message) bool {
		if m.Type == event.SliceChanged {
			w.WriteHeader(http.StatusBadRequest)
		}
		return m.Type == event.SliceChanged
	}, func(t *testing.T, r *rig, in *inbox) {
		for _, kind := range []event.Type{event.SliceChanged, "", event.SliceDeleted} {
			r.publish(1, kind)
		}
		r.start()
		in.await(t, 3)
		_, attempts := in.received()
		wantEqual(t, attempts, maxRejections+1)
		wantEqual(t, []float64{r.dropped(droppedRejected), r.dropped(droppedUnreadable)}, []float64{1, 1})
	})
}

func TestDeliveryFollowsTheSubscription(t *testing.T) {
	onVirtualTime(t, refuseWhile(new(atomic.Bool)), func(t *testing.T, r *rig, old *inbox) {
		moved := &inbox{}
		r.client.Transport = inMemory{"/oss": old, "/moved": moved}
		r.start()
		r.publish(3, event.SliceCreated)
		old.await(t, 1)
		r.subscribe("oss", "http://localhost/moved")
		moved.await(t, 2, 3)

		r.subscribe("oss", "http://localhost/oss")
		time.Sleep(time.Second)
		r.publish(1, event.SliceCreated)
		time.Sleep(time.Second)
		must(t, r.Unsubscribe(t.Context(), "oss"))
		time.Sleep(time.Second)
		_, before := old.received()
		// The same id, but a new subscription: nothing of the old one is owed to it.
		r.subscribe("oss", "http://localhost/moved")
		r.publish(1, event.SliceCreated)
		time.Sleep(time.Minute)
		moved.await(t, 2, 3, 5)
		_, after := old.received()
		wantEqual(t, after, before)
	})
}

func TestReplicasDoNotMultiply(t *testing.T) {
	url := testenv.Postgres(t).NewDatabase(t)
	in := &inbox{}
	recipient := in.listen(t).URL
	var holder atomic.Int32
	var replicas []*rig
	for i := range int32(2) {
		r := newRig(t, url, func(c *config.Config) { c.Limits.MaxSubscriptions = 3 })
		r.holds = func(int) bool { return holder.Load() == i }
		replicas = append(replicas, r)
	}
	race := func(n int, call func(i int, r *rig) error) (failures int) {
		var running sync.WaitGroup
		var failed atomic.Int32
		for i := range n {
			running.Go(func() {
				if err := call(i, replicas[i%2]); err != nil {
					t.Log(err)
					failed.Add(1)
				}
			})
		}
		running.Wait()
		return int(failed.Load())
	}
	replicas[0].subscribe("oss", recipient)
	down := event.Condition{Kind: event.DomainUnreachable, Severity: event.Critical}
	wantEqual(t, race(8, func(_ int, r *rig) error { return r.setAlarms(event.Subject{Domain: "ran"}, time.Now(), down) }), 0)
	wantEqual(t, len(replicas[1].queued()), 1)

	replicas[0].start()
	replicas[1].start()
	for round := range int64(2) {
		holder.Store(int32(round))
		wantEqual(t, race(50, func(_ int, r *rig) error { return r.tryPublish(2, event.SliceCreated) }), 0)
		in.await(t, span(1, 101+100*round)...)
		testenv.Eventually(t, "the outbox is empty", func() bool { return len(replicas[0].queued()) == 0 })
	}

	wantEqual(t, race(8, func(i int, r *rig) error {
		_, _, err := r.Subscribe(t.Context(), event.Subscription{ID: fmt.Sprint("more", i), Recipient: recipient})
		return err
	}), 6)
}

// An op is one notification, from its publishing to its arrival over HTTP.
func BenchmarkDelivery(b *testing.B) {
	in := &inbox{}
	recipient := in.listen(b).URL
	r := newRig(b, sqliteURL(b), func(c *config.Config) { c.Notifications.MaxQueued = b.N })
	r.subscribe("oss", recipient)
	r.start()
	b.ResetTimer()
	r.publish(b.N, event.SliceCreated)
	in.await(b, span(1, int64(b.N))...)
}

package notify

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantEqual[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

// message is the body that tests deliver.
type message struct {
	ID   int64
	Type event.Type
}

func render(id int64, e event.Event) ([]byte, error) {
	if e.Type == "" {
		return nil, errors.New("no type")
	}
	return json.Marshal(message{id, e.Type})
}

// rig is one replica's notifier.
type rig struct {
	*Notifier
	t        testing.TB
	registry *prometheus.Registry
	logs     *observer.ObservedLogs
}

func sqliteURL(t testing.TB) string { return "sqlite:" + filepath.Join(t.TempDir(), "nsmf.db") }

func newRig(t testing.TB, url string, edits ...func(*config.Config)) *rig {
	t.Helper()
	cfg := config.Default()
	cfg.Store.URL = url
	for _, edit := range edits {
		edit(&cfg)
	}
	store, err := slicestore.Open(t.Context(), cfg.Store, zap.NewNop())
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	core, logs := observer.New(zap.InfoLevel)
	r := &rig{t: t, registry: prometheus.NewPedanticRegistry(), logs: logs}
	r.Notifier, err = New(store, cfg.Notifications, cfg.Limits, render, func(int) bool { return true }, zap.New(core), r.registry)
	must(t, err)
	return r
}

func (r *rig) start() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = r.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	r.t.Cleanup(stop)
	return stop
}

func (r *rig) subscribe(id, recipient string, types ...event.Type) {
	r.t.Helper()
	_, _, err := r.Subscribe(r.t.Context(), event.Subscription{ID: id, Recipient: recipient, Types: types})
	must(r.t, err)
}

func (r *rig) tryPublish(n int, t event.Type) error {
	return r.store.Write(r.t.Context(), func(tx *slicestore.Tx) (err error) {
		for range n {
			err = errors.Join(err, Publish(tx, event.Event{Type: t, Time: time.Now()}))
		}
		return err
	})
}

func (r *rig) publish(n int, t event.Type) {
	r.t.Helper()
	must(r.t, r.tryPublish(n, t))
}

// inbox records the messages that it accepts.
type inbox struct {
	mu       sync.Mutex
	ids      []int64
	attempts int
	// answer may write a reply, and so refuse the message.
	answer func(w http.ResponseWriter, r *http.Request, m message) (refused bool)
}

func (in *inbox) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var m message
	if err := json.NewDecoder(r.Body).Decode(&m); err != nil || r.Method != http.MethodPost || r.Header.Get("Content-Type") != "application/json" {
		w.WriteHeader(http.StatusUnsupportedMediaType)
		return
	}
	refused := in.answer != nil && in.answer(w, r, m)
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.attempts++; !refused {
		in.ids = append(in.ids, m.ID)
		w.WriteHeader(http.StatusNoContent)
	}
}

func (in *inbox) received() (ids []int64, attempts int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.ids), in.attempts
}

func (in *inbox) await(t testing.TB, want ...int64) {
	t.Helper()
	var got []int64
	testenv.Eventually(t, "the notifications arrive", func() bool {
		got, _ = in.received()
		return len(got) >= len(want)
	})
	wantEqual(t, got, want)
}

func (in *inbox) listen(t testing.TB) *httptest.Server {
	server := httptest.NewServer(in)
	t.Cleanup(server.Close)
	return server
}

// inMemory carries requests to inboxes by their URL's path, for tests on virtual time.
type inMemory map[string]*inbox

func (m inMemory) RoundTrip(r *http.Request) (*http.Response, error) {
	reply := httptest.NewRecorder()
	m[r.URL.Path].ServeHTTP(reply, r)
	return reply.Result(), r.Context().Err()
}

func span(first, last int64) (ids []int64) {
	for id := first; id <= last; id++ {
		ids = append(ids, id)
	}
	return ids
}

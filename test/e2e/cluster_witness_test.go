package e2e

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// witness stands between the replicas and the domains, and knows who called about which slice.
type witness struct {
	mu sync.Mutex
	// callers holds, by slice, when each replica first polled or pushed it since forget.
	callers map[string]map[*replica]time.Time
	// withheld are the slices whose samples nobody gets.
	withheld []string
	// The pushes of delayed wait until open is closed.
	delayed *replica
	open    chan struct{}
	waiting int
}

// front is a domain as one replica reaches it.
func (w *witness) front(caller *replica, domain string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(reply http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // The caller was killed.
		}
		sliceOf := func(subnet string) string { return strings.TrimSuffix(subnet, slice.SubnetID("", domain)) }
		switch r.Method {
		case http.MethodGet:
		case http.MethodPost:
			body = w.poll(caller, body, sliceOf)
		default:
			w.push(caller, sliceOf(r.URL.Path[strings.LastIndex(r.URL.Path, "=")+1:]))
		}
		// A request that has left is carried out, whether or not its sender still waits.
		r = r.WithContext(context.WithoutCancel(r.Context()))
		r.Body = io.NopCloser(bytes.NewReader(body))
		next.ServeHTTP(reply, r)
	})
}

func (w *witness) poll(caller *replica, body []byte, sliceOf func(subnet string) string) []byte {
	var query struct {
		Subnets []string `json:"subnets"`
	}
	if json.Unmarshal(body, &query) != nil {
		return body
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	query.Subnets = slices.DeleteFunc(query.Subnets, func(subnet string) bool {
		w.note(caller, sliceOf(subnet))
		return slices.Contains(w.withheld, sliceOf(subnet))
	})
	body, _ = json.Marshal(query)
	return body
}

func (w *witness) push(caller *replica, id string) {
	w.mu.Lock()
	w.note(caller, id)
	delayed, open := caller == w.delayed, w.open
	if delayed {
		w.waiting++
	}
	w.mu.Unlock()
	if delayed {
		<-open
	}
}

func (w *witness) note(caller *replica, id string) {
	if w.callers[id] == nil {
		w.callers[id] = map[*replica]time.Time{}
	}
	if w.callers[id][caller].IsZero() {
		w.callers[id][caller] = time.Now()
	}
}

func (w *witness) forget() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.callers = map[string]map[*replica]time.Time{}
}

func (w *witness) callersOf(id string) map[*replica]time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(w.callers[id])
}

func (w *witness) withhold(ids []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.withheld = ids
}

// delay keeps a replica's pushes on their way. deliver lets them arrive, and says how many they were.
func (w *witness) delay(r *replica) (deliver func() int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.delayed, w.open = r, make(chan struct{})
	return sync.OnceValue(func() int {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.delayed = nil
		close(w.open)
		return w.waiting
	})
}

func (w *witness) delayedPushes() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.waiting
}

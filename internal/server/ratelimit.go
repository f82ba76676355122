package server

import (
	"container/list"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

// maxCallers bounds the limiter's memory. Past it, the caller that has been
// quiet for longest is forgotten.
const maxCallers = 10_000

// limiter keeps a token bucket for each caller.
type limiter struct {
	limits config.Limits

	mu      sync.Mutex
	callers map[string]*list.Element
	recent  list.List // of *bucket, latest first
}

type bucket struct {
	key    string
	tokens *rate.Limiter
}

func newLimiter(limits config.Limits) *limiter {
	return &limiter{limits: limits, callers: map[string]*list.Element{}}
}

// take counts a request and returns 0, or says how long the caller must wait.
func (l *limiter) take(key string) time.Duration {
	if l.limits.RequestsPerSecond <= 0 {
		return 0
	}
	tokens := l.bucketOf(key)
	now := time.Now()
	if tokens.AllowN(now, 1) {
		return 0
	}
	seconds := (1 - tokens.TokensAt(now)) / l.limits.RequestsPerSecond
	return max(time.Duration(seconds*float64(time.Second)), time.Nanosecond)
}

func (l *limiter) bucketOf(key string) *rate.Limiter {
	l.mu.Lock()
	defer l.mu.Unlock()
	if element, known := l.callers[key]; known {
		l.recent.MoveToFront(element)
		return element.Value.(*bucket).tokens
	}
	if len(l.callers) >= maxCallers {
		delete(l.callers, l.recent.Remove(l.recent.Back()).(*bucket).key)
	}
	fresh := &bucket{key, rate.NewLimiter(rate.Limit(l.limits.RequestsPerSecond), l.limits.RequestBurst)}
	l.callers[key] = l.recent.PushFront(fresh)
	return fresh.tokens
}

// rateKey tells anonymous callers apart by the peer's address, never by a
// header. One IPv6 host commonly has a whole /64.
func rateKey(caller httpio.Identity, r *http.Request) string {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	if caller.ID != anonymous || err != nil {
		return caller.ID
	}
	addr := peer.Addr().Unmap()
	if addr.Is6() {
		addr = netip.PrefixFrom(addr, 64).Masked().Addr()
	}
	return addr.String()
}

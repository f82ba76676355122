package sim

import (
	"cmp"
	"context"
	"io"
	"math"
	"net/http"
	"strconv"
	"time"
)

// FaultKind is a way for a domain to misbehave.
type FaultKind string

// Faults of any call.
const (
	// Down drops the connection.
	Down FaultKind = "down"
	// Slow waits for Delay, then serves the call if the caller is still there.
	Slow FaultKind = "slow"
	// Hang never answers, and does nothing.
	Hang FaultKind = "hang"
	// Throttle answers 429, with Delay as Retry-After.
	Throttle FaultKind = "throttle"
	// Fail answers Status, or else 500.
	Fail FaultKind = "fail"
	// LostReply carries the call out, and never answers.
	LostReply FaultKind = "lost-reply"
	// Malformed carries the call out, and answers 200 with broken JSON.
	Malformed FaultKind = "malformed"
	// Huge carries the call out, and answers 200 with 64 MiB.
	Huge FaultKind = "huge"
)

// Late is a fault of pushes alone. It never answers, and carries the push out
// after Delay, whatever has come since.
const Late FaultKind = "late"

// Faults of polls alone.
const (
	// Repeat serves the previous samples again.
	Repeat FaultKind = "repeat"
	// Foreign answers about subnets that were not asked after.
	Foreign FaultKind = "foreign"
	// Absurd makes one latency in the reply a million times too large. Its Count defaults to 1.
	Absurd FaultKind = "absurd"
	// SkewedClock adds Delay, which may be negative, to the samples' times.
	SkewedClock FaultKind = "skewed-clock"
)

// FaultKinds lists every kind of fault.
func FaultKinds() []FaultKind {
	return []FaultKind{Down, Slow, Hang, Throttle, Fail, LostReply, Malformed, Huge, Late, Repeat, Foreign, Absurd, SkewedClock}
}

// Calls selects the calls that a fault strikes.
type Calls int

// The choices of calls. Scrapes are polls, and host-meta goes with the pushes.
const (
	AllCalls Calls = iota
	Pushes
	Polls
)

// Fault is how a domain misbehaves. The zero value is health.
type Fault struct {
	Kind   FaultKind
	On     Calls
	Delay  time.Duration
	Status int
	// Share is the chance that a call is struck. 0 strikes every call.
	Share float64
	// Count ends the fault after it has struck so many calls. 0 does not.
	Count int
}

// SetFault replaces the domain's fault. Calls that already hang go on hanging.
func (d *NSSMF) SetFault(f Fault) {
	if f.Kind == Absurd {
		f.Count = max(f.Count, 1)
	}
	d.set(func() { d.fault = f })
}

func (f Fault) strikes(call callKind) bool {
	if f.On == Polls && call != pollCall || f.On == Pushes && call == pollCall {
		return false
	}
	switch f.Kind {
	case Down, Slow, Hang, Throttle, Fail:
		return true
	case LostReply, Malformed, Huge:
		return call != discoveryCall
	case Late:
		return call == pushCall
	case Repeat, Foreign, Absurd, SkewedClock:
		return call == pollCall
	}
	return false
}

// admit counts a call, and draws its fault.
func (d *NSSMF) admit(call callKind) Fault {
	d.network.lock()
	defer d.network.unlock()
	switch call {
	case pollCall:
		d.counters.Polls++
	case pushCall:
		d.counters.Pushes++
	}
	f := d.fault
	if !f.strikes(call) || f.Share > 0 && d.rng.Float64() >= f.Share {
		return Fault{}
	}
	if f.Count == 1 {
		d.fault = Fault{}
	} else if f.Count > 1 {
		d.fault.Count--
	}
	return f
}

// suffer serves a call through a fault. Those that change a reply's content are up to serve.
func (d *NSSMF) suffer(ctx context.Context, w http.ResponseWriter, f Fault, serve func(http.ResponseWriter)) {
	switch f.Kind {
	case Down:
		panic(http.ErrAbortHandler)
	case Slow:
		d.wait(ctx, time.After(f.Delay))
		serve(w)
	case Hang:
		d.wait(ctx, nil)
	case Throttle:
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(f.Delay.Seconds()))))
		d.writeError(w, http.StatusTooManyRequests, "too many requests")
	case Fail:
		d.writeError(w, cmp.Or(f.Status, http.StatusInternalServerError), "simulated failure")
	case LostReply, Late:
		serve(newRecorder())
		d.wait(ctx, nil)
	case Malformed:
		serve(newRecorder())
		write(w, http.StatusOK, jsonType, []byte(`{"samples": [{"subnet": <html>`))
	case Huge:
		serve(newRecorder())
		writeHuge(w)
	default:
		serve(w)
	}
}

// wait returns on until. It drops the call if the caller or the network goes first.
func (d *NSSMF) wait(ctx context.Context, until <-chan time.Time) {
	select {
	case <-until:
		return
	case <-ctx.Done():
	case <-d.network.closed:
	}
	panic(http.ErrAbortHandler)
}

func writeHuge(w http.ResponseWriter) {
	const size = 64 << 20
	padding := io.LimitReader(spaces{}, size)
	w.Header().Set("Content-Type", jsonType)
	if inMemory, ok := w.(*recorder); ok {
		inMemory.stream, inMemory.streamSize = padding, size
		return
	}
	_, _ = io.Copy(w, padding)
}

type spaces struct{}

func (spaces) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = ' '
	}
	return len(p), nil
}

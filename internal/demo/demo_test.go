package demo_test

import (
	"cmp"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/demo"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const quickEpoch = 40 * time.Millisecond

// running is a demo under way.
type running struct {
	t    *testing.T
	url  string
	stop context.CancelFunc
	done chan struct{}

	summary demo.Summary
	err     error

	mu  sync.Mutex
	out strings.Builder
}

func start(t *testing.T, opts demo.Options) *running {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	r := &running{t: t, url: "http://" + listener.Addr().String(), stop: stop, done: make(chan struct{})}
	opts.Epoch, opts.Seed, opts.Log = cmp.Or(opts.Epoch, quickEpoch), 1, zap.NewNop()
	if opts.Out == nil {
		opts.Out = r
	}
	go func() {
		defer close(r.done)
		defer listener.Close()
		r.summary, r.err = demo.Run(ctx, listener, opts)
	}()
	t.Cleanup(func() {
		<-r.done
		if t.Failed() {
			t.Log(r.account())
		}
	})
	return r
}

func (r *running) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.out.Write(p)
}

func (r *running) account() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.out.String()
}

func (r *running) wait() demo.Summary {
	r.t.Helper()
	if <-r.done; r.err != nil {
		r.t.Fatal(r.err)
	}
	return r.summary
}

// await waits until the account matches a pattern.
func (r *running) await(pattern string) {
	r.t.Helper()
	matches := regexp.MustCompile(pattern).MatchString
	testenv.Eventually(r.t, "the account says "+pattern, func() bool { return matches(r.account()) })
}

func (r *running) call(method, path, body string, wantStatus int) string {
	r.t.Helper()
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.url+"/api/v1/"+path, strings.NewReader(body))
	if err != nil {
		r.t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != wantStatus {
		r.t.Fatalf("%s %s: %s %s (%v), want %d", method, path, response.Status, reply, err, wantStatus)
	}
	return string(reply)
}

func scenarioFile(t *testing.T, yaml string) string {
	path := filepath.Join(t.TempDir(), "network.yaml")
	if err := os.WriteFile(path, []byte(yaml), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOnMeasurementsSLAsHoldForLessThanAnEqualSplit(t *testing.T) {
	t.Parallel()
	// The command's own epoch leaves a busy machine the time for each round's polls.
	opts := demo.Options{ScenarioFile: testenv.Data(t, "scenarios/measured.yaml"), Rounds: 200, Epoch: demo.DefaultEpoch}
	got := start(t, opts).wait()
	if got.Rounds != 200 || got.Running != 7 || got.WithinSLA < 0.95 || got.Cost >= got.EqualCost {
		t.Errorf("got %+v, want 7 slices within the SLA in 95%% of 200 rounds, and cheaper than an equal split", got)
	}
}

func TestTheStoryIsToldAndTheServiceStaysUp(t *testing.T) {
	t.Parallel()
	r := start(t, demo.Options{})
	r.await("go on learning")
	for _, pattern := range []string{
		`(?s)the radio fades.*monitor +\S+ ALARM.*the radio recovers`,
		`(?s)the radio fades.*split +\S+ .*ran`,
		`\| +misses: `,
	} {
		if !regexp.MustCompile(pattern).MatchString(r.account()) {
			t.Errorf("the account does not match %s", pattern)
		}
	}

	curl := regexp.MustCompile(`curl ` + r.url + `/api/v1/(\S+) -d '(.*)'`).FindStringSubmatch(r.account())
	if curl == nil {
		t.Fatal("the account has no curl line")
	}
	r.call(http.MethodPost, curl[1], curl[2], http.StatusCreated)
	r.await("added mine")
	r.call(http.MethodDelete, "slices/demo-1", "", http.StatusAccepted)
	r.await("deleted factory-arms")

	r.stop()
	got := r.wait()
	_, summary, _ := strings.Cut(r.account(), "Summary of")
	if !strings.Contains(summary, "mine") || strings.Contains(summary, "factory-arms") {
		t.Error("the summary does not follow the viewer's changes")
	}
	// The fade comes unannounced, so an honest count has misses.
	if got.Rounds <= 200 || got.WithinSLA == 1 {
		t.Errorf("got %+v, want more than 200 rounds, and some outside the SLA", got)
	}
}

func TestControlsWorkOnANetworkWithoutTheirKindOfDomain(t *testing.T) {
	t.Parallel()
	r := start(t, demo.Options{ScenarioFile: scenarioFile(t, `
slaMs: [20]
domains: [{name: edge, kind: core, latency: "max(x, 7)", cost: "7 / max(x, 7)"}]`)})
	r.await("Round 0")
	// A pinned slice is not repaired, so its alarm lasts as long as the trouble.
	r.call(http.MethodPut, "slices/demo-1/pin", `{"pins": [{"direction": "dl", "domain": "edge", "targetMs": 18}]}`, http.StatusOK)

	for _, name := range []string{"fade", "congestion", "outage"} {
		r.call(http.MethodPut, "demo/"+name, `{"active": true}`, http.StatusOK)
		if state := r.call(http.MethodGet, "demo", "", http.StatusOK); strings.Count(state, `"domain":"edge","active":true`) != 1 {
			t.Errorf("with %s on, the state is %s", name, state)
		}
		open := func() bool { return strings.Contains(r.call(http.MethodGet, "alarms", "", http.StatusOK), "raisedAt") }
		testenv.Eventually(t, name+" raises an alarm", open)
		r.call(http.MethodPut, "demo/"+name, `{"active": false}`, http.StatusOK)
		testenv.Eventually(t, "the end of "+name+" clears it", func() bool { return !open() })
	}
	r.await(`switched off: "Take the core down"`)

	r.call(http.MethodPut, "demo/flood", `{"active": true}`, http.StatusNotFound)
	for _, body := range []string{``, `{}`, `{"active": null}`, `{"active": "yes"}`, `{"active": true, "for": 3}`} {
		r.call(http.MethodPut, "demo/fade", body, http.StatusBadRequest)
	}
}

func TestASummarySoonAfterAChangeSaysSo(t *testing.T) {
	t.Parallel()
	file := scenarioFile(t, `
slaMs: [20]
domains: [{name: core, kind: core, latency: x, cost: 1 / x}]
changes: [{round: 5, domain: core, cost: 2 / x}]`)
	for rounds, want := range map[int]bool{4: false, 10: true, 45: false} {
		r := start(t, demo.Options{ScenarioFile: file, Rounds: rounds})
		r.wait()
		if got := strings.Contains(r.account(), "The network changed in round 5."); got != want {
			t.Errorf("after %d rounds, the summary tells of the change: %t, want %t", rounds, got, want)
		}
	}

	r := start(t, demo.Options{Epoch: demo.DefaultEpoch})
	r.await("Round 0")
	r.call(http.MethodPut, "demo/outage", `{"active": true}`, http.StatusOK)
	r.await("switched on")
	r.stop()
	r.wait()
	if !strings.Contains(r.account(), "The network changed in round") {
		t.Error("the summary does not tell of the viewer's change")
	}
}

func TestAnSLAThatCannotBeMetIsCountedAsMissed(t *testing.T) {
	t.Parallel()
	r := start(t, demo.Options{Rounds: 10, ScenarioFile: scenarioFile(t, `
slaMs: [20]
reliability: 99.9
domains: [{name: ran, kind: ran, latency: x, cost: 1 / x, loss: "0.05"}]`)})
	if got := r.wait(); got.WithinSLA != 0 || got.EqualMisses != 1 || got.OptimumCost != 0 || !strings.Contains(r.account(), "lossy") {
		t.Errorf("got %+v, want no round within the SLA, and no optimum", got)
	}
}

func TestTheStoreIsRemovedHoweverTheDemoEnds(t *testing.T) {
	closed, pipe := io.Pipe()
	closed.Close()
	for name, c := range map[string]struct {
		opts    demo.Options
		wantErr string
	}{
		"by its rounds":        {opts: demo.Options{Rounds: 2}},
		"before it has begun":  {opts: demo.Options{Duration: time.Nanosecond}},
		"with no one to tell":  {demo.Options{Out: pipe}, "write the account"},
		"without its scenario": {demo.Options{ScenarioFile: "absent.yaml"}, "absent.yaml"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			t.Setenv("TMPDIR", dir)
			r := start(t, c.opts)
			<-r.done
			switch {
			case c.wantErr == "" && (r.err != nil || !strings.Contains(r.account(), "Summary of")):
				t.Errorf("ended with %v, want a summary", r.err)
			case c.wantErr != "" && (r.err == nil || !strings.Contains(r.err.Error(), c.wantErr)):
				t.Errorf("ended with %v, want an error about %q", r.err, c.wantErr)
			}
			if left, _ := os.ReadDir(dir); len(left) > 0 {
				t.Errorf("left %s behind", left[0].Name())
			}
		})
	}
}

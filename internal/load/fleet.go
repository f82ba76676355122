package load

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/time/rate"

	"github.com/odin-nsmf/nsmf/api"
)

const (
	// writers is how many creates or deletes are under way at once.
	writers = 32
	// readsPerSecond paces the probe of the API.
	readsPerSecond = 50
	throttledPause = 100 * time.Millisecond
)

// fleet is the slices that a run has created, oldest first.
type fleet struct {
	service     *service
	latenciesMs []float64
	made        atomic.Int64

	mu  sync.Mutex
	ids []string
}

func (f *fleet) size() int { return len(f.snapshot()) }

func (f *fleet) snapshot() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.ids
}

func (f *fleet) grow(ctx context.Context, n int) error { return repeat(ctx, n, f.create) }

func (f *fleet) clear(ctx context.Context) error { return repeat(ctx, f.size(), f.deleteOldest) }

func repeat(ctx context.Context, n int, work func(context.Context) error) error {
	group, stopped := errgroup.WithContext(ctx)
	group.SetLimit(writers)
	for i := 0; i < n && stopped.Err() == nil; i++ {
		// A create that is cut off would leave a slice that nobody deletes.
		group.Go(func() error { return work(context.WithoutCancel(ctx)) })
	}
	return errors.Join(group.Wait(), context.Cause(ctx))
}

func (f *fleet) create(ctx context.Context) error {
	n := f.made.Add(1)
	request := api.SliceRequest{
		Name: fmt.Sprintf("load-%d", n), Force: true,
		Profile: json.RawMessage(fmt.Sprintf(`{"dLLatency": %g}`, f.latenciesMs[n%int64(len(f.latenciesMs))])),
	}
	for {
		reply, err := f.service.CreateSliceWithResponse(ctx, nil, request)
		switch {
		case err != nil:
			return err
		case reply.StatusCode() == http.StatusTooManyRequests:
			time.Sleep(throttledPause)
		case reply.JSON201 == nil:
			return unexpected("create a slice", reply.HTTPResponse, reply.Body)
		default:
			f.mu.Lock()
			f.ids = append(f.ids, reply.JSON201.ID)
			f.mu.Unlock()
			return nil
		}
	}
}

func (f *fleet) deleteOldest(ctx context.Context) error {
	f.mu.Lock()
	id := f.ids[0]
	f.ids = f.ids[1:]
	f.mu.Unlock()
	for {
		reply, err := f.service.DeleteSliceWithResponse(ctx, id, nil)
		switch {
		case err != nil:
			return err
		case reply.StatusCode() == http.StatusTooManyRequests:
			time.Sleep(throttledPause)
		case reply.StatusCode() != http.StatusAccepted && reply.StatusCode() != http.StatusNotFound:
			return unexpected("delete a slice", reply.HTTPResponse, reply.Body)
		default:
			return nil
		}
	}
}

// churn replaces the oldest slices with new ones until it is stopped.
func (f *fleet) churn(ctx context.Context, perSecond float64) (stop func() error) {
	return pace(ctx, perSecond, writers, func(ctx context.Context) error {
		if err := f.create(ctx); err != nil {
			return err
		}
		return f.deleteOldest(ctx)
	})
}

// probe reads slices at random until it is stopped. Reads overlap, so that a stall counts for every read that it would delay.
func (f *fleet) probe(ctx context.Context) (stop func() (Latency, error)) {
	var mu sync.Mutex
	var times []time.Duration
	stopReads := pace(ctx, readsPerSecond, readsPerSecond, func(ctx context.Context) error {
		ids, began := f.snapshot(), time.Now()
		reply, err := f.service.GetSliceWithResponse(ctx, ids[rand.IntN(len(ids))])
		if err != nil {
			return err
		}
		if reply.StatusCode() == http.StatusNotFound || reply.StatusCode() == http.StatusTooManyRequests {
			return nil // replaced meanwhile, or never looked up
		}
		if reply.JSON200 == nil {
			return unexpected("read a slice", reply.HTTPResponse, reply.Body)
		}
		mu.Lock()
		defer mu.Unlock()
		times = append(times, time.Since(began))
		return nil
	})
	return func() (Latency, error) {
		if err := stopReads(); err != nil || len(times) == 0 {
			return Latency{}, err
		}
		slices.Sort(times)
		return Latency{P50Seconds: times[len(times)/2].Seconds(), P99Seconds: times[len(times)*99/100].Seconds()}, nil
	}
}

// pace starts work at a steady rate until it is stopped or work fails. Work under way is never cut off.
func pace(ctx context.Context, perSecond float64, atOnce int, work func(context.Context) error) (stop func() error) {
	paced, cancel := context.WithCancel(ctx)
	group, paced := errgroup.WithContext(paced)
	group.SetLimit(atOnce + 1)
	group.Go(func() error {
		for limiter := rate.NewLimiter(rate.Limit(perSecond), 1+int(perSecond/readsPerSecond/2)); limiter.Wait(paced) == nil; {
			group.Go(func() error { return work(context.WithoutCancel(ctx)) })
		}
		return nil
	})
	return func() error {
		cancel()
		return group.Wait()
	}
}

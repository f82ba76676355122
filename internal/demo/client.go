package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/odin-nsmf/nsmf/api"
)

const (
	// maxFollowed is the number of slices, oldest first, that the account covers.
	maxFollowed = 100
	// recentItems is how many alarms or decisions are read at a time.
	recentItems = 50
)

// client is the demo's view of the service.
type client struct {
	api       *api.Client
	transport *http.Transport
}

func newClient(url string) client {
	// Its own transport ignores any proxy that the environment names.
	transport := &http.Transport{}
	return client{api: &api.Client{Server: url + "/", Client: &http.Client{Transport: transport}}, transport: transport}
}

func (c client) close() { c.transport.CloseIdleConnections() }

// create forces the slice, since a scenario may hold an SLA that cannot be met.
func (c client) create(ctx context.Context, name string, slaMs, reliability float64) (api.Slice, error) {
	profile, err := json.Marshal(struct {
		Latency     float64 `json:"dLLatency"`
		Reliability float64 `json:"dLReliability,omitempty"`
	}{slaMs, reliability})
	if err != nil {
		return api.Slice{}, err
	}
	return decode[api.Slice](c.api.CreateSlice(ctx, nil, api.SliceRequest{Name: name, Profile: profile, Force: true})) //nolint:bodyclose // decode closes it
}

func (c client) slices(ctx context.Context) (api.SliceList, error) {
	return decode[api.SliceList](c.api.ListSlices(ctx, &api.ListSlicesParams{Limit: new(maxFollowed)})) //nolint:bodyclose // decode closes it
}

func (c client) alarms(ctx context.Context) (api.AlarmList, error) {
	params := &api.ListAlarmsParams{IncludeCleared: new(true), Limit: new(recentItems)}
	return decode[api.AlarmList](c.api.ListAlarms(ctx, params)) //nolint:bodyclose // decode closes it
}

func (c client) decisions(ctx context.Context, id string) (api.DecisionList, error) {
	return decode[api.DecisionList](c.api.ListDecisions(ctx, id, &api.ListDecisionsParams{Limit: new(recentItems)})) //nolint:bodyclose // decode closes it
}

// problemError is the service's refusal of a request.
type problemError api.Problem

func (p *problemError) Error() string { return p.Detail }

func decode[T any](response *http.Response, err error) (T, error) {
	var reply T
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	if response.StatusCode < http.StatusMultipleChoices {
		err = json.NewDecoder(response.Body).Decode(&reply)
		return reply, err
	}
	problem := &problemError{}
	if err := json.NewDecoder(response.Body).Decode(problem); err != nil {
		return reply, fmt.Errorf("the service answered %s", response.Status)
	}
	return reply, problem
}

package demo

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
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

// create uses the 3GPP API, where the caller chooses the id. The simulator draws a
// slice's noise and scale from its id, so a seed would not repeat them otherwise.
// It forces the slice, since a scenario may hold an SLA that cannot be met.
func (c client) create(ctx context.Context, id, name string, slaMs, reliability float64) (api.Slice, error) {
	type profile struct {
		Latency     float64 `json:"dLLatency"`
		Reliability float64 `json:"dLReliability,omitempty"`
	}
	type attributes struct {
		Name     string    `json:"userLabel"`
		State    string    `json:"administrativeState"`
		Profiles []profile `json:"serviceProfileList"`
	}
	body, err := json.Marshal(struct {
		ID         string     `json:"id"`
		Attributes attributes `json:"attributes"`
	}{id, attributes{name, "UNLOCKED", []profile{{slaMs, reliability}}}})
	if err != nil {
		return api.Slice{}, err
	}
	url := c.api.Server + "3GPPManagement/ProvMnS/v19/SubNetwork=1/NetworkSlice=" + id + "?force=true"
	request, err := http.NewRequestWithContext(ctx, http.MethodPut, url, bytes.NewReader(body))
	if err != nil {
		return api.Slice{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	if _, err := decode[struct{}](c.api.Client.Do(request)); err != nil { //nolint:bodyclose // decode closes it
		return api.Slice{}, err
	}
	return decode[api.Slice](c.api.GetSlice(ctx, id)) //nolint:bodyclose // decode closes it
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
type problemError struct {
	status int
	cause  string
}

func (p *problemError) Error() string { return p.cause }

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
	var words struct{ Detail, Title string }
	_ = json.NewDecoder(response.Body).Decode(&words) // without them, the status has to do
	return reply, &problemError{response.StatusCode, cmp.Or(words.Detail, words.Title, response.Status)}
}

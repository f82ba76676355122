package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// client is the generated client, with short forms that fail the test on an error.
type client struct {
	*api.ClientWithResponses
	url string
}

func newClient(t *testing.T, url string) client {
	t.Helper()
	generated, err := api.NewClientWithResponses(url, api.WithHTTPClient(&http.Client{Timeout: time.Minute}))
	if err != nil {
		t.Fatal(err)
	}
	return client{generated, url}
}

func latencyProfile(ms float64) json.RawMessage {
	return json.RawMessage(fmt.Sprintf(`{"dLLatency": %g}`, ms))
}

func (c client) create(t *testing.T, name string, latencyMs float64) api.Slice {
	t.Helper()
	reply, err := c.CreateSliceWithResponse(t.Context(), nil, api.SliceRequest{Name: name, Profile: latencyProfile(latencyMs)})
	if err != nil {
		t.Fatal(err)
	}
	if reply.JSON201 == nil {
		t.Fatalf("create: %s: %s", reply.Status(), reply.Body)
	}
	return *reply.JSON201
}

// get reads a slice, or gives nil for one that is gone.
func (c client) get(t *testing.T, id string) *api.Slice {
	t.Helper()
	reply, err := c.GetSliceWithResponse(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	if reply.JSON200 == nil && reply.StatusCode() != http.StatusNotFound {
		t.Fatalf("get: %s: %s", reply.Status(), reply.Body)
	}
	return reply.JSON200
}

// await reads a slice until done accepts it.
func (c client) await(t *testing.T, id, what string, done func(api.Slice) bool) (s api.Slice) {
	t.Helper()
	testenv.Eventually(t, what, func() bool {
		read := c.get(t, id)
		if read == nil {
			t.Fatalf("the slice vanished before %s", what)
		}
		s = *read
		return done(s)
	})
	return s
}

// list reads every slice, page by page.
func (c client) list(t *testing.T) (all []api.Slice) {
	t.Helper()
	for params := (api.ListSlicesParams{}); ; {
		reply, err := c.ListSlicesWithResponse(t.Context(), &params)
		if err != nil {
			t.Fatal(err)
		}
		if reply.JSON200 == nil {
			t.Fatalf("list: %s: %s", reply.Status(), reply.Body)
		}
		all = append(all, reply.JSON200.Items...)
		if reply.JSON200.Next == "" {
			return all
		}
		params.Cursor = &reply.JSON200.Next
	}
}

func (c client) remove(t *testing.T, id string) {
	t.Helper()
	reply, err := c.DeleteSliceWithResponse(t.Context(), id, nil)
	if err != nil {
		t.Fatal(err)
	}
	if reply.StatusCode() != http.StatusAccepted {
		t.Fatalf("delete: %s: %s", reply.Status(), reply.Body)
	}
}

func (c client) metrics(t *testing.T) string {
	t.Helper()
	reply, err := c.GetMetricsWithResponse(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return string(reply.Body)
}

// metric sums the series whose lines begin with prefix.
func (c client) metric(t *testing.T, prefix string) (sum float64) {
	t.Helper()
	for line := range strings.Lines(c.metrics(t)) {
		if strings.HasPrefix(line, prefix) {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndex(line, " "):]), 64)
			if err != nil {
				t.Fatal(err)
			}
			sum += value
		}
	}
	return sum
}

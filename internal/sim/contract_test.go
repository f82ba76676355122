package sim

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

type request struct {
	method, path, contentType, body string
}

func (r request) sendTo(d *NSSMF) *httptest.ResponseRecorder {
	call, reply := httptest.NewRequest(r.method, r.path, strings.NewReader(r.body)), httptest.NewRecorder()
	call.Header.Set("Content-Type", r.contentType)
	d.ServeHTTP(reply, call)
	return reply
}

// record makes the client's calls on a domain, and returns each with its reply.
func record(t *testing.T, n *Network, domain int, calls func(caller)) (requests []request, replies [][]byte) {
	t.Helper()
	c := connect(t, n, domain)
	var err error
	c.Client, err = nssmfclient.New(n.Domains()[domain], nssmfclient.Options{Transport: roundTripper(func(r *http.Request) (*http.Response, error) {
		body, _ := io.ReadAll(r.Body)
		sent := request{r.Method, r.URL.EscapedPath(), r.Header.Get("Content-Type"), string(body)}
		reply := sent.sendTo(c.domain)
		requests, replies = append(requests, sent), append(replies, bytes.Clone(reply.Body.Bytes()))
		return reply.Result(), nil
	})})
	must(t, err)
	calls(c)
	return requests, replies
}

func TestBreachesOfTheContractAreRefused(t *testing.T) {
	type edit struct {
		from, to string
		status   int
		says     string
	}
	for domain, edits := range [][]edit{
		{
			{"application/json", "text/plain", 415, "application/json"},
			{"PUT", "PATCH", 415, "merge-patch"},
			{"PUT", "POST", 405, "POST"},
			{"v19", "v18", 404, "no such"},
			{`"id":"a-ran"`, `"id":"b-ran"`, 400, "id must be a-ran"},
			{`{"id"`, `{{"id"`, 400, "not JSON"},
			{"dLLatency", "dlLatency", 400, "dlLatency is not a known"},
			{":14.2", `:"14.2"`, 400, "dLLatency must be of type number"},
			{":14.2", ":0", 400, "dLLatency must be a latency"},
			{`"dLLatency":14.2`, "", 400, "must have dLLatency"},
			{":14.2", `:14.2,"dLThptPerSlice":{}`, 400, "dLThptPerSlice is not a known"},
			{":14.2", `:14.2,"dLMaxPktSize":{"maxsize":1}`, 400, "integer"},
			{":14.2", `:14.2,"maxNumberOfPDUSessions":1`, 400, "not a known"},
			{"rANSlice", "cNSlice", 400, "cNSliceSubnetProfile"},
			{"RAN_", "CN_", 400, "RAN_SLICESUBNET"},
			{"UNLOCKED", "unlocked", 400, "administrativeState"},
			{`"mnc":"01"`, `"mnc":1`, 400, "mnc"},
			{`"sst":1`, `"sst":256`, 400, "sst"},
			{`"sst":1`, `"sst":1,"sd":"A"`, 400, "sd"},
		},
		{
			{"application/yang-data+json", "application/json", 415, "yang-data"},
			{"PUT", "PATCH", 405, "PATCH"},
			{`"id":"a-transport"`, `"id":"b"`, 400, "id must be"},
			{`"14200"`, `"0"`, 400, "bound must be a latency"},
			{`"14200"`, `14200`, 400, "bound must be a string"},
			{`"14200"`, `"14.2"`, 400, "whole number"},
			{"microseconds", "us", 400, "metric-unit"},
			{"one-way", "two-way", 400, "metric-type"},
			{"metric-bound", "metric-bounds", 400, "metric-bounds is not a known"},
			{`"id":"dl"`, `"id":"down"`, 400, "dl or ul"},
			{`sender-sdp":"a-transport-core"`, `sender-sdp":"a-transport-ran"`, 400, "different SDPs"},
			{`sender-sdp":"a-transport-core"`, `sender-sdp":"x"`, 400, "p2p-sender-sdp"},
		},
	} {
		n := newTestNetwork(t, exact, Options{})
		d := n.domains[domain]
		requests, _ := record(t, n, domain, func(c caller) { must(t, c.create("a", 14_200)) })
		good := requests[len(requests)-1]
		d.Restart()
		for _, e := range edits {
			change := strings.NewReplacer(e.from, e.to).Replace
			reply := request{change(good.method), change(good.path), change(good.contentType), change(good.body)}.sendTo(d)
			if reply.Code != e.status || !strings.Contains(reply.Body.String(), e.says) || !json.Valid(reply.Body.Bytes()) {
				t.Errorf("%s for %s: got %d %s, want %d and %q", e.to, e.from, reply.Code, reply.Body, e.status, e.says)
			}
		}
		equal(t, "subnets", len(d.Subnets()), 0)
		equal(t, "violations", d.Counters().Violations, int64(len(edits)))
	}
}

func TestAttributeNamesAreTheOfficialOnes(t *testing.T) {
	schemas := testenv.Schemas(t)
	official := map[config.Kind][]string{
		config.RAN:  schemas.Attributes(t, "TS28541_SliceNrm.yaml", "RANSliceSubnetProfile"),
		config.Core: schemas.Attributes(t, "TS28541_SliceNrm.yaml", "CNSliceSubnetProfile"),
	}
	samples := map[string]string{"number": "1.5", "integer": "1", "object": "{}", "array": "[]"}
	for _, name := range slices.Concat(official[config.RAN], official[config.Core], schemas.Attributes(t, "TS28541_SliceNrm.yaml", "ServiceProfile")) {
		for kind, schema := range map[config.Kind]string{config.RAN: "RANSliceSubnetProfile", config.Core: "CNSliceSubnetProfile"} {
			equal(t, fmt.Sprint(kind, " takes ", name), attributeType(name, kind) != "", slices.Contains(official[kind], name))
			if sample := samples[attributeType(name, kind)]; sample != "" {
				schemas.Validate(t, "TS28541_SliceNrm.yaml", schema, fmt.Appendf(nil, "{%q: %s}", name, sample))
			}
		}
	}
}

func feedbackOperation(t *testing.T, path string) *openapi3.Operation {
	t.Helper()
	spec, err := openapi3.NewLoader().LoadFromFile(filepath.Join(testenv.Root(t), "api", "feedback.yaml"))
	must(t, err)
	must(t, spec.Validate(t.Context()))
	return spec.Paths.Value(path).Post
}

func conforms(schema *openapi3.SchemaRef, document []byte) error {
	var value any
	if err := json.Unmarshal(document, &value); err != nil {
		return err
	}
	return schema.Value.VisitJSON(value)
}

func TestClientAndSimulatorKeepToTheFeedbackSpecification(t *testing.T) {
	n := newTestNetwork(t, exact, Options{})
	must(t, connect(t, n, 1).Create(t.Context(), connect(t, n, 1).subnet("a", 9_000, 5_000)))
	requests, replies := record(t, n, 1, func(c caller) {
		c.poll()
		equal(t, "samples", len(c.poll("a", "gone").Samples), 2)
	})
	operation := feedbackOperation(t, requests[0].path)
	query, feedback := operation.RequestBody.Value.Content[requests[0].contentType].Schema, operation.Responses.Status(200).Value.Content[jsonType].Schema
	// The file lets a domain add names. Ours must add none.
	feedback.Value.WithoutAdditionalProperties().Properties["samples"].Value.Items.Value.WithoutAdditionalProperties()
	for i, r := range requests {
		equal(t, "method", r.method, http.MethodPost)
		must(t, conforms(query, []byte(r.body)))
		must(t, conforms(feedback, replies[i]))
	}

	many := func(count int) string { return `{"subnets":["a"` + strings.Repeat(`,"a"`, count-1) + `]}` }
	for _, body := range []string{`{}`, `[]`, `{"subnets":null}`, `{"Subnets":[]}`, `{"subnets":[1]}`, `{"subnets":[],"x":[]}`, many(1000), many(1001)} {
		reply := request{http.MethodPost, requests[0].path, jsonType, body}.sendTo(n.domains[1])
		equal(t, fmt.Sprintf("%.30s is served", body), reply.Code == http.StatusOK, conforms(query, []byte(body)) == nil)
	}
}

func TestClientNeedsWhatTheFeedbackSpecificationRequires(t *testing.T) {
	content := feedbackOperation(t, "/feedback/v1/query").Responses.Status(200).Value.Content[jsonType]
	schema := content.Schema.Value.Properties["samples"].Value.Items.Value
	example := content.Example.(map[string]any)["samples"].([]any)[0].(map[string]any)
	client, err := nssmfclient.New(config.DefaultDomain("ran", config.RAN, "http://ran.invalid"), nssmfclient.Options{
		Transport: roundTripper(func(*http.Request) (*http.Response, error) {
			reply := httptest.NewRecorder()
			must(t, json.NewEncoder(reply).Encode(content.Example))
			return reply.Result(), nil
		}),
	})
	must(t, err)
	for name := range schema.Properties {
		value := example[name]
		delete(example, name)
		var feedback nssmfclient.Feedback
		must(t, client.Poll(t.Context(), []string{"robots-ran", "cameras-ran"}, &feedback))
		equal(t, "dropped without "+name, feedback.Dropped == 1, slices.Contains(schema.Required, name))
		equal(t, "unknown", len(feedback.Unknown), 1)
		example[name] = value
	}
}

// BenchmarkFeedback serves full queries out of 100,000 subnets.
func BenchmarkFeedback(b *testing.B) {
	n := newTestNetwork(b, noisy, Options{})
	d := n.domains[0]
	var queries []request
	for batch := range 100 {
		ids := make([]string, maxQuerySubnets)
		for i := range ids {
			ids[i] = fmt.Sprintf("%018d%018d-ran", batch, i)
			d.carryOut(n.lock(), push{method: http.MethodPut, id: ids[i], targets: &[2]int64{14_200}})
			n.unlock()
		}
		body, _ := json.Marshal(map[string][]string{"subnets": ids})
		queries = append(queries, request{http.MethodPost, "/feedback/v1/query", jsonType, string(body)})
	}
	for i := 0; b.Loop(); i++ {
		queries[i%len(queries)].sendTo(d)
	}
	b.ReportMetric(float64(d.Counters().Samples)/b.Elapsed().Seconds(), "samples/s")
}

func TestTheManualsExamplesKeepTheContract(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "domains.md"))
	must(t, err)
	blocks := func(language string) [][][]byte {
		return regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(page, -1)
	}
	n, messages := newTestNetwork(t, exact, Options{}), blocks("json")
	for domain, put := range map[string]request{
		"core":      {http.MethodPut, provMnSPrefix + "robots-core", jsonType, string(messages[0][1])},
		"transport": {http.MethodPut, restconfPrefix + "robots-transport", yangType, string(messages[1][1])},
	} {
		equal(t, domain, put.sendTo(n.Domain(domain)).Code, http.StatusCreated)
	}
	must(t, conforms(feedbackOperation(t, "/feedback/v1/query").Responses.Status(200).Value.Content[jsonType].Schema, messages[2][1]))

	settings, err := config.Parse(blocks("yaml")[1][1])
	must(t, err)
	_, err = nssmfclient.New(settings.Domains[0], nssmfclient.Options{})
	must(t, err)
}

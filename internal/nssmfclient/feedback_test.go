package nssmfclient

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const goodSample = `{"subnet": "a", "direction": "dl", "time": "2026-01-05T10:00:00.123456Z", "targetMs": 14.2, "latencyMs": 14.1, "cost": 0.49, "lossRatio": 0.0002}`

func TestOneBadSampleCostsOnlyItself(t *testing.T) {
	for _, c := range []struct {
		from, to string
		kept     bool
	}{
		{"14.1", "-0.5", true}, {"0.49", "0", true}, {"0.0002", "null", true}, {"456Z", "456+02:00", true},
		{`"a"`, `"\u0061"`, true}, {`"cost"`, `"extra": {"cost": [1, "]\""]}, "cost"`, true},
		{"14.1", "null", false}, {"14.1", "NaN", false}, {"14.1", "-Infinity", false}, {"14.1", "1e999", false},
		{"14.1", `"14.1"`, false}, {"0.49", "{}", false}, {"0.49", "true", false}, {"0.0002", "NaN", false},
		{"14.2", "0", false}, {`"dl"`, `"up"`, false}, {"2026-01-05T", "", false}, {`"a"`, `"b"`, false}, {`"a"`, "7", false},
		{goodSample, "null", false}, {goodSample, "[]", false},
	} {
		body := `{"samples": [` + goodSample + "," + strings.Replace(goodSample, c.from, c.to, 1) + "," + goodSample + `], "unknown": null}`
		var feedback Feedback
		must(t, inMemory(t, ranInMemory(), answer(200, body)).Poll(t.Context(), []string{"a"}, &feedback))
		equal(t, c.to+" is kept", feedback.Dropped == 0, c.kept)
		equal(t, c.to+" is counted", len(feedback.Samples)+feedback.Dropped, 3)
	}
}

func TestAUselessReplyYieldsNothing(t *testing.T) {
	whole := `{"samples": [` + goodSample + `], "unknown": ["a"]}`
	bodies := []string{
		"<html>", "[]", "null", `{"error": "busy"}`, `{"samples": {}}`, whole + whole,
		`{"samples": ` + strings.Repeat("[", 100_000), whole + strings.Repeat(" ", maxFeedbackReply),
	}
	for size := range len(whole) {
		bodies = append(bodies, whole[:size])
	}
	for _, body := range bodies {
		feedback := Feedback{Samples: make([]Sample, 1)}
		fails(t, inMemory(t, ranInMemory(), answer(200, body)).Poll(t.Context(), []string{"a"}, &feedback), Malformed, "query feedback")
		equal(t, "what is left", len(feedback.Samples)+len(feedback.Unknown), 0)
	}
}

type wireSample struct {
	Subnet    string          `json:"subnet"`
	Direction slice.Direction `json:"direction"`
	Time      time.Time       `json:"time"`
	TargetMs  float64         `json:"targetMs"`
	LatencyMs float64         `json:"latencyMs"`
	Cost      float64         `json:"cost"`
	Loss      float64         `json:"lossRatio,omitempty"`
	HasLoss   bool            `json:"-"`
}

type wireFeedback struct {
	Samples []wireSample `json:"samples"`
	Unknown []string     `json:"unknown"`
}

func TestFeedbackAgreesWithEncodingJSON(t *testing.T) {
	var feedback Feedback
	rapid.Check(t, func(t *rapid.T) {
		ids := rapid.SliceOfN(rapid.StringN(1, 8, -1), 1, 20).Draw(t, "ids")
		var query struct{ Subnets []string }
		if err := json.Unmarshal(encodeQuery(ids), &query); err != nil || !slices.Equal(query.Subnets, ids) {
			t.Fatalf("the query reads %q: %v", query.Subnets, err)
		}
		reply := wireFeedback{Unknown: rapid.SliceOf(rapid.SampledFrom(ids)).Draw(t, "unknown")}
		var want []Sample
		for _, id := range rapid.SliceOf(rapid.SampledFrom(ids)).Draw(t, "sampled") {
			number, loss := rapid.Float64(), rapid.Float64Range(0, 1).Draw(t, "loss")
			sample := wireSample{id, slice.Uplink, time.Unix(0, rapid.Int64().Draw(t, "time")).UTC(),
				rapid.Float64Min(0.001).Draw(t, "target"), number.Draw(t, "latency"), number.Draw(t, "cost"), loss, loss != 0}
			reply.Samples, want = append(reply.Samples, sample), append(want, Sample(sample))
		}
		body, _ := json.MarshalIndent(reply, "", "\t")
		feedback.reset()
		if err := decodeFeedback(body, ids, &feedback); err != nil || !slices.Equal(feedback.Samples, want) || !slices.Equal(feedback.Unknown, reply.Unknown) {
			t.Fatalf("%s\ngave %v and %q: %v", body, feedback.Samples, feedback.Unknown, err)
		}
	})
}

func FuzzScanner(f *testing.F) {
	f.Add([]byte(`{"samples": [` + goodSample + `], "unknown": ["a", "\"\u00e9"]}`))
	f.Add([]byte(`{"data": {"resultType": "vector", "result": [{"metric": {"subnet": "a", "nsmf_input": "0"}, "value": [1.5, "2"]}]}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		s := newScanner(data)
		if s.skip(); s.end() != nil && json.Valid(data) && bytes.Count(data, []byte("["))+bytes.Count(data, []byte("{")) <= maxDepth {
			t.Errorf("valid JSON was refused: %v", s.err)
		}
		_ = decodeFeedback(data, []string{"a"}, &Feedback{})
		_ = newPromResult(promQuery{inputs: 1}).decode(data, "subnet", "direction", func(id []byte) string { return string(id) })
	})
}

// fullBatch is a query of the largest size, and its answer.
func fullBatch() (ids []string, reply []byte) {
	var feedback wireFeedback
	for i := range maxQuerySubnets {
		ids = append(ids, fmt.Sprintf("%036d-ran", i))
		feedback.Samples = append(feedback.Samples, wireSample{
			Subnet: ids[i], Direction: slice.Downlink, Time: time.UnixMicro(1767607200123456 + int64(i)).UTC(),
			TargetMs: 14.201, LatencyMs: 14.1234567, Cost: 0.491234567,
		})
	}
	reply, _ = json.Marshal(feedback)
	return ids, reply
}

func TestDecodingAllocatesNothingForASample(t *testing.T) {
	ids, reply := fullBatch()
	slices.Reverse(ids[:100])
	var feedback Feedback
	allocations := testing.AllocsPerRun(3, func() {
		feedback.reset()
		must(t, decodeFeedback(reply, ids, &feedback))
	})
	equal(t, "samples", len(feedback.Samples), len(ids))
	if allocations > 10 {
		t.Errorf("%d samples took %g allocations", len(ids), allocations)
	}
}

// BenchmarkPoll fetches 1,000 samples over loopback, beside the plain way of
// doing so. Both include the server's share.
func BenchmarkPoll(b *testing.B) {
	ids, reply := fullBatch()
	client := connect(b, config.RAN, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = w.Write(reply)
	}, nil)
	b.Run("client", func(b *testing.B) {
		b.ReportAllocs()
		var feedback Feedback
		for b.Loop() {
			must(b, client.Poll(b.Context(), ids, &feedback))
		}
	})
	b.Run("encoding-json", func(b *testing.B) {
		b.ReportAllocs()
		var feedback wireFeedback
		for b.Loop() {
			query, _ := json.Marshal(map[string][]string{"subnets": ids})
			response, err := http.Post(client.domain.base, jsonType, bytes.NewReader(query))
			must(b, err)
			body, err := io.ReadAll(response.Body)
			must(b, err)
			must(b, response.Body.Close())
			must(b, json.Unmarshal(body, &feedback))
		}
	})
}

func BenchmarkUpdate(b *testing.B) {
	client := connect(b, config.RAN, answer(http.StatusNoContent, ""), nil)
	b.ReportAllocs()
	for b.Loop() {
		must(b, client.Update(b.Context(), someSubnet()))
	}
}

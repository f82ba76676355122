package mns_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/mns"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// stored serves a store of slices s0, s1, …, each with an alarm, numbered from
// 1. Nothing drives them, so what is read stands still.
func stored(t testing.TB, count int) (http.Handler, *slicestore.Store) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	cfg, log := config.Default(), zap.NewNop()
	cfg.Store.URL = "sqlite:" + filepath.Join(t.TempDir(), "nsmf.db")
	for _, kind := range []config.Kind{config.RAN, config.Transport, config.Core} {
		cfg.Domains = append(cfg.Domains, config.DefaultDomain(string(kind), kind, "http://never.invalid"))
	}
	store, err := slicestore.Open(t.Context(), cfg.Store, log)
	must(err)
	t.Cleanup(func() { _ = store.Close() })
	now := time.Now()
	must(store.Write(t.Context(), func(tx *slicestore.Tx) error {
		for i := range count {
			s := slice.Slice{ID: fmt.Sprint("s", i), Policy: "equal", Phase: slice.PhaseProvisioned, Version: 1, CreatedAt: now, UpdatedAt: now}
			s.Profile = slice.Profile{DLLatencyMs: 30}.Complete(slice.Profile{}, slice.PLMN{MCC: "001", MNC: "01"}, func() string { return fmt.Sprintf("%06X", i) })
			if err := tx.InsertSlice(s, ""); err != nil {
				return err
			}
			breach := []event.Condition{{Kind: event.SLABreached, Severity: event.Major, Detail: "too slow"}}
			if err := notify.SetAlarms(tx, event.Subject{SliceID: s.ID}, "", now, breach); err != nil {
				return err
			}
		}
		return nil
	}))
	o, err := orchestrator.New(t.Context(), orchestrator.Options{Config: cfg, Store: store, Log: log, Metrics: prometheus.NewRegistry()})
	must(err)
	n, err := notify.New(store, cfg.Notifications, cfg.Limits, mns.RenderNotification, o.Holds, log, prometheus.NewRegistry())
	must(err)
	router := chi.NewRouter()
	router.Mount("/3GPPManagement", mns.New(o, n, store, log))
	return router, store
}

func serveStored(t *testing.T, count int) consumer {
	t.Helper()
	schemas(t)
	handler, _ := stored(t, count)
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return consumer{t, server.URL}
}

func ids(objects []document) string {
	var names []string
	for _, object := range objects {
		names = append(names, object.at("id").String())
	}
	return strings.Join(names, " ")
}

func TestScopes(t *testing.T) {
	oss := serveStored(t, 1)
	const children = "s0 s0:top s0-ran s0-transport s0-core 1"
	asJSON := "scope=" + url.QueryEscape(`{"scopeType": "BASE_NTH_LEVEL", "scopeLevel": 1}`)
	for query, want := range map[string]string{
		"":                                      "1",
		"scopeType=BASE_ONLY":                   "1",
		"scopeType=BASE_SUBTREE&scopeLevel=0":   "1",
		"scopeType=BASE_NTH_LEVEL&scopeLevel=0": "1",
		"scopeType=BASE_NTH_LEVEL&scopeLevel=2": "",
		"scopeType=BASE_NTH_LEVEL&scopeLevel=1": children,
		asJSON:                                  children,
		"scopeType=BASE_SUBTREE&scopeLevel=5":   "1 " + children,
		"scopetype=base-all":                    "1 " + children,
		"scope=BASE_ALL&attributes=":            "1 " + children,
		"scope=BASE_ALL&attributes=serviceProfileList,numOfAlarmRecords": "1 s0 1",
	} {
		if got := ids(oss.get(root+"?"+query, flat).items()); got != want {
			t.Errorf("?%s: got %q, want %q", query, got, want)
		}
	}
	nested := oss.get(root + "?" + asJSON)
	if got := ids(slices.Concat(nested.at("NetworkSlice").items(), nested.at("NetworkSliceSubnet").items(), nested.at("AlarmList").items())); got != children {
		t.Errorf("nested: got %q, want %q", got, children)
	}
	nested.want(t, "NetworkSliceSubnet/1/attributes/sliceProfileList/0/rANSliceSubnetProfile/dLLatency", "10")
}

func TestSelection(t *testing.T) {
	oss := serveStored(t, 2)
	const s0 = root + "/NetworkSlice=s0?"
	for path, want := range map[string]string{
		s0 + "attributes=":   "null",
		s0 + "attributes=id": "null",
		s0 + "attributes=operationalState,administrativestate":                               `{"administrativeState":"UNLOCKED","operationalState":"ENABLED"}`,
		s0 + "attributes=operationalState&attributes=operationalState":                       `{"operationalState":"ENABLED"}`,
		s0 + "fields=/attributes/serviceProfileList/0/dLLatency":                             `{"serviceProfileList":[{"dLLatency":30}]}`,
		s0 + "fields=/attributes/serviceProfileList/1/dLLatency":                             "null",
		s0 + "fields=serviceProfileList/plmnInfoList/snssai/sst&attributes=operationalState": `{"operationalState":"ENABLED","serviceProfileList":[{"plmnInfoList":[{"snssai":{"sst":1}}]}]}`,
		alarms + "?attributes=numOfAlarmRecords":                                             `{"numOfAlarmRecords":2}`,
		alarms + "?fields=/attributes/alarmRecords/2/objectInstance":                         `{"alarmRecords":{"2":{"objectInstance":"SubNetwork=1,NetworkSlice=s1"}}}`,
	} {
		oss.get(path).want(t, "attributes", want)
	}
}

func TestAcknowledging(t *testing.T) {
	oss := serveStored(t, 2)
	records := func(members string) string { return `{"attributes": {"alarmRecords": {` + members + `}}}` }
	const first, ack = "attributes/alarmRecords/1/", `"1": {"ackState": "acknowledged"}`
	for body, status := range map[string]int{
		records(ack + `, "9": {"ackState": "ACKNOWLEDGED"}`):       http.StatusNotFound,
		records(ack + `, "2": {"perceivedSeverity": "CLEARED"}`):   http.StatusForbidden,
		records(ack + `, "2": null`):                               http.StatusForbidden,
		records(ack + `, "2": {"ackUserId": "noc"}`):               http.StatusBadRequest,
		records(ack + `, "2": {"ackState": "SEEN"}`):               http.StatusBadRequest,
		`{"attributes": {"alarmRecords": [1]}}`:                    http.StatusBadRequest,
		`{"attributes": {"administrativeState": "LOCKED"}}`:        http.StatusForbidden,
		`[{"op": "remove", "path": "/attributes/alarmRecords/1"}]`: http.StatusForbidden,
		`[{"op": "remove", "path": "/attributes/alarmRecords"}]`:   http.StatusForbidden,
	} {
		oss.do(status, http.MethodPatch, alarms, body)
	}
	oss.get(alarms).want(t, first+"ackState", "UNACKNOWLEDGED")

	oss.do(http.StatusNoContent, http.MethodPatch, alarms, records(`"1": {"ackState": "ACKNOWLEDGED", "ackSystemId": "oss"}`))
	oss.get(alarms).want(t, first+"ackState", "ACKNOWLEDGED", first+"ackUserId", "oss", "attributes/alarmRecords/2/ackState", "UNACKNOWLEDGED")
	oss.do(http.StatusNoContent, http.MethodPatch, alarms, `[{"op": "replace", "path": "/attributes/alarmRecords/1/ackState", "value": "UNACKNOWLEDGED"}]`)
	oss.get(alarms).want(t, first+"ackState", "UNACKNOWLEDGED", first+"ackTime", "null")
}

// sink takes an answer without keeping it.
type sink struct {
	*httptest.ResponseRecorder
	onWrite func(chunk []byte)
}

func (s sink) Write(chunk []byte) (int, error) {
	s.onWrite(chunk)
	return len(chunk), nil
}

func readAll(handler http.Handler, onWrite func([]byte)) {
	handler.ServeHTTP(sink{httptest.NewRecorder(), onWrite}, httptest.NewRequest(http.MethodGet, root+"?scopeType=BASE_ALL", nil))
}

func TestALargeTreeIsStreamedWholeOrBrokenOff(t *testing.T) {
	const count = 520
	handler, store := stored(t, count)
	var text []byte
	readAll(handler, func(chunk []byte) {
		if text = append(text, chunk...); len(chunk) > 70<<10 {
			t.Errorf("a chunk has %d bytes", len(chunk))
		}
	})
	tree := decode(t, text)
	records, _ := tree.at("AlarmList/0/attributes/alarmRecords").value.(map[string]any)
	got := []int{len(tree.at("NetworkSlice").items()), len(tree.at("NetworkSliceSubnet").items()), len(records)}
	if !slices.Equal(got, []int{count, 4 * count, count}) {
		t.Errorf("%d slices gave these numbers of slices, subnets and alarms: %v", count, got)
	}
	tree.want(t, "AlarmList/0/attributes/numOfAlarmRecords", fmt.Sprint(count))

	defer func() {
		if cause := recover(); cause != any(http.ErrAbortHandler) {
			t.Errorf("with the store closed midway, the handler ended with %v", cause)
		}
	}()
	readAll(handler, func([]byte) { _ = store.Close() })
}

// BenchmarkScopedRead shows that the heap in use does not grow with the answer.
func BenchmarkScopedRead(b *testing.B) {
	for _, count := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			handler, _ := stored(b, count)
			runtime.GC()
			var size, peak uint64
			var memory runtime.MemStats
			for b.Loop() {
				size = 0
				readAll(handler, func(chunk []byte) {
					runtime.ReadMemStats(&memory)
					size, peak = size+uint64(len(chunk)), max(peak, memory.HeapAlloc)
				})
			}
			b.ReportMetric(float64(size)/1e6, "answer-MB")
			b.ReportMetric(float64(peak)/1e6, "peak-heap-MB")
		})
	}
}

package server_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func TestEveryOperationMatchesTheOpenAPIFile(t *testing.T) {
	t.Parallel()
	c := start(t)
	readService(c)
	created := c.create(`{"name": "robots", "profile": {"dLLatency": 30, "uLLatency": 50, "dLReliability": 99.9, "x": {"y": [null, 1]}}}`)
	readLearning(c, created.ID)
	steer(c, pathOf(created.ID))
	refuseTheInfeasible(c, pathOf(created.ID))
	handleAlarm(c)
	subscribe(c)

	if s := decode[api.Slice](c.do("DELETE", pathOf(created.ID), ""), 202); s.State != api.StateDeleting {
		t.Errorf("a deleted slice is %s", s.State)
	}
	testenv.Eventually(t, "the slice is gone", func() bool { return c.get(pathOf(created.ID)).status == http.StatusNotFound })
	for path, item := range specification().Paths.Map() {
		for method, operation := range item.Operations() {
			if !c.succeeded[operation.OperationID] {
				t.Errorf("%s %s was not exercised", method, path)
			}
		}
	}
}

func readService(c client) {
	c.get("/healthz").want(200)
	c.get("/readyz").want(200)
	c.get("/metrics").want(200)
	c.do("HEAD", "/healthz", "").want(200)
	if string(c.get("/api/v1/openapi.yaml").want(200).body) != api.Specification() {
		c.t.Error("the served OpenAPI file is not the repository's")
	}
	want := api.Session{
		Name: "anonymous", Role: api.RoleWrite, Version: "test", DecisionEpochSeconds: 0.06,
		Policies: []string{"odin-safe", "odin", "equal"}, DefaultPolicy: "odin-safe",
	}
	if diff := cmp.Diff(want, decode[api.Session](c.get("/api/v1/session"), 200)); diff != "" {
		c.t.Error(diff)
	}
}

func readLearning(c client, id string) {
	s := c.await("the SLA is met", id, func(s api.Slice) bool { return s.SLAStatus == api.SLAStatusMet && s.Budgets[0].Round > 8 })
	if dl := s.Budgets[0]; len(s.Budgets) != 2 || dl.SLAMs != 30 || dl.Domains[0].Name != "ran" || dl.LatencyMs == nil || dl.Reliability.SLAPercent != 99.9 {
		c.t.Errorf("budgets: %+v", s.Budgets)
	}
	models := decode[api.ModelList](c.get(pathOf(id)+"/models"), 200).Items
	if curve := models[1].Domains[2]; models[1].Direction != api.DirectionUL || curve.Name != "core" || curve.TargetMs == nil || len(curve.Points) == 0 {
		c.t.Errorf("models: %+v", models)
	}

	var sequences []int64
	for cursor := ""; len(sequences) == 0 || cursor != ""; {
		page := decode[api.DecisionList](c.get(pathOf(id)+"/decisions?limit=2&cursor="+cursor), 200)
		for _, d := range page.Items {
			sequences = append(sequences, d.Sequence)
		}
		cursor = page.Next
	}
	for i, sequence := range sequences {
		if len(sequences) < 3 || sequence != sequences[0]-int64(i) {
			c.t.Fatalf("paged decisions: %v", sequences)
		}
	}

	testenv.Eventually(c.t, "the summary counts the slice", func() bool {
		sum := decode[api.Summary](c.get("/api/v1/summary"), 200)
		return sum.Slices == 1 && sum.ByState.Active == 1 && sum.BySLAStatus.Met == 1 && sum.Cost > 0 && sum.EqualSplitCost > 0
	})
	if c.count() != 1 {
		c.t.Error("the list lacks the slice")
	}
}

const pins = `[{"direction": "dl", "domain": "ran", "targetMs": 15}, {"Direction": "DL", "domain": "transport", "targetMs": "8ms"},
	{"direction": "dl", "domain": "core", "targetMs": %d}]`

func steer(c client, path string) {
	for _, step := range []struct {
		verb  string
		state api.State
	}{{"lock", api.StateLocked}, {"unlock", api.StateActive}} {
		if s := decode[api.Slice](c.do("POST", path+"/"+step.verb, ""), 200); s.State != step.state {
			c.t.Errorf("after %s the slice is %s", step.verb, s.State)
		}
	}

	c.do("PUT", path+"/pin", fmt.Sprintf(`{"pins": `+pins+`}`, 9)).wantProblem(400, api.ProblemCodeInvalid, "pins")
	c.do("PUT", path+"/pin?force=true", fmt.Sprintf(`{"pins": `+pins+`}`, 9)).want(200)
	pinned := decode[api.Slice](c.do("PUT", path+"/pin", fmt.Sprintf(`{"pins": `+pins+`}`, 5)), 200)
	c.await("the pins are the targets", pinned.ID, func(s api.Slice) bool {
		return len(s.Pins) == 3 && s.Budgets[0].Domains[1].TargetMs == 8 && s.Budgets[0].Domains[2].TargetMs == 5
	})
	if s := decode[api.Slice](c.do("DELETE", path+"/pin", ""), 200); len(s.Pins) != 0 {
		c.t.Errorf("pins remain: %v", s.Pins)
	}

	c.do("PUT", "/api/v1/freeze", `{"frozen": true, "reason": "upgrade"}`).want(200)
	f := decode[api.Freeze](c.get("/api/v1/freeze"), 200)
	if !f.Frozen || f.Reason != "upgrade" || f.By != "anonymous" || f.Since == nil || !decode[api.Summary](c.get("/api/v1/summary"), 200).Frozen {
		c.t.Errorf("freeze: %+v", f)
	}
	if decode[api.Freeze](c.do("PUT", "/api/v1/freeze", `{"frozen": false}`), 200).Frozen {
		c.t.Error("still frozen")
	}
}

func refuseTheInfeasible(c client, path string) {
	const tight = `{"dLLatency": 40, "uLLatency": 1}`
	testenv.Eventually(c.t, "1 ms is ruled out, and 40 ms is not", func() bool {
		f := decode[api.Feasibility](c.do("POST", "/api/v1/feasibility", tight), 200)
		return f.Answer == api.AnswerNo && f.Budgets[0].Answer == api.AnswerYes && f.Budgets[0].Domains[0].Name == "ran"
	})
	for _, refused := range []reply{c.do("POST", slicesPath, tight), c.do("PATCH", path, `{"profile": `+tight+`}`)} {
		// The domains' floors add up to 12 ms.
		if p := refused.wantProblem(422, api.ProblemCodeInfeasible, "profile.uLLatency"); *p.BestLatencyMs < 9 || *p.BestLatencyMs > 15 {
			c.t.Errorf("the best latency is given as %g ms", *p.BestLatencyMs)
		}
	}
	c.do("POST", slicesPath+"?force=true", tight).want(201)
	c.create(`{"force": true, "profile": ` + tight + `}`)
	c.do("PATCH", path+"?force=true", `{"profile": `+tight+`}`).want(200)
}

func handleAlarm(c client) {
	c.Network.Domain("core").SetFault(sim.Fault{Kind: sim.Fail})
	var alarm api.Alarm
	listed := func(query string) bool {
		items := decode[api.AlarmList](c.get("/api/v1/alarms"+query), 200).Items
		i := slices.IndexFunc(items, func(a api.Alarm) bool { return a.Kind == api.AlarmKindDomainUnreachable && a.Domain == "core" })
		if i >= 0 {
			alarm = items[i]
		}
		return i >= 0
	}
	testenv.Eventually(c.t, "the outage is an alarm", func() bool { return listed("") })
	if core := decode[api.DomainList](c.get("/api/v1/domains"), 200).Items[2]; core.Health != api.HealthDown || core.LastError == "" {
		c.t.Errorf("core: %+v", core)
	}
	if decode[api.Summary](c.get("/api/v1/summary"), 200).OpenAlarms == 0 || listed("?sliceId=another") {
		c.t.Error("the alarm is not counted, or passes for a slice's")
	}

	path := "/api/v1/alarms/" + alarm.ID
	c.do("POST", path+"/acknowledge", "").want(200)
	if a := decode[api.Alarm](c.get(path), 200); a.AcknowledgedBy != "anonymous" || a.AcknowledgedAt == nil {
		c.t.Errorf("acknowledged: %+v", a)
	}
	if a := decode[api.Alarm](c.do("POST", path+"/unacknowledge", "{}"), 200); a.AcknowledgedAt != nil {
		c.t.Errorf("unacknowledged: %+v", a)
	}
	c.Network.Domain("core").SetFault(sim.Fault{})
	testenv.Eventually(c.t, "the alarm clears", func() bool { return !listed("") })
	if !listed("?includeCleared=true") || alarm.ClearedAt == nil {
		c.t.Errorf("cleared: %+v", alarm)
	}
}

// recipient is the URL of a server that takes any notification.
func recipient(t *testing.T) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) }))
	t.Cleanup(server.Close)
	return server.URL
}

func subscribe(c client) {
	url := recipient(c.t)
	created := c.do("POST", "/api/v1/subscriptions", `{"recipient": "`+url+`", "types": ["notifynewalarm"]}`).want(201)
	path := created.header.Get("Location")
	s := decode[api.Subscription](c.get(path), 200)
	if s.Recipient != url || !slices.Equal(s.Types, []api.NotificationType{api.NotificationTypeNotifyNewAlarm}) {
		c.t.Errorf("subscription: %+v", s)
	}
	if items := decode[api.SubscriptionList](c.get("/api/v1/subscriptions"), 200).Items; len(items) != 1 {
		c.t.Errorf("subscriptions: %+v", items)
	}
	c.do("DELETE", path, "").want(204)
	c.get(path).wantProblem(404, api.ProblemCodeNotFound, "")
}

func TestCreateTakesEveryWrapping(t *testing.T) {
	t.Parallel()
	c := start(t)
	const attributes = `"latency": "40 ms", "big": 12345678901234567890`
	for _, body := range []string{
		`{"name": "n", "policy": "equal", "profile": {` + attributes + `}}`,
		`{"NAME": "n", "Policy": "EQUAL", "Profile": {"serviceProfile": {` + attributes + `}}}`,
		`{"name": "n", "serviceProfile": {` + attributes + `}, "policy": "equal"}`,
		"\uFEFF{\r\n\"name\": \"n\" ,\r\n" + attributes + `, "policy": "equal", "force": false, "profile": null}`,
	} {
		r := c.do("POST", slicesPath, body)
		s := decode[api.Slice](r, 201)
		others := s.Profile.AdditionalProperties
		if s.Name != "n" || s.Policy != "equal" || *s.Profile.DLLatency != 40 || len(others) != 1 || string(others["big"]) != "12345678901234567890" {
			t.Errorf("%s gave %s", body, r.body)
		}
		if r.header.Get("Location") != pathOf(s.ID) || r.header.Get("ETag") != `"1"` {
			t.Errorf("headers: %v", r.header)
		}
		c.do("POST", "/api/v1/feasibility", body).want(200)
	}
}

func TestBadRequestsNameTheFieldAndChangeNothing(t *testing.T) {
	t.Parallel()
	c := start(t)
	path := pathOf(c.create(`{"dLLatency": 30}`).ID)
	for _, bad := range []struct{ method, path, body, field string }{
		{"POST", slicesPath, ``, ""},
		{"POST", slicesPath, `[]`, ""},
		{"POST", slicesPath, `{"dLLatency": 30} x`, ""},
		{"POST", slicesPath, `{"name": "n"}`, "profile.dLLatency"},
		{"POST", slicesPath, `{"dLLatency": -1}`, "profile.dLLatency"},
		{"POST", slicesPath, `{"name": "n", "dLLatency": 30, "dLLatency": 20}`, "profile.dLLatency"},
		{"POST", slicesPath, `{"profile": 5}`, "profile"},
		{"POST", slicesPath, `{"profile": {"dLLatency": 30}, "uLLatency": 5}`, "uLLatency"},
		{"POST", slicesPath, `{"dLLatency": 30, "name": 5}`, "name"},
		{"POST", slicesPath, `{"dLLatency": 30, "name": "a", "Name": "b"}`, "name"},
		{"POST", slicesPath, `{"dLLatency": 30, "name": "` + strings.Repeat("n", 257) + `"}`, "name"},
		{"POST", slicesPath, `{"dLLatency": 30, "policy": "best"}`, "policy"},
		{"POST", slicesPath, `{"dLLatency": 30, "force": 1}`, "force"},
		{"POST", slicesPath + "?force=maybe", `{"dLLatency": 30}`, "force"},
		{"POST", slicesPath + "?dryRun=true", `{"dLLatency": 30}`, "dryRun"},
		{"POST", "/api/v1/feasibility", `{"dLLatency": 30, "policy": "best"}`, "policy"},
		{"GET", slicesPath + "?status=met", ``, "status"},
		{"GET", slicesPath + "?state=up", ``, "state"},
		{"GET", slicesPath + "?state=active&state=locked", ``, "state"},
		{"GET", slicesPath + "?slaStatus=fine", ``, "slaStatus"},
		{"GET", slicesPath + "?order=best", ``, "order"},
		{"GET", slicesPath + "?limit=0", ``, "limit"},
		{"GET", slicesPath + "?limit=1001", ``, "limit"},
		{"GET", slicesPath + "?limit=ten", ``, "limit"},
		{"GET", slicesPath + "?cursor=nonsense", ``, "cursor"},
		{"GET", slicesPath + "?q=%00", ``, "q"},
		{"GET", slicesPath + "?q=%zz", ``, ""},
		{"GET", path + "?limit=1", ``, "limit"},
		{"GET", path + "/decisions?cursor=-1", ``, "cursor"},
		{"GET", "/api/v1/alarms?includeCleared=perhaps", ``, "includeCleared"},
		{"PATCH", path, `{"state": "locked"}`, "state"},
		{"PATCH", path, `{"profile": null}`, "profile"},
		{"PATCH", path, `{"name": "n", "profile": {"dLLatency": null}}`, "profile.dLLatency"},
		{"POST", path + "/lock", `{"until": "noon"}`, "until"},
		{"PUT", path + "/pin", `{"pins": []}`, "pins"},
		{"PUT", path + "/pin", `{"pins": {}}`, "pins"},
		{"PUT", path + "/pin", `{"pins": [{"direction": "up", "domain": "ran", "targetMs": 1}]}`, "pins[0].direction"},
		{"PUT", path + "/pin", `{"pins": [{"direction": "dl", "domain": "ran", "targetMs": "soon"}]}`, "pins[0].targetMs"},
		{"PUT", path + "/pin", `{"pins": [{"direction": "dl", "domain": "ran"}]}`, "pins[0].targetMs"},
		{"PUT", "/api/v1/freeze", `{"reason": "r"}`, "frozen"},
		{"PUT", "/api/v1/freeze", `{"frozen": true, "reason": "` + strings.Repeat("r", 1001) + `"}`, "reason"},
		{"POST", "/api/v1/subscriptions", `{}`, "recipient"},
		{"POST", "/api/v1/subscriptions", `{"recipient": "not a URL"}`, "recipient"},
		{"POST", "/api/v1/subscriptions", `{"recipient": "not a URL", "types": [7]}`, "types[0]"},
	} {
		c.do(bad.method, bad.path, bad.body).wantProblem(400, api.ProblemCodeInvalid, bad.field)
	}
	c.do("POST", slicesPath, `{"dLLatency": 30}`, "Idempotency-Key: "+strings.Repeat("k", 256)).wantProblem(400, api.ProblemCodeInvalid, "Idempotency-Key")
	if c.count() != 1 || c.get(path).header.Get("ETag") != `"1"` || decode[api.Freeze](c.get("/api/v1/freeze"), 200).Frozen {
		t.Error("a bad request changed something")
	}
}

func TestUnknownPathsAndMethodsAreProblems(t *testing.T) {
	t.Parallel()
	c := start(t)
	for _, path := range []string{"/slices", "/api/v2/slices", "/api/v1/demo", "/debug/pprof/heap", pathOf("none"), pathOf("none/models"), pathOf("%00%FF"), "/api/v1/alarms/x"} {
		c.get(path).wantProblem(404, api.ProblemCodeNotFound, "")
	}
	c.do("BREW", "/nowhere", "").wantProblem(404, api.ProblemCodeNotFound, "")
	r := c.do("PUT", pathOf("some"), "")
	if r.wantProblem(405, api.ProblemCodeMethodNotAllowed, ""); r.header.Get("Allow") != "GET, PATCH, DELETE" {
		t.Errorf("Allow: %s", r.header.Get("Allow"))
	}
}

func TestPatchMergesAndHonoursIfMatch(t *testing.T) {
	t.Parallel()
	c := start(t)
	before := c.create(`{"name": "a", "policy": "equal", "profile": {"dLLatency": 30, "uLLatency": 40, "note": "kept"}}`)
	path := pathOf(before.ID)
	r := c.do("PATCH", path, `{"profile": {"latency": "35ms", "uLLatency": null}}`, `If-Match: "1"`)
	s := decode[api.Slice](r, 200)
	want := before.Profile
	want.DLLatency, want.ULLatency = new(35.0), nil
	if diff := cmp.Diff(want, s.Profile); diff != "" || s.Name != "a" || s.Policy != "equal" || r.header.Get("ETag") != `"2"` {
		t.Errorf("%s\n%s", r.body, diff)
	}
	for _, stale := range []string{`"1"`, `"0"`, `"other"`} {
		for _, call := range [][3]string{{"PATCH", "", `{"name": "b"}`}, {"DELETE", ""}, {"POST", "/lock"}, {"DELETE", "/pin"}} {
			c.do(call[0], path+call[1], call[2], "If-Match: "+stale).wantProblem(412, api.ProblemCodeVersionMismatch, "If-Match")
		}
	}
	if s := decode[api.Slice](c.do("PATCH", path, `{"name": null, "policy": null}`, `If-Match: W/"2"`), 200); s.Name != "" || s.Policy != "odin-safe" {
		t.Errorf("null left %q and %q", s.Name, s.Policy)
	}
}

func TestConflicts(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *config.Config) { cfg.Limits.MaxSlices = 2 })
	first := c.create(`{"dLLatency": 30, "snssai": {"sst": 1, "sd": "00000a"}}`)
	taken := c.do("POST", slicesPath, `{"dLLatency": 30, "snssai": "01-00000A"}`).wantProblem(409, api.ProblemCodeTaken, "profile.plmnInfoList")
	if taken.SliceID != first.ID {
		t.Errorf("the holder is given as %q", taken.SliceID)
	}
	c.create(`{"dLLatency": 30}`)
	c.do("POST", slicesPath, `{"dLLatency": 30}`).wantProblem(409, api.ProblemCodeLimitReached, "")

	c.do("PUT", "/api/v1/freeze", `{"frozen": true}`).want(200)
	c.do("DELETE", pathOf(first.ID), "").want(202)
	c.do("PATCH", pathOf(first.ID), `{"name": "n"}`).wantProblem(409, api.ProblemCodeDeleting, "")
}

func TestAFailedSliceShowsItsCause(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *config.Config) { cfg.Slices.ProvisioningTimeout = 100 * time.Millisecond })
	c.Network.Domain("ran").SetFault(sim.Fault{Kind: sim.Fail})
	s := c.await("it has failed", c.create(`{"dLLatency": 30}`).ID, func(s api.Slice) bool { return s.State == api.StateFailed })
	if !strings.Contains(s.Cause, "ran") {
		t.Errorf("cause: %q", s.Cause)
	}
	c.get(pathOf(s.ID) + "/models").want(200)
}

func TestIdempotencyKeysBelongToTheirCaller(t *testing.T) {
	t.Parallel()
	c := start(t, withTokens(t)).as(writerToken)
	const body, key = `{"dLLatency": 30}`, "Idempotency-Key: order-1"
	first := c.create(body, key)
	again := c.do("POST", slicesPath, body, key)
	if decode[api.Slice](again, 201).ID != first.ID || again.header.Get("Idempotent-Replayed") != "true" {
		t.Errorf("a repeat gave %v %s", again.header, again.body)
	}
	if c.as(otherToken).create(body, key).ID == first.ID || c.count() != 2 {
		t.Error("another caller's key met the first's")
	}
}

func TestListFiltersAndPages(t *testing.T) {
	t.Parallel()
	c := start(t)
	for _, name := range []string{"arm", "100%", "Alarm", "cam"} {
		id := c.create(`{"dLLatency": 60, "name": "` + name + `"}`).ID
		if name == "Alarm" {
			c.do("POST", pathOf(id)+"/lock", "").want(200)
		}
	}
	names := func(query string) string {
		var all []string
		for cursor, more := "", true; more; more = cursor != "" {
			page := decode[api.SliceList](c.get(slicesPath+"?cursor="+cursor+"&"+query), 200)
			for _, s := range page.Items {
				all = append(all, s.Name)
			}
			cursor = page.Next
		}
		return strings.Join(all, " ")
	}
	for query, want := range map[string]string{
		"limit=&state=": "arm 100% Alarm cam", "limit=3": "arm 100% Alarm cam", "state=LOCKED": "Alarm",
		"name=arm": "arm", "q=ARM&limit=1": "arm Alarm", "q=%25": "100%", "name=none": "",
		"slaStatus=met": "arm 100% cam", "order=worst&limit=2": "Alarm arm 100% cam",
	} {
		testenv.Eventually(t, query+" lists "+want, func() bool { return names(query) == want })
	}
}

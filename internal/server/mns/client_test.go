package mns_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const (
	profiles = "/3GPPManagement/NSProvMnS/v18/ServiceProfiles"
	root     = "/3GPPManagement/ProvMnS/v19/SubNetwork=1"
	alarms   = root + "/AlarmList=1"

	mergePatch = "Content-Type: application/merge-patch+json"
	jsonPatch  = "Content-Type: application/json-patch+json"
	flat       = "Accept: application/vnd.3gpp.object-tree-flat+json"
)

var classFiles = map[string]string{
	"NetworkSlice":                      "TS28541_SliceNrm.yaml",
	"NetworkSliceSubnet":                "TS28541_SliceNrm.yaml",
	"FeasibilityCheckAndReservationJob": "TS28541_SliceNrm.yaml",
	"NtfSubscriptionControl":            "TS28623_SubscriptionControlNrm.yaml",
	"AlarmList":                         "TS28111_FaultNrm.yaml",
}

var notificationSchemas = map[string][2]string{
	"notifyMOICreation":              {"TS28532_ProvMnS.yaml", "NotifyMoiCreation"},
	"notifyMOIDeletion":              {"TS28532_ProvMnS.yaml", "NotifyMoiDeletion"},
	"notifyMOIAttributeValueChanges": {"TS28532_ProvMnS.yaml", "NotifyMoiAttributeValueChanges"},
	"notifyNewAlarm":                 {"TS28111_FaultNrm.yaml", "NotifyNewAlarm"},
	"notifyChangedAlarmGeneral":      {"TS28111_FaultNrm.yaml", "NotifyChangedAlarmGeneral"},
	"notifyClearedAlarm":             {"TS28111_FaultNrm.yaml", "NotifyClearedAlarm"},
}

// sharedSchemas are read once, as that is slow. No test runs in parallel.
var sharedSchemas *testenv.SchemaSet

func schemas(t *testing.T) *testenv.SchemaSet {
	t.Helper()
	if sharedSchemas == nil {
		sharedSchemas = testenv.Schemas(t)
	}
	return sharedSchemas
}

// document is decoded JSON.
type document struct{ value any }

func decode(t *testing.T, text []byte) document {
	t.Helper()
	var d document
	if err := json.Unmarshal(text, &d.value); err != nil {
		t.Errorf("%v: %s", err, text)
	}
	return d
}

// at follows a path of names and indexes between slashes, to nil if it leads nowhere.
func (d document) at(path string) document {
	for step := range strings.SplitSeq(path, "/") {
		object, _ := d.value.(map[string]any)
		list, _ := d.value.([]any)
		if d.value = object[step]; list != nil {
			if i, err := strconv.Atoi(step); err == nil && i < len(list) {
				d.value = list[i]
			}
		}
	}
	return d
}

func (d document) items() (items []document) {
	list, _ := d.value.([]any)
	for _, item := range list {
		items = append(items, document{item})
	}
	return items
}

func (d document) json() []byte {
	text, _ := json.Marshal(d.value)
	return text
}

// String is a string's text, and any other value's JSON.
func (d document) String() string {
	if text, ok := d.value.(string); ok {
		return text
	}
	return string(d.json())
}

// want takes pairs of a path and the value there.
func (d document) want(t *testing.T, pairs ...string) {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if got := d.at(pair[0]).String(); got != pair[1] {
			t.Errorf("%s is %s, want %s, in %.2000s", pair[0], got, pair[1], d)
		}
	}
}

// consumer calls the 3GPP API, and validates every answer against the official files.
type consumer struct {
	t   *testing.T
	url string
}

type reply struct {
	document
	status int
	header http.Header
}

func (c consumer) try(method, path, body string, headers ...string) reply {
	c.t.Helper()
	answer := c.unchecked(method, path, body, headers...)
	switch {
	case answer.status == http.StatusNoContent:
	case answer.status >= http.StatusBadRequest:
		name := "ErrorResponseDefault"
		if method == http.MethodGet {
			name = "ErrorResponseGet"
		} else if method == http.MethodPatch && answer.at("badOp").value != nil {
			name = "ErrorResponsePatch"
		}
		schemas(c.t).Validate(c.t, "TS28623_ComDefs.yaml", name, answer.json())
		answer.want(c.t, "status", strconv.Itoa(answer.status))
	case strings.HasPrefix(path, profiles) && method == http.MethodPost:
		schemas(c.t).Validate(c.t, "TS28531_NSProvMnS.yaml", "ServiceProfileId-Type", answer.json())
	case strings.HasPrefix(path, profiles):
		schemas(c.t).Validate(c.t, "TS28531_NSProvMnS.yaml", "ServiceProfile-Type", answer.json())
	default:
		validateObjects(c.t, answer.document)
	}
	return answer
}

func (c consumer) unchecked(method, path, body string, headers ...string) reply {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, strings.NewReader(body))
	if err != nil {
		c.t.Fatal(err)
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		c.t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		c.t.Fatal(err)
	}
	answer := reply{status: response.StatusCode, header: response.Header}
	if answer.status != http.StatusNoContent {
		answer.document = decode(c.t, text)
	}
	return answer
}

func (c consumer) do(status int, method, path, body string, headers ...string) reply {
	c.t.Helper()
	answer := c.try(method, path, body, headers...)
	if answer.status != status {
		c.t.Fatalf("%s %s %.300s: got %d %.2000s, want %d", method, path, body, answer.status, answer, status)
	}
	return answer
}

func (c consumer) get(path string, headers ...string) reply {
	c.t.Helper()
	return c.do(http.StatusOK, http.MethodGet, path, "", headers...)
}

func (c consumer) await(path, field, value string) {
	c.t.Helper()
	testenv.Eventually(c.t, path+" has "+field+" "+value, func() bool { return c.get(path).at(field).String() == value })
}

func validateObjects(t *testing.T, d document) {
	t.Helper()
	object, isObject := d.value.(map[string]any)
	switch class := d.at("objectClass").String(); {
	case !isObject:
		for _, item := range d.items() {
			validateObjects(t, item)
		}
	case class != "SubNetwork":
		schemas(t).Validate(t, classFiles[class], class+"-Single", d.json())
	default:
		// SubNetwork-Single refers to files that are not at hand, so its parts are checked apart.
		own := map[string]any{}
		for name, value := range object {
			switch {
			case name == "attributes":
				d.want(t, name, "{}")
			case classFiles[name] == "":
				own[name] = value
			default:
				validateObjects(t, document{value})
			}
		}
		schemas(t).Validate(t, "TS28623_GenericNrm.yaml", "Top", document{own}.json())
	}
}

func validateNotification(t *testing.T, d document) {
	t.Helper()
	schema := notificationSchemas[d.at("notificationType").String()]
	schemas(t).Validate(t, schema[0], schema[1], d.json())
	// These sets take any name, so they are held to the class that they are about.
	for _, set := range append(d.at("attributeListValueChanges").items(), d.at("attributeList")) {
		if members, ok := set.value.(map[string]any); ok {
			kept := map[string]any{}
			for name, value := range members {
				if value != nil {
					kept[name] = value
				}
			}
			validateObjects(t, document{map[string]any{"id": "1", "objectClass": "NetworkSlice", "attributes": kept}})
		}
	}
}

// recipient takes notifications, and validates each.
type recipient struct {
	t   *testing.T
	url string

	mu       sync.Mutex
	received []document
	read     int
}

func newRecipient(t *testing.T) *recipient {
	schemas(t)
	r := &recipient{t: t}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		text, err := io.ReadAll(request.Body)
		if err != nil {
			return // the service is stopping
		}
		notification := decode(t, text)
		validateNotification(t, notification)
		r.mu.Lock()
		defer r.mu.Unlock()
		r.received = append(r.received, notification)
		w.WriteHeader(http.StatusNoContent)
	}))
	t.Cleanup(server.Close)
	r.url = server.URL
	return r
}

// next waits for a notification, after the last one that it returned, with these pairs of path and value.
func (r *recipient) next(kind string, pairs ...string) (found document) {
	r.t.Helper()
	testenv.Eventually(r.t, kind+" arrives with "+strings.Join(pairs, " "), func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		for r.read < len(r.received) {
			found, r.read = r.received[r.read], r.read+1
			matches := found.at("notificationType").String() == kind
			for pair := range slices.Chunk(pairs, 2) {
				matches = matches && found.at(pair[0]).String() == pair[1]
			}
			if matches {
				return true
			}
		}
		return false
	})
	return found
}

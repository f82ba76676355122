package nssmfclient

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/config"
)

func TestRESTCONFMessages(t *testing.T) {
	const path = " /restconf/data/ietf-network-slice-service:network-slice-services/slice-service=a "
	service := func(status, direction, from, to, bound string) string {
		return fmt.Sprintf(`{"ietf-network-slice-service:slice-service": [{"id": "a", %s
			"sdps": {"sdp": [{"id": "a-ran", "node-id": "ran"}, {"id": "a-core", "node-id": "core"}]},
			"connection-groups": {"connection-group": [{"id": "user-plane", "connectivity-type": "ietf-network-slice-service:point-to-point",
			"connectivity-construct": [{"id": %q, "p2p-sender-sdp": %q, "p2p-receiver-sdp": %q,
			"service-slo-sle-policy": {"slo-policy": {"metric-bound": [
			{"metric-type": "ietf-network-slice-service:one-way-delay-maximum", "metric-unit": "microseconds", "bound": %q}]}}}]}]}}]}`,
			status, direction, from, to, bound)
	}
	client, last := recording(t, config.Transport)
	must(t, client.Create(t.Context(), someSubnet()))
	sameJSON(t, last().body, service("", "dl", "a-core", "a-ran", "14200"))

	must(t, client.Update(t.Context(), Subnet{ID: "a", Locked: true, Targets: [2]int64{0, 9_800}}))
	update := last()
	equal(t, "update", update.line, "PUT"+path+"application/yang-data+json")
	sameJSON(t, update.body, service(`"status": {"admin-status": {"status": "ietf-vpn-common:admin-down"}},`, "ul", "a-ran", "a-core", "9800"))

	must(t, client.Delete(t.Context(), "a"))
	equal(t, "delete", last().line, "DELETE"+path)
}

func xrd(href string) string {
	return `<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="other" href="/x"/><Link rel="restconf" href="` + href + `"/></XRD>`
}

func TestTheRootStaysAtTheDomainsOrigin(t *testing.T) {
	const base = "https://tn.invalid"
	for _, c := range []struct{ base, hostMeta, root string }{
		{base, xrd("/top/restconf/"), base + "/top/restconf"},
		{base, xrd("rests"), base + "/rests"},
		{base, xrd("/"), base},
		{base, xrd("https://user@TN.invalid:443/r?x#y"), base + "/r"},
		{base, `{"links": [{"rel": "restconf", "href": "/r"}]}`, base + "/r"},
		{base + "/gateway", xrd("/r"), base + "/gateway/r"},
		{base + "/gateway", xrd("/gateway/r"), base + "/gateway/r"},
		{base, xrd("https://other.invalid/r"), ""},
		{base, xrd("//other.invalid/r"), ""},
		{base, xrd("https://tn.invalid@other.invalid/r"), ""},
		{base, xrd("http://tn.invalid/r"), ""},
		{base, xrd("https://tn.invalid:8443/r"), ""},
		{base, "<html></html>", ""},
	} {
		root := ""
		client := inMemory(t, config.DefaultDomain("tn", config.Transport, c.base), func(w http.ResponseWriter, r *http.Request) {
			if r.URL.String() == c.base+"/.well-known/host-meta" {
				fmt.Fprint(w, c.hostMeta)
			} else {
				root, _, _ = strings.Cut(r.URL.String(), "/data/")
			}
		})
		err := client.Create(t.Context(), someSubnet())
		equal(t, c.hostMeta, root, c.root)
		equal(t, c.hostMeta+" is malformed", KindOf(err) == Malformed, c.root == "")
	}
}

func TestTheRootIsKeptUntilItMoves(t *testing.T) {
	root, status, discoveries := "/one", http.StatusServiceUnavailable, 0
	client := inMemory(t, config.DefaultDomain("tn", config.Transport, "http://tn.invalid"), func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			discoveries++
			http.Error(w, xrd(root), status)
		} else if !strings.HasPrefix(r.URL.Path, root) {
			http.NotFound(w, r)
		}
	})
	fails(t, client.Delete(t.Context(), "a"), Unavailable, "discover")
	status = http.StatusOK
	must(t, client.Create(t.Context(), someSubnet()))
	must(t, client.Update(t.Context(), someSubnet()))
	equal(t, "discoveries", discoveries, 2)
	root = "/two"
	fails(t, client.Update(t.Context(), someSubnet()), Rejected, "404")
	must(t, client.Update(t.Context(), someSubnet()))
}

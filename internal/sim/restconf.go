package sim

import (
	"net/http"
	"strconv"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

const (
	nssModule      = "ietf-network-slice-service:"
	restconfPrefix = "/restconf/data/" + nssModule + "network-slice-services/slice-service="
)

func serveHostMeta(w http.ResponseWriter, _ []byte, _ Fault) error {
	write(w, http.StatusOK, "application/xrd+xml",
		[]byte(`<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="restconf" href="/restconf"/></XRD>`))
	return nil
}

// parseRESTCONF reads the PUT of a slice-service.
func parseRESTCONF(body []byte, p *push) error {
	service := parseDocument(body).only(nssModule+"slice-service").list(1, 1)[0].
		object("id", "description", "status", "sdps", "connection-groups")
	service.get("id").text(p.id)

	const up, down = "ietf-vpn-common:admin-up", "ietf-vpn-common:admin-down"
	p.locked = new(service.has("status") && service.get("status").only("admin-status").only("status").text(up, down) == down)

	var points []string
	for _, point := range service.get("sdps").only("sdp").list(2, 2) {
		point.object("id", "node-id").get("node-id").text()
		points = append(points, point.get("id").text())
	}
	group := service.get("connection-groups").only("connection-group").list(1, 1)[0].
		object("id", "connectivity-type", "connectivity-construct")
	group.get("id").text()
	group.get("connectivity-type").text(nssModule+"point-to-point", "point-to-point")

	p.targets = new([2]int64)
	var senders [2]string
	for _, construct := range group.get("connectivity-construct").list(1, 2) {
		construct.object("id", "p2p-sender-sdp", "p2p-receiver-sdp", "service-slo-sle-policy")
		i := slice.Direction(construct.get("id").text(string(slice.Downlink), string(slice.Uplink))).Index()
		construct.require(p.targets[i] == 0, "repeats a direction")
		senders[i] = construct.get("p2p-sender-sdp").text(points...)
		construct.require(senders[i] != construct.get("p2p-receiver-sdp").text(points...), "must join two different SDPs")
		construct.require(senders[0] != senders[1], "must run against the other direction")
		p.targets[i] = parseDelayBound(construct.get("service-slo-sle-policy").only("slo-policy").only("metric-bound").list(1, 1)[0])
	}
	return service.err()
}

func parseDelayBound(metric node) int64 {
	metric.object("metric-type", "metric-unit", "bound")
	metric.get("metric-type").text(nssModule+"one-way-delay-maximum", "one-way-delay-maximum")
	microsecondsPerUnit := 1.0
	if metric.get("metric-unit").text("microseconds", "milliseconds") == "milliseconds" {
		microsecondsPerUnit = 1000
	}
	bound := metric.get("bound")
	amount, err := strconv.ParseUint(bound.text(), 10, 64)
	bound.require(err == nil, "must be a whole number in a string")
	return bound.target(float64(amount), microsecondsPerUnit)
}

// restconfTag follows RFC 8040, section 7.
func restconfTag(status int) string {
	switch {
	case status == http.StatusConflict:
		return "data-missing"
	case status == http.StatusMethodNotAllowed:
		return "operation-not-supported"
	case status == http.StatusRequestEntityTooLarge:
		return "too-big"
	case status == http.StatusTooManyRequests:
		return "resource-denied"
	case status >= 500:
		return "operation-failed"
	}
	return "invalid-value"
}

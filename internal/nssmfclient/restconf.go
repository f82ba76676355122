package nssmfclient

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const (
	yangType  = "application/yang-data+json"
	nssModule = "ietf-network-slice-service"
	// rootLifetime bounds how long a root that has moved can pass its 404s off as deletions.
	rootLifetime = time.Minute
)

// restconf provisions IETF network slice services over RESTCONF (RFC 8040).
type restconf struct {
	domain            *endpoint
	ranNode, coreNode string
	refusals          []int

	root      atomic.Pointer[restconfRoot]
	discovery gate
}

type restconfRoot struct {
	url   string
	found time.Time
}

type sliceService struct {
	ID string `json:"id"`
	// Status is the service-status grouping of RFC 9181. Only a locked slice has it.
	Status struct {
		Admin struct {
			Status string `json:"status"`
		} `json:"admin-status"`
	} `json:"status,omitzero"`
	SDPs struct {
		SDP [2]demarcationPoint `json:"sdp"`
	} `json:"sdps"`
	Groups struct {
		Group [1]struct {
			ID         string      `json:"id"`
			Type       string      `json:"connectivity-type"`
			Constructs []construct `json:"connectivity-construct"`
		} `json:"connection-group"`
	} `json:"connection-groups"`
}

type demarcationPoint struct {
	ID   string `json:"id"`
	Node string `json:"node-id"`
}

type construct struct {
	ID       slice.Direction `json:"id"`
	Sender   string          `json:"p2p-sender-sdp"`
	Receiver string          `json:"p2p-receiver-sdp"`
	Policy   struct {
		SLO struct {
			Bounds [1]metricBound `json:"metric-bound"`
		} `json:"slo-policy"`
	} `json:"service-slo-sle-policy"`
}

type metricBound struct {
	Type string `json:"metric-type"`
	Unit string `json:"metric-unit"`
	// Bound is a string, as are all 64-bit integers in RFC 7951.
	Bound int64 `json:"bound,string"`
}

func newRESTCONF(domain *endpoint, d config.Domain) *restconf {
	return &restconf{domain: domain, ranNode: d.RANNode, coreNode: d.CoreNode, refusals: d.RefusalCodes, discovery: newGate()}
}

func (r *restconf) create(ctx context.Context, s Subnet) error { return r.put(ctx, "create subnet", s) }

func (r *restconf) update(ctx context.Context, s Subnet) error { return r.put(ctx, "update subnet", s) }

func (r *restconf) put(ctx context.Context, what string, s Subnet) error {
	target, failure := r.serviceURL(ctx, s.ID)
	if failure != nil {
		return failure
	}
	body, err := json.Marshal(struct {
		Services [1]sliceService `json:"ietf-network-slice-service:slice-service"`
	}{[1]sliceService{r.service(s)}})
	if err != nil {
		return &Error{Kind: Rejected, message: what + ": " + err.Error()}
	}
	failure = r.domain.do(ctx, call{
		what: what, method: http.MethodPut, url: target,
		contentType: yangType, accept: yangType, body: body, refusals: r.refusals,
	})
	if failure != nil && failure.Status == http.StatusNotFound {
		r.root.Store(nil) // A PUT creates, so it is the root that is missing.
	}
	return orNil(failure)
}

func (r *restconf) remove(ctx context.Context, id string) error {
	target, failure := r.serviceURL(ctx, id)
	if failure != nil {
		return failure
	}
	failure = r.domain.do(ctx, call{what: "delete subnet", method: http.MethodDelete, url: target, accept: yangType})
	if failure == nil || failure.Status == http.StatusNotFound ||
		failure.Status == http.StatusConflict && failure.restconfTag == "data-missing" {
		return nil
	}
	return failure
}

func (r *restconf) service(s Subnet) sliceService {
	service := sliceService{ID: s.ID}
	if s.Locked {
		service.Status.Admin.Status = "ietf-vpn-common:admin-down"
	}
	ran, core := s.ID+"-ran", s.ID+"-core"
	service.SDPs.SDP = [2]demarcationPoint{{ran, r.ranNode}, {core, r.coreNode}}
	group := &service.Groups.Group[0]
	group.ID, group.Type = "user-plane", nssModule+":point-to-point"
	for i, c := range [2]construct{
		{ID: slice.Downlink, Sender: core, Receiver: ran},
		{ID: slice.Uplink, Sender: ran, Receiver: core},
	} {
		if s.Targets[i] > 0 {
			c.Policy.SLO.Bounds[0] = metricBound{nssModule + ":one-way-delay-maximum", "microseconds", s.Targets[i]}
			group.Constructs = append(group.Constructs, c)
		}
	}
	return service
}

func (r *restconf) serviceURL(ctx context.Context, id string) (string, *Error) {
	root := r.root.Load()
	if root == nil || time.Since(root.found) > rootLifetime {
		var failure *Error
		if root, failure = r.discover(ctx, root); failure != nil {
			return "", failure
		}
	}
	return root.url + "/data/" + nssModule + ":network-slice-services/slice-service=" + escapeKey(id), nil
}

// discover asks host-meta for the root (RFC 8040, 3.1), unless another call has just done so.
func (r *restconf) discover(ctx context.Context, outdated *restconfRoot) (*restconfRoot, *Error) {
	const what = "discover RESTCONF root"
	if failure := r.discovery.enter(ctx, what); failure != nil {
		return nil, failure
	}
	defer r.discovery.leave()
	if root := r.root.Load(); root != nil && root != outdated {
		return root, nil
	}
	var hostMeta []byte
	root := &restconfRoot{url: r.domain.base + "/restconf", found: time.Now()}
	failure := r.domain.do(ctx, call{
		what: what, method: http.MethodGet, url: r.domain.base + "/.well-known/host-meta",
		accept: "application/xrd+xml", reply: &hostMeta, maxReply: maxSmallReply,
	})
	if failure == nil {
		var err error
		if root.url, err = rootFrom(hostMeta, r.domain.base); err != nil {
			return nil, r.domain.malformed(what, err)
		}
	} else if failure.Status != http.StatusNotFound {
		return nil, failure
	}
	r.root.Store(root)
	return root, nil
}

// rootFrom reads host-meta (RFC 6415) in XML or JSON.
func rootFrom(hostMeta []byte, base string) (string, error) {
	var document struct {
		Links []struct {
			Rel  string `xml:"rel,attr" json:"rel"`
			Href string `xml:"href,attr" json:"href"`
		} `xml:"Link" json:"links"`
	}
	decode := xml.Unmarshal
	if bytes.HasPrefix(bytes.TrimSpace(hostMeta), []byte("{")) {
		decode = json.Unmarshal
	}
	if err := decode(hostMeta, &document); err != nil {
		return "", fmt.Errorf("host-meta: %w", err)
	}
	for _, link := range document.Links {
		if link.Rel == "restconf" {
			return resolveRoot(link.Href, base)
		}
	}
	return "", errors.New("host-meta has no restconf link")
}

// resolveRoot takes only a path from the link, so that credentials never
// follow it to another server. A server behind a gateway does not know the
// path of the domain's URL, so that is put in front where it is missing.
func resolveRoot(href, base string) (string, error) {
	root, err := url.Parse(base)
	if err != nil {
		return "", err
	}
	link, err := url.Parse(strings.TrimSpace(href))
	if err != nil || link.Opaque != "" {
		return "", errors.New("host-meta's restconf link is not a URL")
	}
	if resolved := root.ResolveReference(link); origin(resolved) != origin(root) {
		return "", fmt.Errorf("host-meta points at another origin, %s", origin(resolved))
	}
	linked := path.Clean("/" + link.Path)
	if link.Host == "" && !strings.HasPrefix(linked+"/", root.Path+"/") {
		linked = root.Path + linked
	}
	root.Path, root.RawPath = strings.TrimRight(linked, "/"), ""
	return root.String(), nil
}

func origin(u *url.URL) string {
	defaultPort := ":80"
	if u.Scheme == "https" {
		defaultPort = ":443"
	}
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), defaultPort)
}

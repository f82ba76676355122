package nssmfclient

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const jsonType = "application/json"

// provMnS provisions NetworkSliceSubnets (3GPP TS 28.532, TS 28.541).
type provMnS struct {
	domain      *endpoint
	prefix      string
	kind        config.Kind
	refusals    []int
	domainCount int
}

type subnetResource struct {
	ID          string `json:"id"`
	ObjectClass string `json:"objectClass,omitempty"`
	Attributes  struct {
		Type                string          `json:"networkSliceSubnetType,omitempty"`
		AdministrativeState string          `json:"administrativeState"`
		Profiles            [1]sliceProfile `json:"sliceProfileList"`
	} `json:"attributes"`
}

type sliceProfile struct {
	PLMNInfoList []slice.PLMNInfo           `json:"plmnInfoList,omitempty"`
	RAN          map[string]json.RawMessage `json:"rANSliceSubnetProfile,omitempty"`
	Core         map[string]json.RawMessage `json:"cNSliceSubnetProfile,omitempty"`
}

func newProvMnS(domain *endpoint, d config.Domain, domainCount int) *provMnS {
	return &provMnS{
		domain:      domain,
		prefix:      domain.base + "/ProvMnS/v19/SubNetwork=" + escapeKey(d.SubNetwork) + "/NetworkSliceSubnet=",
		kind:        d.Kind,
		refusals:    d.RefusalCodes,
		domainCount: domainCount,
	}
}

func (p *provMnS) create(ctx context.Context, s Subnet) error {
	resource := p.resource(s)
	resource.ObjectClass, resource.Attributes.Type = "NetworkSliceSubnet", "RAN_SLICESUBNET"
	if p.kind == config.Core {
		resource.Attributes.Type = "CN_SLICESUBNET"
	}
	return orNil(p.send(ctx, "create subnet", http.MethodPut, jsonType, resource))
}

// update sends the whole sliceProfileList. A merge patch replaces a list, so what is left out vanishes.
func (p *provMnS) update(ctx context.Context, s Subnet) error {
	failure := p.send(ctx, "update subnet", http.MethodPatch, "application/merge-patch+json", p.resource(s))
	if failure != nil && failure.Status == http.StatusNotFound {
		failure.Kind = NotFound
	}
	return orNil(failure)
}

func (p *provMnS) remove(ctx context.Context, id string) error {
	failure := p.domain.do(ctx, call{what: "delete subnet", method: http.MethodDelete, url: p.prefix + escapeKey(id), accept: jsonType})
	if failure == nil || failure.Status == http.StatusNotFound {
		return nil
	}
	return failure
}

func (p *provMnS) resource(s Subnet) subnetResource {
	resource := subnetResource{ID: s.ID}
	resource.Attributes.AdministrativeState = "UNLOCKED"
	if s.Locked {
		resource.Attributes.AdministrativeState = "LOCKED"
	}
	profile := &resource.Attributes.Profiles[0]
	profile.PLMNInfoList = s.Profile.PLMNInfoList
	if attributes := subnetProfile(s, p.kind, p.domainCount); p.kind == config.Core {
		profile.Core = attributes
	} else {
		profile.RAN = attributes
	}
	return resource
}

func (p *provMnS) send(ctx context.Context, what, method, contentType string, resource subnetResource) *Error {
	body, err := json.Marshal(resource)
	if err != nil {
		return &Error{Kind: Rejected, message: what + ": " + err.Error()}
	}
	return p.domain.do(ctx, call{
		what: what, method: method, url: p.prefix + escapeKey(resource.ID),
		contentType: contentType, accept: jsonType, body: body, refusals: p.refusals,
	})
}

package mns

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// topSuffix names the subnet that holds a slice's others. No slice's id and no
// domain's name has a colon, so it cannot clash with theirs.
const topSuffix = ":top"

type subnetAttributes struct {
	states
	Type     string          `json:"networkSliceSubnetType,omitempty"`
	Children []string        `json:"networkSliceSubnetRefList,omitempty"`
	Profiles [1]sliceProfile `json:"sliceProfileList"`
}

type sliceProfile struct {
	ID           string           `json:"sliceProfileId"`
	PLMNInfoList []slice.PLMNInfo `json:"plmnInfoList"`
	RAN          *latencies       `json:"rANSliceSubnetProfile,omitempty"`
	Core         *latencies       `json:"cNSliceSubnetProfile,omitempty"`
}

// vendorData is a VsDataContainer, 3GPP's place for what its model lacks.
type vendorData struct {
	ID         string `json:"id"`
	Attributes struct {
		Type    string     `json:"vsDataType"`
		Version string     `json:"vsDataFormatVersion"`
		Data    *latencies `json:"vsData"`
	} `json:"attributes"`
}

// transportTargets stands in for the profile that 3GPP does not define for
// transport. The neutral topSliceSubnetProfile takes only whole milliseconds.
func transportTargets(targets *latencies) []vendorData {
	container := vendorData{ID: "targets"}
	container.Attributes.Type, container.Attributes.Version, container.Attributes.Data = "nsmfTransportTargets", "1", targets
	return []vendorData{container}
}

type latencies struct {
	DL float64 `json:"dLLatency,omitempty"`
	UL float64 `json:"uLLatency,omitempty"`
}

func (l *latencies) set(d slice.Direction, ms float64) {
	if d == slice.Uplink {
		l.UL = ms
	} else {
		l.DL = ms
	}
}

func latencyAttribute(d slice.Direction) string {
	return [...]string{"dLLatency", "uLLatency"}[d.Index()]
}

func (s *service) subnets() class {
	return class{
		name:     subnetClass,
		readOnly: []string{"administrativeState", "operationalState", "networkSliceSubnetType", "networkSliceSubnetRefList", "sliceProfileList"},
		get:      s.getSubnet,
		each: func(ctx context.Context, yield func(resource) error) error {
			domains := s.orchestrator.Domains()
			return s.eachSlice(ctx, func(entry slicestore.Entry) error { return yieldAll(subnetsOf(entry, domains), yield) })
		},
	}
}

func yieldAll(objects []resource, yield func(resource) error) error {
	for _, object := range objects {
		if err := yield(object); err != nil {
			return err
		}
	}
	return nil
}

// getSubnet tries every suffix that fits, since a slice's id and a domain's name may both hold "-".
func (s *service) getSubnet(ctx context.Context, id string) (resource, error) {
	domains := s.orchestrator.Domains()
	suffixes := []string{topSuffix}
	for _, d := range domains {
		suffixes = append(suffixes, slice.SubnetID("", d.Name))
	}
	for _, suffix := range suffixes {
		sliceID, fits := strings.CutSuffix(id, suffix)
		if !fits {
			continue
		}
		entry, err := s.orchestrator.Get(ctx, sliceID)
		if errors.Is(err, slicestore.ErrNotFound) {
			continue
		} else if err != nil {
			return resource{}, err
		}
		subnets := subnetsOf(entry, domains)
		if i := slices.IndexFunc(subnets, func(subnet resource) bool { return subnet.ID == id }); i >= 0 {
			return subnets[i], nil
		}
	}
	return resource{}, slicestore.ErrNotFound
}

func hasSubnets(s slice.Slice) bool {
	return s.Phase != slice.PhaseFailed && s.Phase != slice.PhaseDeleting
}

// subnetsOf returns a slice's top subnet, then each domain's, with its targets.
func subnetsOf(entry slicestore.Entry, domains []orchestrator.DomainHealth) []resource {
	if !hasSubnets(entry.Slice) {
		return nil
	}
	blank := func(id string) *subnetAttributes {
		return &subnetAttributes{states: statesOf(entry.Slice), Profiles: [1]sliceProfile{{ID: id, PLMNInfoList: entry.Profile.PLMNInfoList}}}
	}
	top := blank(entry.ID + topSuffix)
	top.Type = "TOP_SLICESUBNET"
	subnets := []resource{newResource(subnetClass, entry.ID+topSuffix, top)}
	for _, d := range domains {
		id := slice.SubnetID(entry.ID, d.Name)
		a, targets := blank(id), targetsOf(entry.Report, d.Name)
		subnet := newResource(subnetClass, id, a)
		switch d.Kind {
		case config.RAN:
			a.Type, a.Profiles[0].RAN = "RAN_SLICESUBNET", targets
		case config.Core:
			a.Type, a.Profiles[0].Core = "CN_SLICESUBNET", targets
		case config.Transport:
			subnet.VendorData = transportTargets(targets)
		}
		top.Children = append(top.Children, subnet.ObjectInstance)
		subnets = append(subnets, subnet)
	}
	return subnets
}

func targetsOf(report slice.Report, domain string) *latencies {
	var targets latencies
	for _, b := range report.Budgets {
		for _, share := range b.Domains {
			if share.Domain == domain {
				targets.set(b.Direction, share.TargetMs)
			}
		}
	}
	return &targets
}

package sim

import (
	"net/http"
	"regexp"

	"github.com/odin-nsmf/nsmf/internal/config"
)

const provMnSPrefix = "/ProvMnS/v19/SubNetwork=1/NetworkSliceSubnet="

var (
	mccPattern = regexp.MustCompile(`^[0-9]{3}$`)
	mncPattern = regexp.MustCompile(`^[0-9]{2,3}$`)
	sdPattern  = regexp.MustCompile(`^[0-9A-Fa-f]{6}$`)
)

// parseProvMnS reads the PUT or PATCH of a NetworkSliceSubnet.
func (d *NSSMF) parseProvMnS(body []byte, p *push) error {
	subnetType, profileName := "RAN_SLICESUBNET", "rANSliceSubnetProfile"
	if d.spec.Kind == config.Core {
		subnetType, profileName = "CN_SLICESUBNET", "cNSliceSubnetProfile"
	}
	resource := parseDocument(body).object("id", "objectClass", "objectInstance", "attributes")
	resource.get("id").text(p.id)
	attributes := resource.get("attributes").object("networkSliceSubnetType", "administrativeState", "sliceProfileList")

	whole := p.method == http.MethodPut
	if whole || resource.has("objectClass") {
		resource.get("objectClass").text("NetworkSliceSubnet")
	}
	if whole || attributes.has("networkSliceSubnetType") {
		attributes.get("networkSliceSubnetType").text(subnetType)
	}
	if attributes.has("administrativeState") {
		p.locked = new(attributes.get("administrativeState").text("LOCKED", "UNLOCKED") == "LOCKED")
	} else if whole {
		p.locked = new(true) // TS 28.541's default.
	}
	if whole || attributes.has("sliceProfileList") {
		profile := attributes.get("sliceProfileList").list(1, 1)[0].object("sliceProfileId", "plmnInfoList", profileName)
		if profile.has("plmnInfoList") {
			checkPLMNInfoList(profile.get("plmnInfoList"))
		}
		p.targets = new(parseSubnetProfile(profile.get(profileName), d.spec.Kind))
	}
	return resource.err()
}

// checkPLMNInfoList allows further attributes in an entry, which come from the slice's owner as they are.
func checkPLMNInfoList(list node) {
	for _, info := range list.list(1, 1000) {
		plmn, snssai := info.get("plmnId").object("mcc", "mnc"), info.get("snssai").object("sst", "sd")
		plmn.require(mccPattern.MatchString(plmn.get("mcc").text()) && mncPattern.MatchString(plmn.get("mnc").text()),
			"must have an mcc of 3 digits and an mnc of 2 or 3")
		sst, _ := snssai.get("sst").value.(float64)
		snssai.require(snssai.get("sst").is("integer") && sst >= 0 && sst <= 255, "must have an sst from 0 to 255")
		snssai.require(!snssai.has("sd") || sdPattern.MatchString(snssai.get("sd").text()), "must have an sd of 6 hex digits")
	}
}

func parseSubnetProfile(profile node, kind config.Kind) (targets [2]int64) {
	for name := range profile.members() {
		attribute, want := profile.get(name), attributeType(name, kind)
		attribute.require(want != "", "is not a known attribute")
		attribute.require(attribute.is(want), "must be of type "+want)
	}
	for i, name := range [2]string{"dLLatency", "uLLatency"} {
		if ms, present := profile.get(name).value.(float64); present {
			targets[i] = profile.get(name).target(ms, 1000)
		}
	}
	profile.require(targets != [2]int64{}, "must have dLLatency or uLLatency")
	return targets
}

// attributeType is an attribute's JSON type in the subnet profile of a RAN or
// a core (TS 28.541, Release 19), or "" if it has no such attribute.
func attributeType(name string, kind config.Kind) string {
	var want string
	var only config.Kind
	switch name {
	case "dLLatency", "uLLatency", "dLReliability", "uLReliability", "availability", "energyEfficiency", "survivalTime",
		"maxDLDataVolume", "maxULDataVolume", "dLPktDelayVariation", "uLPktDelayVariation":
		want = "number"
	case "dLMaxPktSize", "uLMaxPktSize", "sliceSimultaneousUse", "renewableEnergyPct":
		want = "integer"
	case "maxNumberofUEs", "dLThptPerSliceSubnet", "uLThptPerSliceSubnet", "dLThptPerUE", "uLThptPerUE",
		"delayTolerance", "dLDeterministicComm", "uLDeterministicComm", "nonIPSupport":
		want = "object"
	case "resourceSharingLevel":
		want = "string"
	case "coverageAreaTAList":
		want = "array"
	case "activityFactor", "uESpeed":
		want, only = "integer", config.RAN
	case "positioning", "termDensity", "synchronicity", "kPIMonitoring":
		want, only = "object", config.RAN
	case "uEMobilityLevel":
		want, only = "string", config.RAN
	case "nROperatingBands":
		want, only = "array", config.RAN
	case "maxNumberOfPDUSessions":
		want, only = "integer", config.Core
	case "nssaaSupport", "n6Protection", "supportedDataNetworks", "dataNetworkAccess":
		want, only = "object", config.Core
	case "sliceSubnetAvailability":
		want, only = "array", config.Core
	}
	if only != "" && only != kind {
		return ""
	}
	return want
}

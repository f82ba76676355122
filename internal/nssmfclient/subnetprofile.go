package nssmfclient

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// subnetProfile is a RANSliceSubnetProfile or a CNSliceSubnetProfile (TS 28.541).
func subnetProfile(s Subnet, kind config.Kind, domainCount int) map[string]json.RawMessage {
	attributes := make(map[string]json.RawMessage, len(s.Profile.Other)+4)
	for name, value := range s.Profile.Release19().Other {
		if name, value := passDown(name, value, kind, domainCount); value != nil {
			attributes[name] = value
		}
	}
	for i, direction := range slice.Directions() {
		prefix := [2]string{"dL", "uL"}[i]
		if target := s.Targets[i]; target > 0 {
			attributes[prefix+"Latency"] = jsonNumber(float64(target) / 1000)
		}
		if reliability := s.Profile.Reliability(direction); reliability > 0 {
			attributes[prefix+"Reliability"] = jsonNumber(shareOfPercentage(reliability, domainCount))
		}
	}
	return attributes
}

// passDown gives a ServiceProfile attribute its name and type in a subnet's
// profile. The value is nil if it has no counterpart there.
func passDown(name string, value json.RawMessage, kind config.Kind, domainCount int) (string, json.RawMessage) {
	switch name {
	case "maxNumberofUEs", "dLThptPerUE", "uLThptPerUE", "delayTolerance", "dLDeterministicComm", "uLDeterministicComm",
		"sliceSimultaneousUse", "survivalTime", "nonIPSupport", "maxDLDataVolume", "maxULDataVolume", "renewableEnergyPct":
		return name, value
	case "dLThptPerSlice", "uLThptPerSlice":
		return name + "Subnet", value
	case "networkSliceSharingIndicator":
		return "resourceSharingLevel", value
	case "dLMaxPktSize", "uLMaxPktSize":
		return name, mapNumber(member(value, "maxsize"), math.Ceil)
	case "availability":
		return name, mapNumber(value, func(whole float64) float64 { return shareOfPercentage(whole, domainCount) })
	case "dLPktDelayVariation", "uLPktDelayVariation":
		return name, mapNumber(value, func(whole float64) float64 { return whole / float64(domainCount) })
	}
	if kind == config.Core {
		return passDownToCore(name, value)
	}
	return passDownToRAN(name, value)
}

func passDownToRAN(name string, value json.RawMessage) (string, json.RawMessage) {
	switch name {
	case "uEMobilityLevel", "uESpeed", "positioning", "termDensity", "synchronicity", "kPIMonitoring":
		return name, value
	case "activityFactor":
		return name, mapNumber(value, math.Ceil)
	case "radioSpectrum":
		return "nROperatingBands", member(value, "nROperatingBands")
	}
	return "", nil
}

func passDownToCore(name string, value json.RawMessage) (string, json.RawMessage) {
	switch name {
	case "nssaaSupport", "n6Protection", "supportedDataNetworks", "dataNetworkAccess":
		return name, value
	case "maxNumberofPDUSessions":
		return "maxNumberOfPDUSessions", mapNumber(member(value, "nOofPDUSessions"), math.Ceil)
	case "sliceAvailability":
		return "sliceSubnetAvailability", value
	}
	return "", nil
}

// shareOfPercentage is what each domain must reach for the chain to reach
// whole. Failures add up along it: three domains at 99.9% give only 99.7%.
func shareOfPercentage(whole float64, domainCount int) float64 {
	share := 100 - (100-whole)/float64(domainCount)
	return math.Round(share*1e12) / 1e12
}

// member takes a value out of the object that a ServiceProfile wraps it in. A bare value stands for itself.
func member(value json.RawMessage, name string) json.RawMessage {
	var members map[string]json.RawMessage
	if json.Unmarshal(value, &members) != nil {
		return value
	}
	return members[name]
}

func mapNumber(value json.RawMessage, convert func(float64) float64) json.RawMessage {
	var number *float64
	if json.Unmarshal(value, &number) != nil || number == nil {
		return nil
	}
	return jsonNumber(convert(*number))
}

// jsonNumber is nil for what JSON cannot say.
func jsonNumber(value float64) json.RawMessage {
	if !finite(value) {
		return nil
	}
	return strconv.AppendFloat(nil, value, 'f', -1, 64)
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

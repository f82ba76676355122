package slice

import "encoding/json"

// Profile is a 3GPP ServiceProfile (TS 28.541) in canonical form. A latency
// or reliability of 0 is not set.
type Profile struct {
	DLLatencyMs   float64
	ULLatencyMs   float64
	DLReliability float64 // per cent
	ULReliability float64 // per cent
	PLMNInfoList  []PLMNInfo
	// Other holds every further attribute, passed through: those that 3GPP
	// defines under their official names, unknown ones as they came.
	Other map[string]json.RawMessage
}

// PLMNInfo is a slice's identity in one network.
type PLMNInfo struct {
	PLMN   PLMN   `json:"plmnId"`
	SNSSAI SNSSAI `json:"snssai"`
}

// PLMN identifies a mobile network. Leading zeros matter.
type PLMN struct {
	MCC string `json:"mcc"`
	MNC string `json:"mnc"`
}

// SNSSAI identifies a slice within a PLMN.
type SNSSAI struct {
	SST int `json:"sst"`
	// SD is six upper-case hex digits, or empty.
	SD string `json:"sd,omitempty"`
}

// LatencyMs is the latency SLA in one direction.
func (p Profile) LatencyMs(d Direction) float64 {
	if d == Uplink {
		return p.ULLatencyMs
	}
	return p.DLLatencyMs
}

// Reliability is the share of packets, in per cent, that must arrive in one direction.
func (p Profile) Reliability(d Direction) float64 {
	if d == Uplink {
		return p.ULReliability
	}
	return p.DLReliability
}

package slice

import (
	"cmp"
	"encoding/json"
	"strconv"
	"strings"
)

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

// PLMNInfo is a slice's identity in one network. Between ParseProfile and
// Complete, either half may be open.
type PLMNInfo struct {
	PLMN   PLMN   `json:"plmnId"`
	SNSSAI SNSSAI `json:"snssai"`
	// Other is a JSON object of the entry's further attributes, or empty.
	Other string `json:"-"`
}

// Key is the same for two entries that name the same slice. It is part of the store's format.
func (i PLMNInfo) Key() string { return i.PLMN.key() + "/" + i.SNSSAI.key() }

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

// openSST marks an S-NSSAI that was omitted, since 0 is a valid SST.
const openSST = -1

// noSD is the value that TS 23.003 reserves for "no SD".
const noSD = "FFFFFF"

func (p PLMN) open() bool  { return p == PLMN{} }
func (p PLMN) key() string { return p.MCC + "-" + p.MNC }

func (s SNSSAI) open() bool { return s.SST == openSST }
func (s SNSSAI) key() string {
	return strconv.Itoa(s.SST) + "-" + strings.ToUpper(cmp.Or(s.SD, noSD))
}

// LatencyMs is the latency SLA in one direction.
func (p Profile) LatencyMs(d Direction) float64 {
	if d == Uplink {
		return p.ULLatencyMs
	}
	return p.DLLatencyMs
}

// Reliability is the percentage of one direction's packets that have to be delivered.
func (p Profile) Reliability(d Direction) float64 {
	if d == Uplink {
		return p.ULReliability
	}
	return p.DLReliability
}

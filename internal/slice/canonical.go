package slice

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
)

// sla ties one of a profile's typed fields to its attribute.
type sla struct {
	name  string
	value *float64
	check func(value float64, field string) error
}

func (p *Profile) slas() [4]sla {
	return [...]sla{
		{"dLLatency", &p.DLLatencyMs, checkLatency},
		{"uLLatency", &p.ULLatencyMs, checkLatency},
		{"dLReliability", &p.DLReliability, checkReliability},
		{"uLReliability", &p.ULReliability, checkReliability},
	}
}

// MarshalJSON writes the canonical form: a ServiceProfile with its names in order.
func (p Profile) MarshalJSON() ([]byte, error) {
	attributes := make(map[string]any, len(p.Other)+5)
	for name, value := range p.Other {
		attributes[name] = value
	}
	for _, sla := range p.slas() {
		if *sla.value != 0 {
			attributes[sla.name] = *sla.value
		}
	}
	if len(p.PLMNInfoList) > 0 {
		attributes["plmnInfoList"] = p.PLMNInfoList
	}
	return json.Marshal(attributes)
}

// UnmarshalJSON reads what MarshalJSON wrote. A request goes through ParseProfile instead.
func (p *Profile) UnmarshalJSON(canonical []byte) error {
	var read Profile
	if err := json.Unmarshal(canonical, &read.Other); err != nil {
		return err
	}
	fields := map[string]any{"plmnInfoList": &read.PLMNInfoList}
	for _, sla := range read.slas() {
		fields[sla.name] = sla.value
	}
	for name, field := range fields {
		if value, ok := read.Other[name]; ok {
			if err := json.Unmarshal(value, field); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			delete(read.Other, name)
		}
	}
	if len(read.Other) == 0 {
		read.Other = nil
	}
	*p = read
	return nil
}

// bareInfo is a PLMNInfo without its methods.
type bareInfo PLMNInfo

// MarshalJSON leaves out an open half, and puts further attributes where they came.
func (i PLMNInfo) MarshalJSON() ([]byte, error) {
	if i.Other == "" && !i.PLMN.open() && !i.SNSSAI.open() {
		return json.Marshal(bareInfo(i))
	}
	known := map[string]any{}
	if !i.PLMN.open() {
		known["plmnId"] = map[string]any{"mcc": i.PLMN.MCC, "mnc": i.PLMN.MNC}
	}
	if !i.SNSSAI.open() {
		snssai := map[string]any{"sst": i.SNSSAI.SST}
		if i.SNSSAI.SD != "" {
			snssai["sd"] = i.SNSSAI.SD
		}
		known["snssai"] = snssai
	}
	if i.Other == "" {
		return json.Marshal(known)
	}
	other, err := decodeVerbatim([]byte(i.Other))
	if err != nil {
		return nil, err
	}
	return json.Marshal(merge(other, known))
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (i *PLMNInfo) UnmarshalJSON(canonical []byte) error {
	if err := json.Unmarshal(canonical, new(bareInfo)); err != nil {
		return err
	}
	var entry map[string]any
	decoder := json.NewDecoder(bytes.NewReader(canonical))
	decoder.UseNumber()
	if err := decoder.Decode(&entry); err != nil {
		return err
	}
	*i = infoOf(entry)
	return nil
}

// infoOf types a canonical entry.
func infoOf(entry map[string]any) PLMNInfo {
	info := PLMNInfo{PLMN: plmnOf(entry["plmnId"]), SNSSAI: snssaiOf(entry["snssai"])}
	other := maps.Clone(entry)
	for name, typed := range map[string][2]string{"plmnId": {"mcc", "mnc"}, "snssai": {"sst", "sd"}} {
		half, _ := take(other, name).(map[string]any)
		half = maps.Clone(half)
		delete(half, typed[0])
		delete(half, typed[1])
		if len(half) > 0 {
			other[name] = half
		}
	}
	if len(other) > 0 {
		info.Other = string(encode(other))
	}
	return info
}

func plmnOf(tree any) PLMN {
	plmn, _ := tree.(map[string]any)
	mcc, _ := plmn["mcc"].(string)
	mnc, _ := plmn["mnc"].(string)
	return PLMN{MCC: mcc, MNC: mnc}
}

func snssaiOf(tree any) SNSSAI {
	snssai, given := tree.(map[string]any)
	if !given {
		return SNSSAI{SST: openSST}
	}
	sd, _ := snssai["sd"].(string)
	return SNSSAI{SST: int(floatOf(snssai["sst"])), SD: sd}
}

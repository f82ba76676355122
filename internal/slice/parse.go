package slice

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// ParseProfile reads a ServiceProfile as clients really write it, and refuses
// what is ambiguous with an *InvalidError. An omitted PLMN or S-NSSAI stays
// open until Complete.
func ParseProfile(body []byte) (Profile, error) {
	attributes, err := readAttributes(body, place{})
	if err != nil {
		return Profile{}, err
	}
	infos, err := takeIdentity(attributes, nil)
	if err != nil {
		return Profile{}, err
	}
	return newProfile(attributes, infos)
}

func readAttributes(body []byte, at place) (map[string]any, error) {
	tree, err := decodeTree(body)
	if err != nil {
		return nil, err
	}
	given, err := unwrap(tree, "")
	if err != nil {
		return nil, err
	}
	read, err := readProfile(given, at)
	if read == nil {
		return map[string]any{}, err
	}
	return read.(map[string]any), nil
}

// unwrap lifts the attributes out of serviceProfile or serviceProfileList.
func unwrap(tree any, field string) (members, error) {
	if profiles, isList := tree.([]any); isList && field != "" && len(profiles) > 0 {
		if len(profiles) > 1 {
			return nil, &InvalidError{Field: field, Cause: "several profiles on one slice are not supported", Unsupported: true}
		}
		tree = profiles[0]
	}
	given, ok := tree.(members)
	if !ok {
		return nil, invalid(field, "a profile is a JSON object, not %s", describe(tree))
	}
	var lifted members
	for _, m := range given {
		if name := Fold(m.name); name != "serviceprofile" && name != "serviceprofilelist" {
			lifted = append(lifted, m)
		} else if !isUnset(m.value) {
			inner, err := unwrap(m.value, m.name)
			if err != nil {
				return nil, err
			}
			lifted = append(lifted, inner...)
		}
	}
	return lifted, nil
}

// newProfile types attributes that have been read, less their identity.
func newProfile(attributes map[string]any, infos []PLMNInfo) (Profile, error) {
	p := Profile{PLMNInfoList: infos}
	if sst, given := attributes["sst"]; given && !admitsSST(infos, int(floatOf(sst))) {
		return Profile{}, invalid("sst", "is %s, which disagrees with the SST in the S-NSSAI", sst)
	}
	for _, sla := range p.slas() {
		*sla.value = floatOf(take(attributes, sla.name))
	}
	if len(attributes) > 0 {
		p.Other = make(map[string]json.RawMessage, len(attributes))
	}
	for name, value := range attributes {
		p.Other[name] = encode(value)
	}
	if err := p.Validate(); err != nil {
		return Profile{}, err
	}
	return p, nil
}

// noLatency points at an unknown attribute that was probably meant for one, or holds one.
func (p Profile) noLatency() error {
	const cause = "no latency is given: set dLLatency, uLLatency or both, in ms"
	for _, name := range slices.Sorted(maps.Keys(p.Other)) {
		if folded := Fold(name); strings.Contains(folded, "latenc") || levenshtein.ComputeDistance(folded, "dllatency") <= 3 ||
			!IsAttribute(name) && bytes.Contains(bytes.ToLower(p.Other[name]), []byte(`latency":`)) {
			return invalid("dLLatency", "%s (%q is not an attribute of a ServiceProfile)", cause, name)
		}
	}
	return invalid("dLLatency", cause)
}

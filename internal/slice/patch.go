package slice

import (
	"maps"
	"slices"
)

// Patch applies a JSON merge patch (RFC 7396) that is read as tolerantly as a
// profile: any spelling of an attribute replaces or removes it. The slice
// keeps whichever of its PLMNs and S-NSSAIs the patch does not replace.
func (p Profile) Patch(mergePatch []byte) (Profile, error) {
	patch, err := readAttributes(mergePatch, place{patch: true})
	if err != nil {
		return Profile{}, err
	}
	infos, err := takeIdentity(patch, p.onlySST())
	if err != nil {
		return Profile{}, err
	}
	canonical, err := p.MarshalJSON()
	if err != nil {
		return Profile{}, err
	}
	tree, err := decodeVerbatim(canonical)
	if err != nil {
		return Profile{}, err
	}
	attributes := tree.(map[string]any)
	delete(attributes, "plmnInfoList")
	// New S-NSSAIs outrank an sst from before them.
	if sst, given := p.sst(); given && !admitsSST(infos, sst) {
		attributes["sst"] = number(float64(infos[0].SNSSAI.SST))
	}
	// Reading again drops what the patch has emptied.
	if attributes, err = readAttributes(encode(merge(attributes, respell(patch, attributes))), place{}); err != nil {
		return Profile{}, err
	}
	patched, err := newProfile(attributes, infos)
	if err != nil {
		return Profile{}, err
	}
	patched = patched.inherit(p)
	return patched, patched.Validate()
}

// onlySST is the SST that all of the profile's S-NSSAIs share, or nil.
func (p Profile) onlySST() any {
	if len(p.PLMNInfoList) == 0 {
		return nil
	}
	first := p.PLMNInfoList[0].SNSSAI
	if first.open() || slices.ContainsFunc(p.PLMNInfoList, func(i PLMNInfo) bool { return i.SNSSAI.SST != first.SST }) {
		return nil
	}
	return number(float64(first.SST))
}

// respell names the patch's unknown attributes as the profile has them.
func respell(patch, attributes map[string]any) map[string]any {
	spelled := make(map[string][]string, len(attributes))
	for name := range attributes {
		spelled[Fold(name)] = append(spelled[Fold(name)], name)
	}
	respelled := make(map[string]any, len(patch))
	for _, given := range slices.Sorted(maps.Keys(patch)) {
		names := spelled[Fold(given)]
		if names == nil {
			names = []string{given}
		}
		for _, name := range names {
			if respelled[name] == nil {
				respelled[name] = patch[given]
			}
		}
	}
	return respelled
}

// merge is RFC 7396 on trees that have been read. It changes neither argument.
func merge(target, patch any) any {
	changes, isObject := patch.(map[string]any)
	if !isObject {
		return patch
	}
	before, _ := target.(map[string]any)
	after := make(map[string]any, len(before)+len(changes))
	maps.Copy(after, before)
	for name, change := range changes {
		if delete(after, name); change != nil {
			after[name] = merge(before[name], change)
		}
	}
	return after
}

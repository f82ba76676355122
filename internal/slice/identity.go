package slice

import (
	"maps"
	"slices"
)

// halves are the PLMNs and S-NSSAIs that one object gives, as trees.
type halves struct{ plmns, snssais []any }

// takeIdentity removes every form of PLMN and S-NSSAI from a profile that has
// been read, and returns them as one list. It leaves the profile's own sst.
// An S-NSSAI that has only an SD takes that sst, or else fallbackSST if not nil.
func takeIdentity(profile map[string]any, fallbackSST any) ([]PLMNInfo, error) {
	sst := profile["sst"]
	if sst != nil {
		fallbackSST = sst
	}
	shared, err := takeHalves(profile, "", fallbackSST)
	if err != nil {
		return nil, err
	}
	entries, _ := take(profile, "plmnInfoList").([]any)
	if entries == nil && (shared.plmns != nil || shared.snssais != nil) {
		entries = []any{map[string]any{}}
	}
	var infos []PLMNInfo
	for i, entry := range entries {
		expanded, err := expandEntry(entry.(map[string]any), itemField("plmnInfoList", i), shared, fallbackSST)
		if err != nil {
			return nil, err
		}
		if infos, err = appendDistinct(infos, expanded); err != nil {
			return nil, err
		}
	}
	return infos, shared.checkAgainst(infos)
}

func take(object map[string]any, name string) any {
	value := object[name]
	delete(object, name)
	return value
}

// takeHalves leaves the object's sst in place.
func takeHalves(object map[string]any, field string, sst any) (halves, error) {
	var h halves
	h.plmns, _ = take(object, "pLMNIdList").([]any)
	h.snssais, _ = take(object, "sNSSAIList").([]any)
	if plmn := (map[string]any{"mcc": take(object, "mcc"), "mnc": take(object, "mnc")}); plmn["mcc"] != nil || plmn["mnc"] != nil {
		if err := checkPLMN(plmn, field); err != nil {
			return h, err
		}
		if h.plmns == nil {
			h.plmns = []any{plmn}
		} else if len(h.plmns) > 1 || plmnOf(h.plmns[0]) != plmnOf(plmn) {
			return h, disagree(joinField(field, "plmnId"), "plmnId", "mcc and mnc")
		}
	}
	sd := take(object, "sd")
	if sd != nil && h.snssais == nil {
		h.snssais = []any{map[string]any{}}
	}
	for _, tree := range h.snssais {
		snssai := tree.(map[string]any)
		if sd != nil && snssai["sd"] != nil && snssai["sd"] != sd {
			return h, disagree(joinField(field, "sd"), "sd", "snssai.sd")
		}
		if sd != nil {
			snssai["sd"] = sd
		}
		if snssai["sst"] == nil && sst == nil {
			return h, invalid(joinField(field, "snssai.sst"), "is missing: an S-NSSAI needs an SST")
		}
		if snssai["sst"] == nil {
			snssai["sst"] = sst
		}
	}
	return h, nil
}

// expandEntry pairs each of an entry's PLMNs with each of its S-NSSAIs.
func expandEntry(entry map[string]any, field string, shared halves, fallbackSST any) ([]PLMNInfo, error) {
	sst := take(entry, "sst")
	if sst != nil {
		fallbackSST = sst
	}
	own, err := takeHalves(entry, field, fallbackSST)
	if err != nil {
		return nil, err
	}
	if sst != nil && own.snssais == nil {
		own.snssais = []any{map[string]any{"sst": sst}}
	}
	if sst != nil && slices.ContainsFunc(own.snssais, func(s any) bool { return s.(map[string]any)["sst"] != sst }) {
		return nil, disagree(joinField(field, "sst"), "sst", "snssai.sst")
	}
	plmns, snssais := firstGiven(own.plmns, shared.plmns), firstGiven(own.snssais, shared.snssais)
	if len(plmns)*len(snssais) > maxPLMNInfos {
		return nil, tooManyPairs()
	}
	var infos []PLMNInfo
	for _, plmn := range plmns {
		for _, snssai := range snssais {
			entry["plmnId"], entry["snssai"] = plmn, snssai
			infos = append(infos, infoOf(entry))
		}
	}
	return infos, nil
}

// firstGiven falls back on one open half.
func firstGiven(own, shared []any) []any {
	switch {
	case own != nil:
		return own
	case shared != nil:
		return shared
	}
	return []any{nil}
}

func appendDistinct(infos, more []PLMNInfo) ([]PLMNInfo, error) {
	for _, info := range more {
		key := info.Key()
		switch i := slices.IndexFunc(infos, func(other PLMNInfo) bool { return other.Key() == key }); {
		case i >= 0 && infos[i].Other != info.Other:
			return nil, invalid("plmnInfoList", "names one PLMN and S-NSSAI twice, with attributes that disagree")
		case i < 0 && len(infos) == maxPLMNInfos:
			return nil, tooManyPairs()
		case i < 0:
			infos = append(infos, info)
		}
	}
	return infos, nil
}

// checkAgainst refuses halves beside a plmnInfoList that tells another story.
func (h halves) checkAgainst(infos []PLMNInfo) error {
	plmns, snssais := map[string]bool{}, map[string]bool{}
	for _, info := range infos {
		plmns[info.PLMN.key()], snssais[info.SNSSAI.key()] = true, true
	}
	if h.plmns != nil && !maps.Equal(plmns, keySet(h.plmns, func(tree any) string { return plmnOf(tree).key() })) {
		return invalid("plmnInfoList", "disagrees with the PLMNs given beside it, in pLMNIdList or plmnId")
	}
	if h.snssais != nil && !maps.Equal(snssais, keySet(h.snssais, func(tree any) string { return snssaiOf(tree).key() })) {
		return invalid("plmnInfoList", "disagrees with the S-NSSAIs given beside it, in sNSSAIList or snssai")
	}
	return nil
}

func keySet(trees []any, key func(any) string) map[string]bool {
	keys := make(map[string]bool, len(trees))
	for _, tree := range trees {
		keys[key(tree)] = true
	}
	return keys
}

// admitsSST reports whether a profile's own sst fits its S-NSSAIs.
func admitsSST(infos []PLMNInfo, sst int) bool {
	return len(infos) == 0 || slices.ContainsFunc(infos, func(info PLMNInfo) bool {
		return info.SNSSAI.open() || info.SNSSAI.SST == sst
	})
}

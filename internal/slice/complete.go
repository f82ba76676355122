package slice

import (
	"slices"
	"strconv"
)

// defaultSST is eMBB, for a profile that names no slice type.
const defaultSST = 1

// Complete fills in what the profile omitted. It takes it from previous, the
// slice's profile until now, which is zero for a new slice. Failing that, the
// PLMN is plmn, and the S-NSSAI has the profile's sst and one SD from newSD.
func (p Profile) Complete(previous Profile, plmn PLMN, newSD func() string) Profile {
	p = p.inherit(previous)
	infos := slices.Clone(p.entries())
	assigned := SNSSAI{SST: defaultSST}
	if sst, given := p.sst(); given {
		assigned.SST = sst
	}
	for i := range infos {
		if infos[i].PLMN.open() {
			infos[i].PLMN = plmn
		}
		if infos[i].SNSSAI.open() {
			if assigned.SD == "" {
				assigned.SD = newSD()
			}
			infos[i].SNSSAI = assigned
		}
	}
	p.PLMNInfoList = distinct(infos, PLMNInfo.Key)
	return p
}

// entries stands one open entry in for an omitted list.
func (p Profile) entries() []PLMNInfo {
	if len(p.PLMNInfoList) == 0 {
		return []PLMNInfo{{SNSSAI: SNSSAI{SST: openSST}}}
	}
	return p.PLMNInfoList
}

// sst is the slice type that the profile gives apart from any S-NSSAI.
func (p Profile) sst() (int, bool) {
	sst, err := strconv.Atoi(string(p.Other["sst"]))
	return sst, err == nil
}

// inherit fills open halves from previous. An inherited S-NSSAI keeps its SD,
// but follows a new sst.
func (p Profile) inherit(previous Profile) Profile {
	old := slices.Clone(previous.PLMNInfoList)
	if len(old) == 0 {
		return p
	}
	if sst, given := p.sst(); given && !admitsSST(old, sst) {
		for i := range old {
			old[i].SNSSAI.SST = sst
		}
	}
	var infos []PLMNInfo
	for _, info := range p.entries() {
		if !info.PLMN.open() && !info.SNSSAI.open() {
			infos = append(infos, info)
			continue
		}
		for _, source := range sourcesFor(info, old) {
			if !info.PLMN.open() {
				source.PLMN = info.PLMN
			}
			if !info.SNSSAI.open() {
				source.SNSSAI = info.SNSSAI
			}
			if info.Other != "" {
				source.Other = info.Other
			}
			infos = append(infos, source)
		}
	}
	p.PLMNInfoList = distinct(infos, PLMNInfo.Key)
	return p
}

// sourcesFor picks the old entries that share the half which info has, or else all.
func sourcesFor(info PLMNInfo, old []PLMNInfo) []PLMNInfo {
	sharing := slices.DeleteFunc(slices.Clone(old), func(other PLMNInfo) bool {
		return other.PLMN != info.PLMN && other.SNSSAI.key() != info.SNSSAI.key()
	})
	if len(sharing) > 0 {
		return sharing
	}
	return old
}

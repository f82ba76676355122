package slice

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// identityAttributes are the ways to give PLMNs and S-NSSAIs, in a profile or
// in an entry of its plmnInfoList. None but a profile's sst is canonical.
var identityAttributes = []attribute{
	attr("pLMNIdList", joined(set(readPLMN)), "plmnId", "plmn", "plmnList"),
	attr("sNSSAIList", joined(set(readSNSSAI)), "snssai"),
	attr("mcc", readMCC),
	attr("mnc", readMNC),
	attr("sst", readSST),
	attr("sd", readSD),
}

var (
	plmnObject   = object(attr("mcc", readMCC), attr("mnc", readMNC))
	snssaiObject = object(attr("sst", readSST), attr("sd", readSD))

	plmnPattern   = regexp.MustCompile(`^(\d{3})\s*[-/_:]?\s*(\d{2,3})$`)
	snssaiPattern = regexp.MustCompile(`^(\w+)(?:\s*[-/:\s]\s*(\w+))?$`)
	// Run together, an SST above 9 could be decimal or hex.
	packedPattern = regexp.MustCompile(`^(0\d)([[:xdigit:]]{6})$`)
	sdPattern     = regexp.MustCompile(`^(?:0[xX])?([[:xdigit:]]{6})$`)
)

// code reads digits, and restores the leading zeros that a number loses.
func code(value any, width int) (string, bool) {
	digits, _ := scalar(value)
	if _, isNumber := value.(json.Number); isNumber {
		digits = string(number(floatOf(value)))
	}
	return fmt.Sprintf("%0*s", width, digits), allDigits(digits) && len(digits) <= 3
}

func readMCC(value any, at place) (any, error) {
	if mcc, ok := code(value, 3); ok {
		return mcc, nil
	}
	return nil, invalid(at.field, "an MCC is three digits, not %s", describe(value))
}

func readMNC(value any, at place) (any, error) {
	if mnc, ok := code(value, 2); ok {
		return mnc, nil
	}
	return nil, invalid(at.field, "an MNC is two or three digits, not %s", describe(value))
}

func readPLMN(value any, at place) (any, error) {
	if _, isObject := value.(members); !isObject {
		given, _ := scalar(value)
		parts := plmnPattern.FindStringSubmatch(given)
		if parts == nil {
			return nil, invalid(at.field, `must be a PLMN such as {"mcc": "001", "mnc": "01"} or "001-01", not %s`, describe(value))
		}
		return map[string]any{"mcc": parts[1], "mnc": parts[2]}, nil
	}
	plmn, err := plmnObject(value, at)
	if plmn == nil {
		return nil, err
	}
	return plmn, checkPLMN(plmn.(map[string]any), at.field)
}

func checkPLMN(plmn map[string]any, field string) error {
	for _, half := range []string{"mcc", "mnc"} {
		if plmn[half] == nil {
			return invalid(joinField(field, half), "is missing: a PLMN has both mcc and mnc")
		}
	}
	return nil
}

// sliceTypes are the standard SSTs of TS 23.501, by folded name.
var sliceTypes = map[string]float64{"embb": 1, "urllc": 2, "miot": 3, "mmtc": 3, "v2x": 4, "hmtc": 5, "hdllc": 6}

func readSST(value any, at place) (any, error) {
	given, _ := scalar(value)
	if sst, named := sliceTypes[Fold(given)]; named {
		return number(sst), nil
	}
	if digits, isHex := strings.CutPrefix(strings.ToLower(given), "0x"); isHex {
		if sst, err := strconv.ParseUint(digits, 16, 8); err == nil {
			return number(float64(sst)), nil
		}
	}
	if sst, err := whole(plain, 0, 255)(value, at); err == nil {
		return sst, nil
	}
	return nil, invalid(at.field, "an SST is a whole number from 0 to 255, or eMBB, URLLC, MIoT or V2X, not %s", describe(value))
}

func readSD(value any, at place) (any, error) {
	if _, isNumber := value.(json.Number); isNumber {
		return nil, invalid(at.field, `the number %s could be decimal or hex: give an SD as a string of six hex digits, such as "00000A"`, value)
	}
	given, _ := scalar(value)
	parts := sdPattern.FindStringSubmatch(given)
	if parts == nil {
		return nil, invalid(at.field, `an SD is six hex digits, such as "00000A", not %s`, describe(value))
	}
	return strings.ToUpper(parts[1]), nil
}

func readSNSSAI(value any, at place) (any, error) {
	if _, isObject := value.(members); !isObject {
		given, _ := scalar(value)
		parts := packedPattern.FindStringSubmatch(given)
		if parts == nil {
			parts = snssaiPattern.FindStringSubmatch(given)
		}
		// "000001" alone is more likely an SD than an SST.
		if parts == nil || allDigits(parts[1]) && len(parts[1]) > 3 {
			return nil, invalid(at.field, `must be an S-NSSAI such as {"sst": 1, "sd": "00000A"} or "1-00000A", not %s`, describe(value))
		}
		value = members{{"sst", parts[1]}, {"sd", parts[2]}}
	}
	return snssaiObject(value, at)
}

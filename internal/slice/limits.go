package slice

import (
	"regexp"
	"unicode"
	"unicode/utf8"
)

// Limits on a request's JSON.
const (
	maxDepth        = 32
	maxListLength   = 1000 // items of a list, or attributes of an object
	maxValues       = 20_000
	maxKeyLength    = 256
	maxNumberLength = 64
)

// MaxLatencyMs is the longest latency that a profile may ask for.
const MaxLatencyMs = 600_000

// Further limits on a slice.
const (
	minLatencyMs    = 0.01
	maxPLMNInfos    = 64
	maxProfileBytes = 64 << 10
	// maxProfileDepth leaves room for the envelopes that carry a profile.
	maxProfileDepth = 16
	maxNameLength   = 256
	maxIDLength     = 128
)

// ValidateName accepts any one line of text of a bounded length, or none.
func ValidateName(name string) error {
	if !utf8.ValidString(name) {
		return invalid("name", "is not UTF-8")
	}
	if length := utf8.RuneCountInString(name); length > maxNameLength {
		return invalid("name", "has %d characters; the limit is %d", length, maxNameLength)
	}
	for _, r := range name {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) {
			return invalid("name", "holds the control character %U", r)
		}
	}
	return nil
}

var idPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

// ValidateID accepts an id that needs no escaping in a URL, a DN or a label.
func ValidateID(id string) error {
	if len(id) > maxIDLength || !idPattern.MatchString(id) {
		return invalid("id", `must be 1 to %d ASCII letters, digits, ".", "_" or "-", and start with a letter or digit`, maxIDLength)
	}
	return nil
}

// Validate checks the ranges and limits that ParseProfile does, for a profile
// that was completed or edited since.
func (p Profile) Validate() error {
	if p.DLLatencyMs == 0 && p.ULLatencyMs == 0 {
		return p.noLatency()
	}
	for _, sla := range p.slas() {
		if *sla.value == 0 {
			continue
		}
		if err := sla.check(*sla.value, sla.name); err != nil {
			return err
		}
	}
	if len(p.PLMNInfoList) > maxPLMNInfos {
		return tooManyPairs()
	}
	canonical, err := p.MarshalJSON()
	if err != nil {
		return invalid("", "cannot be written as JSON: %v", err)
	}
	if len(canonical) > maxProfileBytes {
		return invalid("", "the profile has %d bytes; the limit is %d", len(canonical), maxProfileBytes)
	}
	return checkBounds(canonical, maxProfileDepth)
}

func tooManyPairs() error {
	return invalid("plmnInfoList", "has more than %d pairs of PLMN and S-NSSAI", maxPLMNInfos)
}

func checkLatency(ms float64, field string) error {
	if ms < 0 {
		return invalid(field, "is negative: a latency is from %g to %d ms", minLatencyMs, MaxLatencyMs)
	}
	if !(ms >= minLatencyMs && ms <= MaxLatencyMs) {
		return invalid(field, "%g ms is out of range: a latency is from %g to %d ms", ms, minLatencyMs, MaxLatencyMs)
	}
	return nil
}

func checkReliability(percent float64, field string) error {
	if percent > 0 && percent <= 1 {
		return invalid(field, "%g looks like a fraction: give per cent, as in 99.9", percent)
	}
	if !(percent > 0 && percent <= 100) {
		return invalid(field, "%g is out of range: a reliability is in per cent, up to 100", percent)
	}
	return nil
}

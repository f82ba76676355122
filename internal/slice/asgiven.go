package slice

import (
	"bytes"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
)

// Some values of earlier releases have no form in Release 19, or none without
// a guess: a coverageArea that names a town, a throughput that could be the
// guaranteed or the greatest. They are kept as given, and not acted on.

// asGivenSuffix marks such an attribute where only Release 19 may be spoken.
const asGivenSuffix = "AsGiven"

// olderForm declares an attribute that keeps what isOlder accepts.
func olderForm(name string, read reader, isOlder func(value any) bool, older ...string) attribute {
	a := attr(name, func(value any, at place) (any, error) {
		if isOlder(value) {
			return value, nil
		}
		return read(value, at)
	}, append(older, name+asGivenSuffix)...)
	a.isOlder = isOlder
	return a
}

// isRate is a throughput as one value, such as 100 or "100 Mbps".
func isRate(value any) bool {
	text, _ := scalar(value)
	return text != "" && text[0] >= '0' && text[0] <= '9'
}

// isPlaces is a name or a code, or a list of them.
func isPlaces(value any) bool {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	return len(items) > 0 && !slices.ContainsFunc(items, func(item any) bool {
		text, _ := scalar(item)
		return text == ""
	})
}

var foreignUnitPattern = regexp.MustCompile(`^\s*\d+(\.\d+)?\s*\pL[\pL/ ]*$`)

// hasForeignUnit matches a quantity in a unit that u cannot convert, such as "10 GB".
func hasForeignUnit(u unit) func(any) bool {
	return func(value any) bool {
		text, _ := value.(string)
		_, err := u.parse(text, "")
		return err != nil && foreignUnitPattern.MatchString(text)
	}
}

// keptAsGiven reports whether a canonical attribute holds an older form.
func keptAsGiven(name string, value json.RawMessage) bool {
	known, ok := profileSpellings[Fold(name)]
	if !ok || known.isOlder == nil || bytes.HasPrefix(value, []byte("{")) {
		return false
	}
	tree, err := decodeTree(value)
	return err == nil && known.isOlder(tree)
}

// Release19 is the profile for a reader that goes by the official schema: what
// was kept as given stands under another name, which ParseProfile reads back.
func (p Profile) Release19() Profile {
	given := p.Other
	p.Other = maps.Clone(given)
	for name, value := range given {
		if keptAsGiven(name, value) {
			delete(p.Other, name)
			p.Other[name+asGivenSuffix] = value
		}
	}
	return p
}

package slice

import (
	"bytes"
	"encoding/json"
	"slices"
)

// Fields splits a JSON object, such as a request's envelope, by name. Found
// holds the values of the known names, under those names, however they were
// spelled; a null is kept, as a merge patch needs it. Unknown lists the other
// names as they came.
func Fields(object []byte, known ...string) (found map[string]json.RawMessage, unknown []string, err error) {
	if object, err = CheckJSON(object); err != nil {
		return nil, nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(object))
	if token, _ := decoder.Token(); token != json.Delim('{') {
		return nil, nil, invalid("", "must be a JSON object")
	}
	found = map[string]json.RawMessage{}
	spelled := map[string]string{}
	names := make(map[string]string, len(known))
	for _, name := range slices.Backward(known) {
		names[Fold(name)] = name
	}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, nil, err
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, nil, err
		}
		spelling, _ := token.(string)
		name, isKnown := names[Fold(spelling)]
		if !isKnown {
			unknown = append(unknown, spelling)
			continue
		}
		switch earlier, repeated := found[name]; {
		case !repeated || isUnsetJSON(earlier):
			found[name], spelled[name] = value, spelling
		case !isUnsetJSON(value) && !sameJSON(earlier, value):
			return nil, nil, disagree(name, spelled[name], spelling)
		}
	}
	return found, unknown, nil
}

func isUnsetJSON(value json.RawMessage) bool { return string(value) == "null" || string(value) == `""` }

func sameJSON(a, b []byte) bool {
	first, errFirst := decodeVerbatim(a)
	second, errSecond := decodeVerbatim(b)
	return errFirst == nil && errSecond == nil && equal(first, second)
}

func decodeVerbatim(text []byte) (any, error) {
	tree, err := decodeTree(text)
	if err != nil {
		return nil, err
	}
	return verbatim(tree, "")
}

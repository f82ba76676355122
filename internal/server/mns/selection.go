package mns

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// maxSelected bounds the attributes and fields that one read may name.
const maxSelected = 100

// selection holds the parts of a value that a read wants, by folded name or by
// index. A nil selection wants the whole value, and an empty one nothing.
type selection map[string]selection

func readSelection(query map[string]string, classes []class) (selection, error) {
	var names []string
	for _, c := range classes {
		names = slices.Concat(names, c.writable, c.readOnly)
	}
	var chosen selection
	for _, parameter := range []string{"attributes", "fields"} {
		list, given := query[parameter]
		if given && chosen == nil {
			chosen = selection{}
		}
		items := strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
		if len(items) > maxSelected {
			return nil, badValue(parameter, "names more than %d", maxSelected)
		}
		for _, item := range items {
			path := strings.Split(strings.Trim(item, "#/ "), "/")
			if len(path) > 1 && strings.EqualFold(path[0], "attributes") {
				path = path[1:]
			}
			if _, always := spell(path[0], []string{"id", "objectClass", "objectInstance"}); always {
				continue
			}
			if _, known := spell(path[0], names); !known {
				return nil, badValue(parameter, "%.60q is not one of %s", path[0], strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", "))
			}
			chosen.add(path)
		}
	}
	return chosen, nil
}

func (s selection) add(path []string) {
	step := slice.Fold(path[0])
	inner, present := s[step]
	switch {
	case len(path) == 1:
		s[step] = nil
	case !present:
		s[step] = selection{}
		s[step].add(path[1:])
	case inner != nil:
		inner.add(path[1:])
	}
}

func (s selection) part(name string) (inner selection, wanted bool) {
	inner, wanted = s[slice.Fold(name)]
	return inner, wanted || s == nil
}

// covers reports whether objects of a class belong in a scoped answer. An
// empty selection asks for the bare tree, so it covers all.
func (s selection) covers(c class) bool {
	return len(s) == 0 || slices.ContainsFunc(slices.Concat(c.writable, c.readOnly), func(name string) bool {
		_, wanted := s.part(name)
		return wanted
	})
}

// pick returns the wanted parts of a value, or nil if it has none of them.
// In a list, a name that is no index applies to every item.
func (s selection) pick(value json.RawMessage) (json.RawMessage, error) {
	if s == nil {
		return value, nil
	}
	switch value[0] {
	case '{':
		return s.pickMembers(value)
	case '[':
		return s.pickItems(value)
	}
	return nil, nil
}

func (s selection) pickMembers(object json.RawMessage) (json.RawMessage, error) {
	var members map[string]json.RawMessage
	err := json.Unmarshal(object, &members)
	picked := map[string]json.RawMessage{}
	for name, value := range members {
		if inner, wanted := s.part(name); wanted && err == nil {
			if value, err = inner.pick(value); value != nil {
				picked[name] = value
			}
		}
	}
	if err != nil || len(picked) == 0 {
		return nil, err
	}
	return json.Marshal(picked)
}

func (s selection) pickItems(list json.RawMessage) (json.RawMessage, error) {
	var items, picked []json.RawMessage
	err := json.Unmarshal(list, &items)
	for i := 0; i < len(items) && err == nil; i++ {
		inner, byIndex := s[strconv.Itoa(i)]
		if !byIndex {
			inner = s
		}
		var item json.RawMessage
		if item, err = inner.pick(items[i]); item != nil {
			picked = append(picked, item)
		}
	}
	if err != nil || len(picked) == 0 {
		return nil, err
	}
	return json.Marshal(picked)
}

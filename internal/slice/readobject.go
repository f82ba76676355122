package slice

import (
	"slices"
	"strings"
)

// A reader turns a value, however it is spelled, into its canonical tree, or
// into nil if it means "not set". It is never given null or "".
type reader func(value any, at place) (any, error)

// place is where in a request a value stands.
type place struct {
	field string
	// patch keeps an attribute that is not set, as nil, so that it can remove one.
	patch bool
}

func (at place) in(name string) place { return place{joinField(at.field, name), at.patch} }

type attribute struct {
	name string
	read reader
	// older are the attribute's names in earlier releases, or in common use.
	older []string
	// isOlder, if not nil, matches the values that read keeps as given.
	isOlder func(value any) bool
}

func attr(name string, read reader, older ...string) attribute {
	return attribute{name: name, read: read, older: older}
}

type spelling struct {
	attribute
	as string
}

func spellings(attributes []attribute) map[string]spelling {
	known := map[string]spelling{}
	for _, a := range attributes {
		for _, name := range append([]string{a.name}, a.older...) {
			known[Fold(name)] = spelling{a, name}
		}
	}
	return known
}

func isUnset(value any) bool {
	text, isText := value.(string)
	return value == nil || isText && strings.TrimSpace(text) == ""
}

// object reads the attributes that it knows under their official names, and
// keeps the others as they came.
func object(attributes ...attribute) reader {
	known := spellings(attributes)
	names := make([]string, len(attributes))
	for i, a := range attributes {
		names[i] = a.name
	}
	return func(value any, at place) (any, error) {
		given, ok := value.(members)
		if !ok {
			return nil, invalid(at.field, "must be an object with %s, not %s", strings.Join(names, ", "), describe(value))
		}
		result := map[string]any{}
		first := map[string]member{}
		for _, m := range given {
			name, value, err := readMember(m, known, at)
			if err != nil {
				return nil, err
			}
			if value == nil {
				if _, set := result[name]; !set && at.patch {
					result[name] = nil
				}
				continue
			}
			if earlier, repeated := first[Fold(name)]; repeated && !equal(earlier.value, value) {
				return nil, disagree(joinField(at.field, name), earlier.name, m.name)
			}
			first[Fold(name)], result[name] = member{m.name, value}, value
		}
		if len(result) == 0 && !at.patch {
			return nil, nil
		}
		return result, nil
	}
}

func readMember(m member, known map[string]spelling, at place) (name string, value any, err error) {
	s, isKnown := known[Fold(m.name)]
	if name = m.name; isKnown {
		name = s.name
	}
	switch {
	case isUnset(m.value):
	case isKnown:
		value, err = s.read(m.value, at.in(s.as))
	default:
		value, err = verbatim(m.value, joinField(at.field, name))
	}
	return name, value, err
}

// orBare lets a bare value stand for an object's one main attribute, which is
// how earlier releases had it: "maxNumberofUEs": 200.
func orBare(main attribute, others ...attribute) reader {
	read := object(append([]attribute{main}, others...)...)
	return func(value any, at place) (any, error) {
		if _, isObject := value.(members); !isObject {
			value = members{{main.name, value}}
		}
		return read(value, at)
	}
}

// list takes a single value for a list of one.
func list(item reader) reader {
	return func(value any, at place) (any, error) {
		given, isList := value.([]any)
		if !isList {
			given = []any{value}
		}
		var result []any
		for i, value := range given {
			if isUnset(value) {
				continue
			}
			// A merge patch replaces a list whole, so what is inside is no patch.
			inner := place{field: at.field}
			if isList {
				inner.field = itemField(at.field, i)
			}
			value, err := item(value, inner)
			if err != nil {
				return nil, err
			}
			if value != nil {
				result = append(result, value)
			}
		}
		if result == nil {
			return nil, nil
		}
		return result, nil
	}
}

// joined also takes a list as one text, with "|", "," or ";" between its items.
func joined(read reader) reader {
	return func(value any, at place) (any, error) {
		if text, isText := value.(string); isText && strings.ContainsAny(text, "|,;") {
			var items []any
			for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("|,;", r) }) {
				if items = append(items, item); len(items) > maxListLength {
					return nil, invalid(at.field, "has more than %d items", maxListLength)
				}
			}
			value = items
		}
		return read(value, at)
	}
}

// set is a list whose items the schema wants unique.
func set(item reader) reader {
	read := list(item)
	return func(value any, at place) (any, error) {
		value, err := read(value, at)
		if items, ok := value.([]any); ok {
			return distinct(items, func(item any) string { return string(encode(item)) }), nil
		}
		return nil, err
	}
}

// distinct keeps the first item of each key.
func distinct[T any](items []T, key func(T) string) []T {
	seen := make(map[string]bool, len(items))
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool {
		k := key(item)
		repeated := seen[k]
		seen[k] = true
		return repeated
	})
}

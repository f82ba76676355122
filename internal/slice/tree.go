package slice

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A tree is decoded JSON: nil, bool, string, json.Number, []any, and for an
// object, members as it came or map[string]any once it has been read.

// members keeps an object's order and its repeated names, which a map would hide.
type members []member

type member struct {
	name  string
	value any
}

func decodeTree(body []byte) (any, error) {
	body, err := CheckJSON(body)
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	return nextTree(decoder)
}

func nextTree(decoder *json.Decoder) (any, error) {
	token, err := decoder.Token()
	opening, nested := token.(json.Delim)
	if err != nil || !nested {
		return token, err
	}
	list, object := []any{}, members{}
	for decoder.More() {
		value, err := nextTree(decoder)
		if err != nil {
			return nil, err
		}
		if opening == '[' {
			list = append(list, value)
			continue
		}
		name, _ := value.(string)
		if value, err = nextTree(decoder); err != nil {
			return nil, err
		}
		object = append(object, member{name, value})
	}
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	if opening == '[' {
		return list, nil
	}
	return object, nil
}

// verbatim reads a value that is passed through. It refuses only a name that
// is repeated with another value, since one of the two would be lost.
func verbatim(value any, field string) (any, error) {
	switch value := value.(type) {
	case []any:
		list := make([]any, len(value))
		for i, item := range value {
			var err error
			if list[i], err = verbatim(item, itemField(field, i)); err != nil {
				return nil, err
			}
		}
		return list, nil
	case members:
		object := make(map[string]any, len(value))
		for _, m := range value {
			inner, err := verbatim(m.value, joinField(field, m.name))
			if err != nil {
				return nil, err
			}
			if earlier, repeated := object[m.name]; repeated && !equal(earlier, inner) {
				return nil, disagree(joinField(field, m.name), m.name, m.name)
			}
			object[m.name] = inner
		}
		return object, nil
	}
	return value, nil
}

func disagree(field, first, second string) error {
	if first == second {
		return invalid(field, "is given twice, with values that disagree")
	}
	return invalid(field, "is given as both %q and %q, with values that disagree", first, second)
}

// equal compares trees that have been read.
func equal(a, b any) bool {
	switch a := a.(type) {
	case []any:
		b, ok := b.([]any)
		return ok && slices.EqualFunc(a, b, equal)
	case map[string]any:
		b, ok := b.(map[string]any)
		return ok && maps.EqualFunc(a, b, equal)
	}
	return a == b
}

// encode writes a tree that has been read, which cannot fail.
func encode(tree any) []byte {
	text, _ := json.Marshal(tree)
	return text
}

func number(value float64) json.Number {
	if value == 0 {
		return "0" // never -0
	}
	return json.Number(encode(value))
}

func floatOf(tree any) float64 {
	text, _ := tree.(json.Number)
	value, _ := strconv.ParseFloat(string(text), 64)
	return value
}

// describe shows a value in an error, briefly.
func describe(value any) string {
	switch value := value.(type) {
	case []any:
		return "a list"
	case members, map[string]any:
		return "an object"
	case string:
		if runes := []rune(value); len(runes) > 40 {
			value = string(runes[:40]) + "…"
		}
		return strconv.Quote(value)
	}
	return string(encode(value))
}

// Fold is the same for two spellings of a name or of an enumeration's value:
// it drops case, spaces, "_" and "-".
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

package textfile

import (
	"reflect"
	"strings"
)

// unknownKey says what was probably meant by a name that a structure lacks.
// A key one level down is the usual trace of a lost indentation.
func unknownKey(parent, name string, structure reflect.Value) string {
	names, fields := fieldsOf(structure)
	for i, field := range fields {
		if field.Kind() != reflect.Struct {
			continue
		}
		inner, _ := fieldsOf(field)
		for _, child := range inner {
			if path := join(names[i], child); strings.EqualFold(name, child) || strings.EqualFold(name, path) {
				return "unknown key; the nearest known key is " + join(parent, path) + ": indent " + child + " under " + names[i]
			}
		}
	}
	return "unknown key; the nearest known key is " + join(parent, Nearest(name, names))
}

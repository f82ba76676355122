package sim

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// node is a value in a request's JSON. Decoding into structs would not do,
// since encoding/json takes a name in any case. The first problem is kept for
// the whole document, and reading on after it yields zero values.
type node struct {
	value   any
	path    string
	problem *error
}

func parseDocument(body []byte) node {
	root := node{path: "body", problem: new(error)}
	if err := json.Unmarshal(body, &root.value); err != nil {
		root.require(false, "is not JSON: "+err.Error())
	}
	return root
}

func (n node) err() error { return *n.problem }

func (n node) require(ok bool, otherwise string) {
	if !ok && *n.problem == nil {
		*n.problem = fmt.Errorf("%s %s", strings.TrimPrefix(n.path, "body."), otherwise)
	}
}

// members requires an object.
func (n node) members() map[string]any {
	members, ok := n.value.(map[string]any)
	n.require(ok, "must be an object")
	return members
}

// object requires an object with none but the allowed names.
func (n node) object(allowed ...string) node {
	for name := range n.members() {
		if !slices.Contains(allowed, name) {
			n.get(name).require(false, "is not a known attribute")
		}
	}
	return n
}

// only requires an object with just this member, and returns it.
func (n node) only(name string) node { return n.object(name).get(name) }

func (n node) has(name string) bool {
	_, present := n.members()[name]
	return present
}

func (n node) get(name string) node {
	return node{n.members()[name], n.path + "." + name, n.problem}
}

// list requires a list of least to most items.
func (n node) list(least, most int) []node {
	values, ok := n.value.([]any)
	if !ok || len(values) < least || len(values) > most {
		n.require(false, fmt.Sprintf("must be a list of %d to %d items", least, most))
		values = make([]any, least)
	}
	items := make([]node, len(values))
	for i, value := range values {
		items[i] = node{value, n.path + "[" + strconv.Itoa(i) + "]", n.problem}
	}
	return items
}

// text requires a string that is not empty, and one of the choices if there are any.
func (n node) text(choices ...string) string {
	text, _ := n.value.(string)
	if len(choices) > 0 && !slices.Contains(choices, text) {
		n.require(false, "must be "+strings.Join(choices, " or "))
	}
	n.require(text != "", "must be a string")
	return text
}

// is reports whether the value has a type of JSON Schema.
func (n node) is(kind string) bool {
	switch value := n.value.(type) {
	case map[string]any:
		return kind == "object"
	case []any:
		return kind == "array"
	case string:
		return kind == "string"
	case float64:
		return kind == "number" || kind == "integer" && value == math.Trunc(value)
	}
	return false
}

// target turns the node's amount of a unit into whole microseconds.
func (n node) target(amount, microsecondsPerUnit float64) int64 {
	microseconds := math.Round(amount * microsecondsPerUnit)
	n.require(microseconds >= 1 && microseconds <= 1e15, "must be a latency of at least one microsecond")
	return int64(microseconds)
}

package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// These bound what aliases may expand to.
const (
	maxNodes    = 1_000_000
	maxDepth    = 64
	maxProblems = 100
)

// Defaulter is a list element that sets its own defaults before it is read.
type Defaulter interface{ SetDefaults() }

// DecodeYAML reads one YAML document into a pointer, leaving alone what the
// document omits or leaves empty. A key is KeyOf its field, in any case; an
// unknown or repeated key is a fault. Values are read as by DecodeValue, or by
// their own UnmarshalYAML. Faults in a well-formed document come as Problems,
// with the rest of it read.
func DecodeYAML(data []byte, into any) error {
	root, err := parseYAML(data)
	if err != nil || root == nil {
		return err
	}
	var d decoder
	d.value(root, reflect.ValueOf(into).Elem(), "", 0)
	if len(d.problems) > 0 {
		return d.problems
	}
	return nil
}

// KeyOf is the name in a field's yaml tag, or else the field's name in lower
// camel case: caFile for CAFile.
func KeyOf(field reflect.StructField) string {
	if name, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); name != "" {
		return name
	}
	name := field.Name
	capitals := strings.IndexFunc(name, unicode.IsLower)
	if capitals < 0 {
		capitals = len(name)
	} else if capitals > 1 {
		capitals-- // the last one starts the next word
	}
	return strings.ToLower(name[:capitals]) + name[capitals:]
}

const noBreakSpace = "\u00A0"

// lineStart is a line up to its value. Text copied from a web page has no-break spaces there.
var lineStart = regexp.MustCompile(`(?m)^[- \x{A0}]*(?:\w+:[ \x{A0}]*)?`)

// parseYAML returns nil for an empty document.
func parseYAML(data []byte) (*yaml.Node, error) {
	data, err := Decode(data)
	if err != nil {
		return nil, err
	}
	if bytes.Contains(data, []byte(noBreakSpace)) {
		data = lineStart.ReplaceAllFunc(data, func(start []byte) []byte {
			return bytes.ReplaceAll(start, []byte(noBreakSpace), []byte(" "))
		})
	}
	var root *yaml.Node
	for stream := yaml.NewDecoder(bytes.NewReader(data)); ; {
		var document yaml.Node
		switch err := stream.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(data, err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, fmt.Errorf("line %d: a second YAML document: keep one", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

// syntaxError adds the likely cause where it is one that an editor hides.
func syntaxError(data []byte, err error) error {
	if strings.Contains(err.Error(), "unknown anchor") {
		// The library's message quotes the value, which may be a password.
		return errors.New(`not valid YAML: a value starts with "*" but names no anchor: put it in quotes`)
	}
	hint := ""
	for i, line := range strings.Split(string(data), "\n") {
		if line = strings.TrimLeft(line, " "); strings.HasPrefix(line, "\t") {
			hint = fmt.Sprintf(" (line %d is indented with a tab: use spaces)", i+1)
			break
		}
		if strings.HasPrefix(line, "```") {
			hint = fmt.Sprintf(" (line %d is a Markdown fence: remove it)", i+1)
			break
		}
	}
	return fmt.Errorf("not valid YAML: %s%s", strings.TrimPrefix(err.Error(), "yaml: "), hint)
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

type decoder struct {
	problems Problems
	nodes    int
}

func (d *decoder) fail(node *yaml.Node, key, format string, args ...any) {
	if len(d.problems) < maxProblems {
		d.problems = append(d.problems, Problem{Line: node.Line, Key: key, Cause: fmt.Sprintf(format, args...)})
	}
}

// visit follows an alias, and returns nil once the document is past its bounds.
func (d *decoder) visit(node *yaml.Node, key string, depth int) *yaml.Node {
	if d.nodes > maxNodes {
		return nil
	}
	if d.nodes++; d.nodes > maxNodes || depth > maxDepth {
		d.nodes = maxNodes + 1
		d.fail(node, key, "more than %d values or %d levels, with aliases expanded", maxNodes, maxDepth)
		return nil
	}
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func (d *decoder) value(node *yaml.Node, into reflect.Value, key string, depth int) {
	if node = d.visit(node, key, depth); node == nil || isNull(node) {
		return
	}
	_, custom := into.Addr().Interface().(yaml.Unmarshaler)
	switch kind := into.Kind(); {
	case into.Type() == reflect.TypeFor[yaml.Node]():
		into.Set(reflect.ValueOf(*node))
	case custom || kind == reflect.Interface:
		if err := node.Decode(into.Addr().Interface()); err != nil {
			d.fail(node, key, "%v", err)
		}
	case kind == reflect.Pointer:
		if into.IsNil() {
			into.Set(reflect.New(into.Type().Elem()))
		}
		d.value(node, into.Elem(), key, depth)
	case kind == reflect.Struct:
		d.structure(node, into, key, depth)
	case kind == reflect.Map:
		d.dictionary(node, into, key, depth)
	case kind == reflect.Slice || kind == reflect.Array:
		d.list(node, into, key, depth)
	case node.Kind != yaml.ScalarNode:
		d.fail(node, key, "must be a single value, not a list or a mapping")
	default:
		if err := DecodeValue(node.Value, into); err != nil {
			d.fail(node, key, "%v", err)
		}
	}
}

func (d *decoder) list(node *yaml.Node, into reflect.Value, key string, depth int) {
	items := node.Content
	switch {
	case node.Kind == yaml.ScalarNode && into.Type().Elem().Kind() != reflect.Struct:
		items = []*yaml.Node{node}
	case node.Kind != yaml.SequenceNode:
		d.fail(node, key, `must be a list, with "- " before each item`)
		return
	}
	if into.Kind() == reflect.Slice {
		into.Set(reflect.MakeSlice(into.Type(), len(items), len(items)))
	} else if len(items) != into.Len() {
		d.fail(node, key, "must have %d items, not %d", into.Len(), len(items))
		return
	}
	for i, item := range items {
		if element, ok := into.Index(i).Addr().Interface().(Defaulter); ok {
			element.SetDefaults()
		}
		itemKey := fmt.Sprintf("%s[%d]", key, i)
		if isNull(item) {
			d.fail(item, itemKey, "is empty")
		}
		d.value(item, into.Index(i), itemKey, depth+1)
	}
}

func (d *decoder) structure(node *yaml.Node, into reflect.Value, key string, depth int) {
	names, fields := fieldsOf(into)
	if node.Kind != yaml.MappingNode {
		// The value is not shown: it may be a secret, written where its place belongs.
		d.fail(node, key, "must be a mapping, whose keys may be: %s", strings.Join(names, ", "))
		return
	}
	for _, e := range d.entries(node, key, depth, strings.ToLower) {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, e.name) })
		if i < 0 {
			d.fail(e.key, join(key, e.name), "%s", unknownKey(key, e.name, into))
			continue
		}
		d.value(e.value, fields[i], join(key, names[i]), depth+1)
	}
}

func (d *decoder) dictionary(node *yaml.Node, into reflect.Value, key string, depth int) {
	if node.Kind != yaml.MappingNode {
		d.fail(node, key, "must be a mapping")
		return
	}
	if into.IsNil() {
		into.Set(reflect.MakeMap(into.Type()))
	}
	for _, e := range d.entries(node, key, depth, func(name string) string { return name }) {
		name, value := reflect.New(into.Type().Key()).Elem(), reflect.New(into.Type().Elem()).Elem()
		d.value(e.key, name, join(key, e.name), depth+1)
		d.value(e.value, value, join(key, e.name), depth+1)
		into.SetMapIndex(name, value)
	}
}

type entry struct {
	name       string
	key, value *yaml.Node
}

// entries lists a mapping's own keys, then those that "<<" adds.
func (d *decoder) entries(node *yaml.Node, key string, depth int, fold func(string) string) []entry {
	var entries []entry
	var merged []*yaml.Node
	lines := map[string]int{}
	for i := 0; i+1 < len(node.Content); i += 2 {
		e := entry{strings.TrimSpace(node.Content[i].Value), node.Content[i], node.Content[i+1]}
		switch line, repeated := lines[fold(e.name)]; {
		case d.visit(e.key, key, depth) == nil:
			return nil
		case e.key.ShortTag() == "!!merge" && e.value.Kind == yaml.SequenceNode:
			merged = append(merged, e.value.Content...)
		case e.key.ShortTag() == "!!merge":
			merged = append(merged, e.value)
		case repeated:
			d.fail(e.key, join(key, e.name), "already given on line %d", line)
		default:
			lines[fold(e.name)] = e.key.Line
			entries = append(entries, e)
		}
	}
	for _, source := range merged {
		if source = d.visit(source, key, depth+1); source == nil {
			return nil
		}
		if source.Kind != yaml.MappingNode {
			d.fail(source, join(key, "<<"), "must name a mapping")
			continue
		}
		for _, e := range d.entries(source, key, depth+1, fold) {
			if _, given := lines[fold(e.name)]; !given {
				lines[fold(e.name)] = e.key.Line
				entries = append(entries, e)
			}
		}
	}
	return entries
}

func fieldsOf(structure reflect.Value) (names []string, fields []reflect.Value) {
	for field, value := range structure.Fields() {
		switch tag := field.Tag.Get("yaml"); {
		case field.Type.Kind() == reflect.Struct && (strings.Contains(tag, ",inline") || field.Anonymous && tag == ""):
			innerNames, innerFields := fieldsOf(value)
			names, fields = append(names, innerNames...), append(fields, innerFields...)
		case field.IsExported() && tag != "-":
			names, fields = append(names, KeyOf(field)), append(fields, value)
		}
	}
	return names, fields
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

package testenv

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

// SchemaSet holds the official 3GPP OpenAPI files. It reads a file when first
// needed, which is slow, so share one among a test's checks.
type SchemaSet struct {
	mu       sync.Mutex
	compiler *jsonschema.Compiler
}

// Schemas opens the 3GPP files in the outside data.
func Schemas(t testing.TB) *SchemaSet {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft4)
	compiler.UseLoader(schemaLoader{dir: Data(t, "3gpp")})
	return &SchemaSet{compiler: compiler}
}

// Validate fails the test unless Check passes.
func (s *SchemaSet) Validate(t testing.TB, file, name string, document []byte) {
	t.Helper()
	if err := s.Check(file, name, document); err != nil {
		t.Errorf("not a valid %s: %v\n%s", name, err, document)
	}
}

// Check holds a JSON document to a named schema of a file. The schemas allow
// any further attribute, so it also refuses names that they do not list.
func (s *SchemaSet) Check(file, name string, document []byte) error {
	schema, err := s.compile(file, name)
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(document))
	if err != nil {
		return err
	}
	return errors.Join(schema.Validate(value), checkNames(alternatives(schema), value, name))
}

// Attributes lists the attribute names of a named schema, sorted.
func (s *SchemaSet) Attributes(t testing.TB, file, name string) []string {
	t.Helper()
	schema, err := s.compile(file, name)
	must(t, err)
	var names []string
	for _, part := range alternatives(schema) {
		names = slices.AppendSeq(names, maps.Keys(part.Properties))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (s *SchemaSet) compile(file, name string) (*jsonschema.Schema, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.compiler.Compile("file:///" + file + "#/components/schemas/" + name)
}

// alternatives flattens references and combinations.
func alternatives(schema *jsonschema.Schema) []*jsonschema.Schema {
	if schema == nil {
		return nil
	}
	all := append(alternatives(schema.Ref), schema)
	for _, part := range slices.Concat(schema.AllOf, schema.AnyOf) {
		all = append(all, alternatives(part)...)
	}
	return all
}

func checkNames(schemas []*jsonschema.Schema, value any, where string) error {
	var problems []error
	switch value := value.(type) {
	case []any:
		var items []*jsonschema.Schema
		for _, schema := range schemas {
			item, _ := schema.Items.(*jsonschema.Schema)
			items = append(items, alternatives(item)...)
		}
		for i, item := range value {
			problems = append(problems, checkNames(items, item, fmt.Sprintf("%s[%d]", where, i)))
		}
	case map[string]any:
		for name, member := range value {
			members, listsNames := memberSchemas(schemas, name)
			if listsNames && len(members) == 0 {
				problems = append(problems, fmt.Errorf("%s has no attribute %q", where, name))
			}
			problems = append(problems, checkNames(members, member, where+"."+name))
		}
	}
	return errors.Join(problems...)
}

func memberSchemas(schemas []*jsonschema.Schema, name string) (members []*jsonschema.Schema, listsNames bool) {
	for _, schema := range schemas {
		listsNames = listsNames || len(schema.Properties) > 0
		member, listed := schema.Properties[name]
		if !listed {
			member, _ = schema.AdditionalProperties.(*jsonschema.Schema)
		}
		members = append(members, alternatives(member)...)
	}
	return members, listsNames
}

// schemaLoader reads OpenAPI files from one folder, as JSON Schema.
type schemaLoader struct{ dir string }

func (l schemaLoader) Load(url string) (any, error) {
	content, err := os.ReadFile(filepath.Join(l.dir, path.Base(url)))
	if err != nil {
		return nil, err
	}
	var file struct{ Components map[string]any }
	if err := yaml.Unmarshal(content, &file); err != nil {
		return nil, err
	}
	toJSONSchema(file.Components)
	encoded, err := json.Marshal(map[string]any{"components": file.Components})
	if err != nil {
		return nil, err
	}
	return jsonschema.UnmarshalJSON(bytes.NewReader(encoded))
}

// toJSONSchema rewrites OpenAPI's nullable, and relaxes oneOf because 3GPP's alternatives overlap.
func toJSONSchema(node any) {
	switch node := node.(type) {
	case []any:
		for _, item := range node {
			toJSONSchema(item)
		}
	case map[string]any:
		if choices, ok := node["oneOf"]; ok {
			node["anyOf"] = choices
			delete(node, "oneOf")
		}
		if kind, ok := node["type"].(string); ok && node["nullable"] == true {
			node["type"] = []any{kind, "null"}
		}
		delete(node, "nullable")
		for _, member := range node {
			toJSONSchema(member)
		}
	}
}

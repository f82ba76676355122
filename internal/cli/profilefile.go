package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/textfile"
)

// maxYAMLDepth only ends an alias that holds itself: the service has the real limit.
const maxYAMLDepth = 100

// plainNumber is a number that JSON would spell the same way.
var plainNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)

// readProfileFile returns a JSON or YAML file as JSON. "-" is the standard input.
func readProfileFile(path string, stdin io.Reader) (text []byte, err error) {
	if path == "-" {
		if text, err = io.ReadAll(io.LimitReader(stdin, maxFileBytes+1)); err == nil && len(text) > maxFileBytes {
			err = fmt.Errorf("larger than the limit of %d bytes", maxFileBytes)
		}
		if err == nil {
			text, err = textfile.Decode(text)
		}
	} else if text, err = textfile.Read(path, maxFileBytes); err != nil {
		return nil, err // it names the file
	}
	if err == nil && !json.Valid(text) {
		original := text
		if text, err = yamlToJSON(original); err != nil && bytes.HasPrefix(bytes.TrimSpace(original), []byte("{")) {
			_, err = slice.CheckJSON(original) // it was meant as JSON
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// yamlToJSON keeps every value as it was typed. A YAML library would make 1 of
// the MNC 001, and 8 of the SD 000010.
func yamlToJSON(text []byte) ([]byte, error) {
	var root yaml.Node
	if err := textfile.DecodeYAML(text, &root); err != nil {
		return nil, err
	}
	if root.IsZero() {
		return nil, errors.New("is empty: a profile needs at least a line such as dLLatency: 20")
	}
	var c converter
	err := c.value(&root, "", 0)
	return c.json.Bytes(), err
}

type converter struct {
	json    bytes.Buffer
	visited int
}

// visit follows an alias, within bounds.
func (c *converter) visit(node *yaml.Node, depth int) (*yaml.Node, error) {
	if c.visited++; depth > maxYAMLDepth || c.visited+c.json.Len() > 2*maxFileBytes {
		return nil, fmt.Errorf("line %d: too deep or too large, with its aliases expanded", node.Line)
	}
	if node.Kind == yaml.AliasNode {
		return node.Alias, nil
	}
	return node, nil
}

func (c *converter) value(node *yaml.Node, key string, depth int) error {
	node, err := c.visit(node, depth)
	if err != nil {
		return err
	}
	switch node.Kind {
	case yaml.MappingNode:
		return c.object(node, depth)
	case yaml.SequenceNode:
		c.json.WriteByte('[')
		for i, item := range node.Content {
			c.separate(i)
			if err := c.value(item, key, depth+1); err != nil {
				return err
			}
		}
		c.json.WriteByte(']')
	default:
		c.json.Write(scalarJSON(node, slice.Fold(key), depth))
	}
	return nil
}

func (c *converter) object(node *yaml.Node, depth int) error {
	pairs, err := c.pairs(node, depth)
	if err != nil {
		return err
	}
	c.json.WriteByte('{')
	for i, pair := range pairs {
		c.separate(i)
		c.json.Write(quote(pair[0].Value))
		c.json.WriteByte(':')
		if err := c.value(pair[1], pair[0].Value, depth+1); err != nil {
			return err
		}
	}
	c.json.WriteByte('}')
	return nil
}

func (c *converter) separate(index int) {
	if index > 0 {
		c.json.WriteByte(',')
	}
}

// pairs lists a mapping's own keys and values, then those that "<<" adds.
func (c *converter) pairs(node *yaml.Node, depth int) (pairs [][2]*yaml.Node, err error) {
	var sources []*yaml.Node
	given := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		switch key, value := pair[0], pair[1]; {
		case key.Kind != yaml.ScalarNode:
			return nil, fmt.Errorf("line %d: a key must be plain text", key.Line)
		case key.ShortTag() != "!!merge":
			pairs, given[key.Value] = append(pairs, [2]*yaml.Node{key, value}), true
		case value.Kind == yaml.SequenceNode:
			sources = append(sources, value.Content...)
		default:
			sources = append(sources, value)
		}
	}
	c.visited += len(pairs)
	for _, source := range sources {
		if source, err = c.visit(source, depth); err != nil {
			return nil, err
		}
		if source.Kind != yaml.MappingNode {
			return nil, fmt.Errorf("line %d: << must name a mapping", source.Line)
		}
		inherited, err := c.pairs(source, depth+1)
		if err != nil {
			return nil, err
		}
		for _, pair := range inherited {
			if !given[pair[0].Value] {
				pairs, given[pair[0].Value] = append(pairs, pair), true
			}
		}
	}
	return pairs, nil
}

func scalarJSON(node *yaml.Node, key string, depth int) []byte {
	tag := node.ShortTag()
	// The SD 12E345 is hex, though it reads as a number. One of digits alone is
	// ambiguous, and is left for the service to refuse.
	isText := key == "name" && depth == 1 || key == "sd" && strings.ContainsAny(node.Value, "eE")
	switch {
	case tag == "!!null":
		return []byte("null")
	case tag == "!!bool" && !isText:
		return []byte(strconv.FormatBool(strings.EqualFold(node.Value, "true")))
	case (tag == "!!int" || tag == "!!float") && !isText && plainNumber.MatchString(node.Value):
		return []byte(node.Value)
	default:
		return quote(node.Value)
	}
}

func quote(text string) json.RawMessage {
	quoted, _ := json.Marshal(text) // a string always encodes
	return quoted
}

package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"
)

// format is the value of --output.
type format string

const (
	formatTable format = "table"
	formatJSON  format = "json"
	formatYAML  format = "yaml"
)

func (f *format) String() string { return string(*f) }
func (f *format) Type() string   { return "format" }

func (f *format) Set(value string) error {
	switch given := format(strings.ToLower(value)); given {
	case formatTable, formatJSON, formatYAML:
		*f = given
		return nil
	}
	return errors.New("must be table, json or yaml")
}

// printer writes results to out, and remarks for a person to notes. It keeps
// the first fault in err.
type printer struct {
	format     format
	out, notes io.Writer
	err        error
}

// listing is a list as -o json and -o yaml print it.
type listing[T any] struct {
	Items []T `json:"items"`
}

// show prints a value as JSON or YAML, or else has forPeople print it.
func (p *printer) show(value any, forPeople func()) {
	if p.format == formatTable {
		forPeople()
		return
	}
	p.encode(value, "  ")
}

// showOneOf is show for one of count results, 0 if that is open. Several make
// a stream: a line each in JSON, and a document each in YAML.
func (p *printer) showOneOf(count int, value any, forPeople func()) {
	if count == 1 || p.format == formatTable {
		p.show(value, forPeople)
		return
	}
	if p.format == formatYAML {
		p.write("---\n")
	}
	p.encode(value, "")
}

// encode prints one document. Without an indent, JSON takes one line.
func (p *printer) encode(value any, indent string) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	err := encoder.Encode(value)
	if err == nil && p.format == formatYAML {
		err = toYAML(&text)
	}
	if err != nil {
		p.err = err
		return
	}
	p.write(escapeInStrings(text.String()))
}

func (p *printer) write(text string) {
	if p.err == nil && text != "" {
		_, p.err = io.WriteString(p.out, text)
	}
}

// line prints a line of a result for people.
func (p *printer) line(format string, args ...any) {
	p.write(safe(fmt.Sprintf(format, args...)) + "\n")
}

// note prints a remark that is no part of the result.
func (p *printer) note(format string, args ...any) {
	fmt.Fprintln(p.notes, safe(fmt.Sprintf(format, args...)))
}

// list prints a table, or says that there is nothing or that there is more.
func (p *printer) list(t table, things string, more bool) {
	if len(t) == 1 {
		p.note("No %s.", things)
		return
	}
	p.write(t.String())
	if more {
		p.note("There are more %s: --limit 0 lists all.", things)
	}
}

// toYAML rewrites JSON as YAML, in the same order and with the same digits.
func toYAML(text *bytes.Buffer) error {
	decoder := json.NewDecoder(bytes.NewReader(bytes.Clone(text.Bytes())))
	decoder.UseNumber()
	node, err := nextNode(decoder)
	if err != nil {
		return err
	}
	text.Reset()
	encoder := yaml.NewEncoder(text)
	encoder.SetIndent(2)
	return errors.Join(encoder.Encode(node), encoder.Close())
}

func nextNode(decoder *json.Decoder) (*yaml.Node, error) {
	token, err := decoder.Token()
	if err != nil {
		return nil, err
	}
	node := &yaml.Node{Kind: yaml.ScalarNode}
	switch value := token.(type) {
	case json.Delim:
		if node.Kind = yaml.MappingNode; value == '[' {
			node.Kind = yaml.SequenceNode
		}
		for decoder.More() {
			child, err := nextNode(decoder)
			if err != nil {
				return nil, err
			}
			node.Content = append(node.Content, child)
		}
		_, err = decoder.Token()
	case string:
		if node.Tag, node.Value = "!!str", value; needsQuotes(value) {
			node.Style = yaml.DoubleQuotedStyle
		}
	case nil:
		node.Value = "null"
	default:
		node.Value = fmt.Sprint(value)
	}
	return node, err
}

// needsQuotes adds to the encoder's own rules, for readers of YAML 1.1: they
// take "no" for false, and more strings of digits for numbers.
func needsQuotes(text string) bool {
	switch strings.ToLower(text) {
	case "y", "yes", "n", "no", "on", "off", "<<", "=":
		return true
	}
	return strings.IndexAny(text, "0123456789") == 0 || strings.ContainsFunc(text, isUnsafe)
}

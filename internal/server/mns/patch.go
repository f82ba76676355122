package mns

import (
	"bytes"
	"encoding/json"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	jsonpatch "github.com/evanphx/json-patch/v5"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// These bound a JSON patch, which runs inside the store's transaction.
const (
	maxOperations   = 100
	maxPatchedBytes = 256 << 10
)

// patch is a merge patch (RFC 7396) or a JSON patch (RFC 6902) of one object.
type patch struct {
	class class
	id    string
	// Just one of merge and operations counts: merge, unless it is nil.
	merge      attributes
	operations []operation
}

type operation struct {
	Op    string          `json:"op"`
	Path  string          `json:"path"`
	From  string          `json:"from,omitempty"`
	Value json.RawMessage `json:"value,omitempty"`
}

// readPatch goes by the body where the media type names neither kind.
func (c class) readPatch(mediaType string, body []byte, id string) (patch, error) {
	p := patch{class: c, id: id}
	mediaType = strings.ToLower(mediaType)
	switch isList := bytes.HasPrefix(bytes.TrimSpace(body), []byte("[")); {
	case isList && strings.Contains(mediaType, "merge-patch"):
		return p, invalid("", "a merge patch is an object: send a list of operations as application/json-patch+json")
	case isList:
		return p, p.readOperations(body)
	case strings.Contains(mediaType, "json-patch"):
		return p, invalid("", "a JSON patch is a list of operations: send an object as application/merge-patch+json")
	}
	e, err := readEnvelope(body)
	if err == nil {
		p.merge, err = c.open(e, id)
	}
	return p, err
}

func (p *patch) readOperations(body []byte) error {
	var items []json.RawMessage
	if err := json.Unmarshal(body, &items); err != nil {
		return err
	}
	if len(items) > maxOperations {
		return invalid("", "the patch has %d operations; the limit is %d", len(items), maxOperations)
	}
	for i, item := range items {
		op, err := readOperation(item)
		if err != nil {
			return badOp(i, http.StatusBadRequest, "%v", err)
		}
		p.operations = append(p.operations, op)
	}
	return nil
}

func readOperation(item []byte) (op operation, err error) {
	// RFC 6902 has further members ignored.
	found, _, err := slice.Fields(item, "op", "path", "from", "value")
	if err != nil {
		return op, err
	}
	given := attributes(found)
	if op.Op, err = given.enum("op", "add", "replace", "remove", "copy", "move", "test"); err != nil {
		return op, err
	}
	switch op.Value = given["value"]; op.Op {
	case "":
		return op, invalid("op", "is required")
	case "copy", "move":
		op.From, err = given.pointer("from")
	case "add", "replace", "test":
		if op.Value == nil {
			err = invalid("value", "is required")
		}
	}
	if err == nil {
		op.Path, err = given.pointer("path")
	}
	return op, err
}

// pointer reads a JSON pointer, which 3GPP's own JSON patch puts after a "#".
func (a attributes) pointer(name string) (string, error) {
	text, err := a.text(name)
	text = strings.TrimPrefix(strings.TrimPrefix(text, "/#"), "#")
	switch {
	case err != nil:
		return "", err
	case strings.Contains(text, "#/") || strings.HasPrefix(text, "/") && strings.Contains(strings.Split(text, "/")[1], "="):
		return "", unsupported(name, "patching another object than the one in the URL")
	case !strings.HasPrefix(text, "/"):
		return "", invalid(name, "must be a pointer such as /attributes/administrativeState")
	}
	return text, nil
}

// changes are the attributes that the patch sets on an object, with null for
// one that it removes. It may name a read-only attribute, but not change it.
func (p patch) changes(current resource) (attributes, error) {
	document, err := json.Marshal(current)
	if err != nil {
		return nil, err
	}
	var before struct{ Attributes attributes }
	if err := json.Unmarshal(document, &before); err != nil {
		return nil, err
	}
	changes := p.merge
	if changes == nil {
		if changes, err = p.apply(document); err != nil {
			return nil, err
		}
		for name, old := range before.Attributes {
			if now, kept := changes[name]; !kept {
				changes[name] = json.RawMessage("null")
			} else if sameJSON(old, now) {
				delete(changes, name)
			}
		}
	}
	if p.merge != nil && namesAll(changes, before.Attributes) {
		return changes, nil // it was read and written back, so its read-only attributes may be stale
	}
	for _, name := range p.class.readOnly {
		if alters(changes, before.Attributes, name) && (p.merge == nil || changes.isSet(name)) {
			return nil, notWritable("attributes." + name)
		}
	}
	return changes, nil
}

func namesAll(changes, before attributes) bool {
	for name := range before {
		if _, named := changes[name]; !named {
			return false
		}
	}
	return true
}

func alters(changes, before attributes, name string) bool {
	value, given := changes[name]
	return given && !sameJSON(value, before[name])
}

// sameJSON stands in for the library's comparison, which panics on a list that
// holds null, and tells 30 from 30.0. An absent value equals nothing.
func sameJSON(a, b json.RawMessage) bool {
	var first, second any
	return json.Unmarshal(a, &first) == nil && json.Unmarshal(b, &second) == nil && reflect.DeepEqual(first, second)
}

// apply returns all the attributes that the operations leave.
func (p patch) apply(document []byte) (attributes, error) {
	options := jsonpatch.NewApplyOptions()
	options.SupportNegativeIndices = false
	for i, op := range p.operations {
		var current json.RawMessage
		op.Path, current = follow(document, op.Path)
		op.From, _ = follow(document, op.From)
		if op.Op == "test" {
			if !sameJSON(current, op.Value) {
				return nil, badOp(i, http.StatusConflict, "the test of %.200s failed", op.Path)
			}
			continue
		}
		text, err := json.Marshal([]operation{op})
		if err != nil {
			return nil, err
		}
		one, err := jsonpatch.DecodePatch(text)
		if err == nil {
			document, err = one.ApplyWithOptions(document, options)
		}
		if err == nil {
			_, err = slice.CheckJSON(document)
		}
		switch {
		case err != nil:
			return nil, badOp(i, http.StatusBadRequest, "%.400v", err)
		case len(document) > maxPatchedBytes:
			return nil, badOp(i, http.StatusBadRequest, "the object grows past %d bytes", maxPatchedBytes)
		}
	}
	e, err := readEnvelope(document)
	if err != nil {
		return nil, err
	}
	return p.class.open(e, p.id)
}

// follow spells a pointer's steps as the document does, as far as the document
// has them, and returns the value that it leads to, or nil.
func follow(document json.RawMessage, pointer string) (string, json.RawMessage) {
	steps := strings.Split(pointer, "/")
	for i := 1; i < len(steps) && document != nil; i++ {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		if json.Unmarshal(document, &object) == nil {
			name := strings.ReplaceAll(strings.ReplaceAll(steps[i], "~1", "/"), "~0", "~")
			if _, exact := object[name]; !exact {
				name = respellStep(name, slices.Sorted(maps.Keys(object)))
			}
			document, steps[i] = object[name], strings.ReplaceAll(strings.ReplaceAll(name, "~", "~0"), "/", "~1")
		} else if n, err := strconv.Atoi(steps[i]); err == nil && json.Unmarshal(document, &list) == nil && n >= 0 && n < len(list) {
			document = list[n]
		} else {
			document = nil
		}
	}
	return strings.Join(steps, "/"), document
}

func respellStep(step string, names []string) string {
	for _, candidate := range []string{step, slice.AttributeName(step)} {
		if name, ok := spell(candidate, names); ok {
			return name
		}
	}
	return step
}

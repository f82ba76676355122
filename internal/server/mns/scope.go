package mns

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// The types of scope.
const (
	baseOnly     = "BASE_ONLY"
	baseAll      = "BASE_ALL"
	baseSubtree  = "BASE_SUBTREE"
	baseNthLevel = "BASE_NTH_LEVEL"
)

// scope says which levels a read covers. The tree has only two.
type scope struct{ base, children bool }

// read is what a GET asks for.
type read struct {
	scope
	// selection is nil for everything.
	selection selection
	mediaType string
}

// readRead parses a GET that may return objects of the given classes.
func readRead(r *http.Request, classes ...class) (read, error) {
	query, err := readQuery(r, "scope", "scopeType", "scopeLevel", "attributes", "fields")
	if err != nil {
		return read{}, err
	}
	result := read{mediaType: jsonType}
	for accepted := range strings.SplitSeq(r.Header.Get("Accept"), ",") {
		name, _, _ := strings.Cut(strings.TrimSpace(accepted), ";")
		if name == jsonType || name == flatType || name == hierarchicalType {
			result.mediaType = name
			break
		}
	}
	if result.scope, err = queryScope(query); err != nil {
		return result, err
	}
	result.selection, err = readSelection(query, classes)
	return result, err
}

// queryScope takes scope={"scopeType": …}, as the OpenAPI file has it, or
// scopeType and scopeLevel, as TS 32.158 does.
func queryScope(query map[string]string) (scope, error) {
	kind, level, parameter := query["scopeType"], query["scopeLevel"], "scopeType"
	if text := query["scope"]; text != "" {
		inner, innerLevel := text, ""
		if strings.HasPrefix(text, "{") {
			var err error
			if inner, innerLevel, err = scopeFields(json.RawMessage(text)); err != nil {
				return scope{}, badValue("scope", "%v", err)
			}
		}
		if kind != "" && slice.Fold(kind) != slice.Fold(inner) || level != "" && innerLevel != "" && level != innerLevel {
			return scope{}, badValue("scope", "disagrees with scopeType or scopeLevel")
		}
		kind, level, parameter = inner, cmp.Or(innerLevel, level), "scope"
	}
	result, fault := parseScope(kind, level)
	if fault == nil {
		return result, nil
	}
	if parameter == "scope" {
		return result, badValue(parameter, "%v", fault)
	}
	return result, badValue(fault.Field, "%s", fault.Cause)
}

func scopeFields(object json.RawMessage) (kind, level string, err error) {
	given, err := readFields(object, "a supported scope", "scopeType", "scopeLevel")
	if err != nil {
		return "", "", err
	}
	if kind, err = given.text("scopeType"); err != nil {
		return "", "", err
	}
	level, err = given.text("scopeLevel")
	return kind, level, err
}

func parseScope(kind, level string) (scope, *slice.InvalidError) {
	if kind == "" && level != "" {
		return scope{}, &slice.InvalidError{Field: "scopeType", Cause: "is required with scopeLevel"}
	}
	kinds := []string{baseOnly, baseAll, baseSubtree, baseNthLevel}
	kind, known := spell(cmp.Or(kind, baseOnly), kinds)
	if !known {
		return scope{}, &slice.InvalidError{Field: "scopeType", Cause: "must be one of " + strings.Join(kinds, ", ")}
	}
	depth, err := strconv.ParseUint(level, 10, 31)
	if err != nil && (level != "" || slices.Contains(kinds[2:], kind)) {
		return scope{}, &slice.InvalidError{Field: "scopeLevel", Cause: "must be a whole number from 0, with " + kind}
	}
	switch kind {
	case baseAll:
		return scope{base: true, children: true}, nil
	case baseSubtree:
		return scope{base: true, children: depth >= 1}, nil
	case baseNthLevel:
		return scope{base: depth == 0, children: depth == 1}, nil
	}
	return scope{base: true}, nil
}

package rest

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

// operation is what the OpenAPI file lets a request carry.
type operation struct {
	query []string
	body  bool
}

// readOperations indexes the OpenAPI file by method and path, as in "GET /api/v1/slices".
func readOperations() (map[string]operation, error) {
	type parameter struct {
		Name, In string
		Ref      string `yaml:"$ref"`
	}
	type declaration struct {
		Parameters []parameter
		Body       any `yaml:"requestBody"`
	}
	var file struct {
		Paths      map[string]struct{ Get, Post, Put, Patch, Delete declaration }
		Components struct{ Parameters map[string]parameter }
	}
	if err := yaml.Unmarshal([]byte(api.Specification()), &file); err != nil {
		return nil, fmt.Errorf("read the OpenAPI file: %w", err)
	}
	operations := map[string]operation{}
	for route, item := range file.Paths {
		methods := map[string]declaration{"GET": item.Get, "HEAD": item.Get, "POST": item.Post, "PUT": item.Put, "PATCH": item.Patch, "DELETE": item.Delete}
		for method, declared := range methods {
			op := operation{body: declared.Body != nil}
			for _, p := range declared.Parameters {
				if p.Ref != "" {
					p = file.Components.Parameters[path.Base(p.Ref)]
				}
				if p.In == "query" {
					op.query = append(op.query, p.Name)
				}
			}
			operations[method+" "+route] = op
		}
	}
	return operations, nil
}

// refuseUndeclared refuses what the generated code would pass over in silence.
func (h *handlers) refuseUndeclared(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		op := h.operations[r.Method+" "+r.Pattern]
		err := op.checkQuery(r.URL)
		if err == nil && !op.body {
			err = refuseBody(w, r)
		}
		if err != nil {
			h.fail(w, r, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// checkQuery also takes out the parameters that were left empty, as a form leaves them.
func (op operation) checkQuery(u *url.URL) error {
	if u.RawQuery == "" {
		return nil
	}
	query, err := url.ParseQuery(u.RawQuery)
	if err != nil {
		return invalid("", "the query is malformed: %v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		switch values := query[name]; {
		case !slices.Contains(op.query, name):
			return unknownName("query parameter", name, op.query)
		case len(values) > 1:
			return invalid(name, "is given %d times", len(values))
		case !utf8.ValidString(values[0]) || strings.ContainsRune(values[0], 0):
			return invalid(name, "is not text in UTF-8")
		case values[0] == "":
			query.Del(name)
		}
	}
	u.RawQuery = query.Encode()
	return nil
}

func refuseBody(w http.ResponseWriter, r *http.Request) error {
	body, err := httpio.ReadOptionalBody(w, r)
	if err != nil || body == nil || strings.TrimSpace(string(body)) == "null" {
		return err
	}
	_, err = splitObject(body)
	return err
}

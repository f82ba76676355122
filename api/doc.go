// Package api holds nsmf's native REST API: its OpenAPI file, and the types
// and the Go client that are generated from it.
package api

import _ "embed" // for the OpenAPI file

//go:generate oapi-codegen -config codegen.yaml -generate models -o types.gen.go openapi.yaml
//go:generate oapi-codegen -config codegen.yaml -generate client -o client.gen.go openapi.yaml

//go:embed openapi.yaml
var specification string

// Specification is the OpenAPI file, in YAML.
func Specification() string { return specification }

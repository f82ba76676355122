// Package rest serves the native API: a thin translation of api/openapi.yaml
// onto the orchestrator and the notifier.
package rest

//go:generate oapi-codegen -config codegen.yaml ../../../api/openapi.yaml

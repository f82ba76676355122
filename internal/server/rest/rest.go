// Package rest serves the native API: a thin translation of api/openapi.yaml
// onto the orchestrator and the notifier.
package rest

//go:generate oapi-codegen -config codegen.yaml ../../../api/openapi.yaml

import (
	"github.com/go-chi/chi/v5"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/notify"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Options are what the API speaks for.
type Options struct {
	Config       config.Config
	Orchestrator *orchestrator.Orchestrator
	Notifier     *notify.Notifier
	Store        *slicestore.Store
	Log          *zap.Logger
	Version      string
	Demo         bool
}

// handlers implements the generated ServerInterface.
type handlers struct {
	Options
	operations map[string]operation
}

// Register adds the routes under /api/v1. They expect the caller to be known and allowed.
func Register(router chi.Router, opts Options) error {
	operations, err := readOperations()
	if err != nil {
		return err
	}
	h := &handlers{Options: opts, operations: operations}
	HandlerWithOptions(h, ChiServerOptions{BaseRouter: router.With(h.refuseUndeclared), ErrorHandlerFunc: h.badParameter})
	return nil
}

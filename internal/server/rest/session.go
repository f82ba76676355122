package rest

import (
	"io"
	"net/http"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
)

func (h *handlers) GetSession(w http.ResponseWriter, r *http.Request) {
	caller := httpio.Caller(r.Context())
	h.reply(w, r, http.StatusOK, api.Session{
		Name: caller.Name, Role: api.Role(caller.Role),
		Authentication: h.Config.Auth.Enabled(), Demo: h.Demo, Version: h.Version,
		Policies: budget.Policies(), DefaultPolicy: h.Config.Decomposition.Policy,
		DecisionEpochSeconds: h.Orchestrator.DecisionEpoch().Seconds(),
	}, nil)
}

func (h *handlers) GetSpecification(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/yaml")
	_, _ = io.WriteString(w, api.Specification())
}

package rest

import (
	"cmp"
	"net/http"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

func (h *handlers) ListSlices(w http.ResponseWriter, r *http.Request, params api.ListSlicesParams) {
	state, errState := optionalOneOf("state", params.State, slice.States())
	status, errStatus := optionalOneOf("slaStatus", params.SLAStatus, slice.SLAStatuses())
	order, errOrder := optionalOneOf("order", params.Order, []api.Order{api.OrderOldest, api.OrderWorst})
	limit, errLimit := pageLimit(params.Limit)
	if err := cmp.Or(errState, errStatus, errOrder, errLimit); err != nil {
		h.fail(w, r, err)
		return
	}
	entries, next, err := h.Orchestrator.List(r.Context(), slicestore.Query{
		State: state, SLAStatus: status, Name: valueOf(params.Name), Search: valueOf(params.Q),
		WorstFirst: order == api.OrderWorst, Cursor: valueOf(params.Cursor), Limit: limit,
	})
	h.reply(w, r, http.StatusOK, slicePage{Items: convert(entries, sliceOf), Next: next}, err)
}

func (h *handlers) CreateSlice(w http.ResponseWriter, r *http.Request, params api.CreateSliceParams) {
	request, errBody := readSliceRequest(w, r)
	key, errKey := httpio.IdempotencyKey(r)
	if err := cmp.Or(errBody, errKey); err != nil {
		h.fail(w, r, err)
		return
	}
	request.IdempotencyKey, request.Force = key, request.Force || valueOf(params.Force)
	auditForce(r, request.Force)
	entry, created, err := h.Orchestrator.Create(r.Context(), request)
	if err == nil {
		w.Header().Set("Location", "/api/v1/slices/"+entry.ID)
		if !created {
			w.Header().Set("Idempotent-Replayed", "true")
			httpio.Audit(r.Context(), zap.Bool("replayed", true))
		}
	}
	h.replySlice(w, r, http.StatusCreated, entry, err)
}

func (h *handlers) GetSlice(w http.ResponseWriter, r *http.Request, id api.ID) {
	entry, err := h.Orchestrator.Get(r.Context(), id)
	h.replySlice(w, r, http.StatusOK, entry, err)
}

func (h *handlers) UpdateSlice(w http.ResponseWriter, r *http.Request, id api.ID, params api.UpdateSliceParams) {
	change, err := readSlicePatch(w, r)
	if err != nil {
		h.fail(w, r, err)
		return
	}
	change.Force = change.Force || valueOf(params.Force)
	h.update(w, r, id, change)
}

func (h *handlers) PinSlice(w http.ResponseWriter, r *http.Request, id api.ID, params api.PinSliceParams) {
	change, err := readPins(w, r)
	if err != nil {
		h.fail(w, r, err)
		return
	}
	change.Force = change.Force || valueOf(params.Force)
	h.update(w, r, id, change)
}

func (h *handlers) UnpinSlice(w http.ResponseWriter, r *http.Request, id api.ID, _ api.UnpinSliceParams) {
	h.update(w, r, id, orchestrator.Change{Edit: setPins(nil)})
}

func (h *handlers) LockSlice(w http.ResponseWriter, r *http.Request, id api.ID, _ api.LockSliceParams) {
	h.update(w, r, id, orchestrator.Change{Edit: setLocked(true)})
}

func (h *handlers) UnlockSlice(w http.ResponseWriter, r *http.Request, id api.ID, _ api.UnlockSliceParams) {
	h.update(w, r, id, orchestrator.Change{Edit: setLocked(false)})
}

func (h *handlers) update(w http.ResponseWriter, r *http.Request, id string, change orchestrator.Change) {
	var err error
	if change.IfVersion, err = httpio.IfMatch(r); err != nil {
		h.fail(w, r, err)
		return
	}
	auditForce(r, change.Force)
	entry, err := h.Orchestrator.Update(r.Context(), id, change)
	h.replySlice(w, r, http.StatusOK, entry, err)
}

func (h *handlers) DeleteSlice(w http.ResponseWriter, r *http.Request, id api.ID, _ api.DeleteSliceParams) {
	version, err := httpio.IfMatch(r)
	if err != nil {
		h.fail(w, r, err)
		return
	}
	entry, err := h.Orchestrator.Delete(r.Context(), id, version)
	h.replySlice(w, r, http.StatusAccepted, entry, err)
}

func (h *handlers) replySlice(w http.ResponseWriter, r *http.Request, status int, entry slicestore.Entry, err error) {
	if err == nil {
		w.Header().Set("ETag", httpio.ETag(entry.Version))
		httpio.AuditSlice(r.Context(), entry.Slice)
	}
	h.reply(w, r, status, sliceOf(entry), err)
}

func auditForce(r *http.Request, forced bool) {
	if forced {
		httpio.Audit(r.Context(), zap.Bool("forced", true))
	}
}

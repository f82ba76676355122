package rest

import (
	"net/http"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

func (h *handlers) ListAlarms(w http.ResponseWriter, r *http.Request, params api.ListAlarmsParams) {
	limit, err := pageLimit(params.Limit)
	if err != nil {
		h.fail(w, r, err)
		return
	}
	alarms, next, err := h.Notifier.Alarms(r.Context(), slicestore.AlarmQuery{
		SliceID: valueOf(params.SliceID), IncludeCleared: valueOf(params.IncludeCleared),
		Cursor: valueOf(params.Cursor), Limit: limit,
	})
	h.reply(w, r, http.StatusOK, api.AlarmList{Items: convert(alarms, alarmOf), Next: next}, err)
}

func (h *handlers) GetAlarm(w http.ResponseWriter, r *http.Request, id api.ID) {
	alarm, err := h.Notifier.Alarm(r.Context(), id)
	h.reply(w, r, http.StatusOK, alarmOf(alarm), err)
}

func (h *handlers) AcknowledgeAlarm(w http.ResponseWriter, r *http.Request, id api.ID) {
	h.acknowledge(w, r, id, true)
}

func (h *handlers) UnacknowledgeAlarm(w http.ResponseWriter, r *http.Request, id api.ID) {
	h.acknowledge(w, r, id, false)
}

func (h *handlers) acknowledge(w http.ResponseWriter, r *http.Request, id string, acknowledged bool) {
	alarm, err := h.Notifier.Acknowledge(r.Context(), id, httpio.Caller(r.Context()).Name, acknowledged)
	h.reply(w, r, http.StatusOK, alarmOf(alarm), err)
}

func alarmOf(a event.Alarm) api.Alarm {
	return api.Alarm{
		ID: a.ID, Kind: api.AlarmKind(a.Kind), Severity: api.Severity(a.Severity), Detail: a.Detail,
		SliceID: a.SliceID, SliceName: a.SliceName, Domain: a.Domain,
		RaisedAt: a.RaisedAt.UTC(), ChangedAt: moment(a.ChangedAt), ClearedAt: moment(a.ClearedAt),
		AcknowledgedAt: moment(a.AcknowledgedAt), AcknowledgedBy: a.AcknowledgedBy,
	}
}

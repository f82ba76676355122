package rest

import (
	"cmp"
	"net/http"
	"unicode/utf8"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const maxReasonLength = 1000

func (h *handlers) ListDomains(w http.ResponseWriter, r *http.Request) {
	domains := convert(h.Orchestrator.Domains(), func(d orchestrator.DomainHealth) api.Domain {
		return api.Domain{
			Name: d.Name, Kind: api.DomainKind(d.Kind), Health: api.Health(d.Health),
			QueryEpochSeconds: d.QueryEpoch.Seconds(), PollDurationSeconds: d.PollDuration.Seconds(),
			PendingPushes: d.PendingPushes, LastSuccessAt: moment(d.LastSuccess), LastError: d.LastError,
		}
	})
	h.reply(w, r, http.StatusOK, api.DomainList{Items: domains}, nil)
}

func (h *handlers) GetSummary(w http.ResponseWriter, r *http.Request) {
	totals, errTotals := h.Orchestrator.Totals(r.Context())
	alarms, errAlarms := h.Store.CountOpenAlarms(r.Context())
	freeze, errFreeze := h.Orchestrator.Freeze(r.Context())
	states, statuses := totals.ByState, totals.BySLAStatus
	summary := api.Summary{
		OpenAlarms: alarms, Frozen: freeze.Frozen, Cost: totals.Cost, EqualSplitCost: totals.EqualSplitCost,
		ByState: api.StateCounts{
			Provisioning: states[slice.Provisioning], Active: states[slice.Active], Locked: states[slice.Locked],
			Deleting: states[slice.Deleting], Failed: states[slice.Failed],
		},
		BySLAStatus: api.SLAStatusCounts{
			Unknown: statuses[slice.Unknown], Met: statuses[slice.Met],
			Breached: statuses[slice.Breached], Infeasible: statuses[slice.Infeasible],
		},
	}
	for _, count := range states {
		summary.Slices += count
	}
	h.reply(w, r, http.StatusOK, summary, cmp.Or(errTotals, errAlarms, errFreeze))
}

func (h *handlers) GetFreeze(w http.ResponseWriter, r *http.Request) {
	freeze, err := h.Orchestrator.Freeze(r.Context())
	h.reply(w, r, http.StatusOK, freezeOf(freeze), err)
}

func (h *handlers) SetFreeze(w http.ResponseWriter, r *http.Request) {
	freeze, err := readFreeze(w, r)
	if err == nil {
		httpio.Audit(r.Context(), zap.Bool("frozen", freeze.Frozen), zap.String("reason", freeze.Reason))
		freeze, err = h.Orchestrator.SetFreeze(r.Context(), freeze)
	}
	h.reply(w, r, http.StatusOK, freezeOf(freeze), err)
}

func readFreeze(w http.ResponseWriter, r *http.Request) (orchestrator.Freeze, error) {
	// The service sets by and since. They may come back with what was read.
	body, err := readObject(w, r, "frozen", "reason", "by", "since")
	if err != nil {
		return orchestrator.Freeze{}, err
	}
	body.require("frozen")
	freeze := orchestrator.Freeze{Frozen: body.flag("frozen"), Reason: body.text("reason"), By: httpio.Caller(r.Context()).Name}
	if length := utf8.RuneCountInString(freeze.Reason); length > maxReasonLength {
		body.fail(invalid("reason", "has %d characters; the limit is %d", length, maxReasonLength))
	}
	return freeze, body.err
}

func freezeOf(f orchestrator.Freeze) api.Freeze {
	return api.Freeze{Frozen: f.Frozen, Since: moment(f.Since), By: f.By, Reason: f.Reason}
}

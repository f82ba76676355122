package rest

import (
	"net/http"
	"strconv"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

func (h *handlers) ListDecisions(w http.ResponseWriter, r *http.Request, id api.ID, params api.ListDecisionsParams) {
	limit, err := pageLimit(params.Limit)
	var before int64
	if err == nil && params.Cursor != nil {
		if before, err = strconv.ParseInt(*params.Cursor, 10, 64); err != nil || before < 1 {
			err = slicestore.ErrBadCursor
		}
	}
	if err != nil {
		h.fail(w, r, err)
		return
	}
	// One more than a page shows whether another page follows.
	decisions, err := h.Orchestrator.Decisions(r.Context(), id, before, limit+1)
	page := api.DecisionList{Items: convert(decisions[:min(limit, len(decisions))], decisionOf)}
	if len(decisions) > limit {
		page.Next = strconv.FormatInt(decisions[limit-1].Sequence, 10)
	}
	h.reply(w, r, http.StatusOK, page, err)
}

func decisionOf(d slice.Decision) api.Decision {
	return api.Decision{
		Sequence: d.Sequence, Time: d.Time.UTC(), Direction: api.Direction(d.Direction), Round: d.Round,
		Trigger: api.Trigger(d.Trigger), Reason: d.Reason, SLAMs: d.SLAMs,
		Domains: convert(d.Domains, func(m slice.Move) api.Move {
			return api.Move{
				Name: m.Domain, TargetMs: m.TargetMs, PreviousTargetMs: m.PreviousTargetMs,
				LatencyMs: finite(m.LatencyMs), Cost: finite(m.Cost),
			}
		}),
	}
}

func (h *handlers) ListModels(w http.ResponseWriter, r *http.Request, id api.ID) {
	models, err := h.Orchestrator.Models(r.Context(), id)
	h.reply(w, r, http.StatusOK, api.ModelList{Items: convert(models, modelOf)}, err)
}

func modelOf(m orchestrator.Model) api.Model {
	curves := convert(m.Curves, func(c budget.Curve) api.Curve {
		return api.Curve{Name: c.Domain, Points: convert(c.Points, func(p budget.Point) api.CurvePoint {
			return api.CurvePoint{
				TargetMs: p.TargetMs, LatencyMs: p.LatencyMs, LatencySDMs: p.LatencySD,
				Cost: p.Cost, CostSD: p.CostSD, Samples: p.Samples,
			}
		})}
	})
	for i := range min(len(curves), len(m.TargetsMs)) {
		curves[i].TargetMs = positive(m.TargetsMs[i])
	}
	return api.Model{Direction: api.Direction(m.Direction), Domains: curves}
}

func (h *handlers) CheckFeasibility(w http.ResponseWriter, r *http.Request) {
	request, err := readSliceRequest(w, r)
	if err == nil {
		err = slice.ValidateName(request.Name)
	}
	if err != nil {
		h.fail(w, r, err)
		return
	}
	h.reply(w, r, http.StatusOK, h.feasibilityOf(h.Orchestrator.Feasibility(request.Profile)), nil)
}

func (h *handlers) feasibilityOf(f orchestrator.Feasibility) api.Feasibility {
	result := api.Feasibility{Answer: api.Answer(f.Answer)}
	result.Budgets = convert(f.Budgets, func(b orchestrator.BudgetFeasibility) api.BudgetFeasibility {
		part := api.BudgetFeasibility{
			Direction: api.Direction(b.Direction), SLAMs: b.SLAMs, Answer: api.Answer(b.Answer), Reason: b.Reason,
			Evidence: b.Evidence, BestLatencyMs: positive(b.BestLatencyMs), Cost: positive(b.Cost),
		}
		for i, target := range b.TargetsMs {
			part.Domains = append(part.Domains, api.Share{Name: h.Config.Domains[i].Name, TargetMs: target})
		}
		return part
	})
	result.BestLatencyMs = deciding(result).BestLatencyMs
	return result
}

// deciding is the first budget that has the overall answer.
func deciding(f api.Feasibility) api.BudgetFeasibility {
	for _, b := range f.Budgets {
		if b.Answer == f.Answer {
			return b
		}
	}
	return api.BudgetFeasibility{}
}

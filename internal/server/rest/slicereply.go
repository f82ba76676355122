package rest

import (
	"math"
	"time"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// sliceBody is api.Slice with the profile writing itself, so that both APIs
// answer in the one canonical form.
type sliceBody struct {
	api.Slice
	Profile slice.Profile `json:"profile"`
}

// slicePage is api.SliceList of such slices.
type slicePage struct {
	Items []sliceBody `json:"items"`
	Next  string      `json:"next,omitempty"`
}

func sliceOf(e slicestore.Entry) sliceBody {
	return sliceBody{Profile: e.Profile, Slice: api.Slice{
		ID: e.ID, Name: e.Name, Policy: e.Policy, Cause: e.Cause, Version: e.Version, Warnings: e.Profile.Warnings(),
		State: api.State(e.State()), SLAStatus: api.SLAStatus(e.Report.SLAStatus),
		CreatedAt: e.CreatedAt.UTC(), UpdatedAt: e.UpdatedAt.UTC(), ReportedAt: moment(e.Report.Time),
		Budgets: convert(e.Report.Budgets, budgetOf),
		Pins: convert(e.Pins, func(p slice.Pin) api.Pin {
			return api.Pin{Direction: api.Direction(p.Direction), Domain: p.Domain, TargetMs: p.TargetMs}
		}),
		Faults: convert(e.Report.Problems, func(p slice.Problem) api.Fault {
			return api.Fault{Domain: p.Domain, Detail: p.Detail}
		}),
	}}
}

func budgetOf(b slice.Budget) api.Budget {
	budget := api.Budget{
		Direction: api.Direction(b.Direction), SLAMs: b.SLAMs, SLAStatus: api.SLAStatus(b.SLAStatus), Round: b.Round,
		LatencyMs: finite(b.LatencyMs), Cost: finite(b.Cost), EqualSplitCost: finite(b.EqualSplitCost),
		Domains: convert(b.Domains, func(s slice.Share) api.Share {
			return api.Share{Name: s.Domain, TargetMs: s.TargetMs, LatencyMs: finite(s.LatencyMs), Cost: finite(s.Cost)}
		}),
	}
	if r := b.Reliability; r != nil {
		budget.Reliability = &api.Reliability{SLAPercent: r.SLAPercent, Percent: finite(r.Percent), Unverified: r.Unverified}
	}
	return budget
}

// convert never returns nil, which would be written as null.
func convert[From, To any](items []From, to func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = to(item)
	}
	return converted
}

// finite leaves out what JSON cannot hold, so that one overflow does not spoil a page.
func finite(value *float64) *float64 {
	if value == nil || math.IsNaN(*value) || math.IsInf(*value, 0) {
		return nil
	}
	return value
}

// positive leaves out a 0 that stands for not known.
func positive(value float64) *float64 {
	if value <= 0 {
		return nil
	}
	return finite(&value)
}

// moment leaves out a time that has not come.
func moment(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return new(t.UTC())
}

package slicestore

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// These functions are the stored format: see recordFormat before changing one.

func sliceLayout(c *codec, s *slice.Slice) {
	text(c, &s.ID)
	text(c, &s.Name)
	text(c, &s.Policy)
	profileLayout(c, &s.Profile)
	c.flag(&s.Locked)
	list(c, &s.Pins, func(c *codec, p *slice.Pin) {
		text(c, &p.Direction)
		text(c, &p.Domain)
		c.float(&p.TargetMs)
	})
	text(c, &s.Phase)
	text(c, &s.Cause)
	c.integer(&s.Version)
	c.time(&s.CreatedAt)
	c.time(&s.UpdatedAt)
}

func profileLayout(c *codec, p *slice.Profile) {
	c.float(&p.DLLatencyMs)
	c.float(&p.ULLatencyMs)
	c.float(&p.DLReliability)
	c.float(&p.ULReliability)
	list(c, &p.PLMNInfoList, func(c *codec, i *slice.PLMNInfo) {
		text(c, &i.PLMN.MCC)
		text(c, &i.PLMN.MNC)
		set(c, &i.SNSSAI.SST, int(c.number(int64(i.SNSSAI.SST))))
		text(c, &i.SNSSAI.SD)
		text(c, &i.Other)
	})
	names := slices.Sorted(maps.Keys(p.Other))
	if list(c, &names, text); c.reading && len(names) > 0 {
		p.Other = make(map[string]json.RawMessage, len(names))
	}
	for _, name := range names {
		value := p.Other[name]
		if text(c, &value); c.reading {
			p.Other[name] = value
		}
	}
}

func reportLayout(c *codec, r *slice.Report) {
	c.time(&r.Time)
	text(c, &r.SLAStatus)
	list(c, &r.Budgets, budgetLayout)
	list(c, &r.Problems, func(c *codec, p *slice.Problem) {
		text(c, &p.Domain)
		text(c, &p.Detail)
	})
}

func budgetLayout(c *codec, b *slice.Budget) {
	text(c, &b.Direction)
	c.float(&b.SLAMs)
	text(c, &b.SLAStatus)
	c.integer(&b.Round)
	optional(c, &b.LatencyMs, (*codec).float)
	optional(c, &b.Cost, (*codec).float)
	optional(c, &b.EqualSplitCost, (*codec).float)
	optional(c, &b.Reliability, func(c *codec, r *slice.Reliability) {
		c.float(&r.SLAPercent)
		optional(c, &r.Percent, (*codec).float)
		list(c, &r.Unverified, text)
	})
	list(c, &b.Domains, shareLayout)
}

func shareLayout(c *codec, s *slice.Share) {
	text(c, &s.Domain)
	c.float(&s.TargetMs)
	optional(c, &s.LatencyMs, (*codec).float)
	optional(c, &s.Cost, (*codec).float)
}

func decisionLayout(c *codec, d *slice.Decision) {
	c.integer(&d.Sequence)
	c.time(&d.Time)
	text(c, &d.Direction)
	c.integer(&d.Round)
	text(c, &d.Trigger)
	text(c, &d.Reason)
	c.float(&d.SLAMs)
	list(c, &d.Domains, func(c *codec, m *slice.Move) {
		shareLayout(c, &m.Share)
		c.float(&m.PreviousTargetMs)
	})
}

func alarmLayout(c *codec, a *event.Alarm) {
	text(c, &a.ID)
	text(c, &a.SliceID)
	text(c, &a.Domain)
	text(c, &a.Kind)
	text(c, &a.Severity)
	text(c, &a.Detail)
	text(c, &a.SliceName)
	c.time(&a.RaisedAt)
	c.time(&a.ChangedAt)
	c.time(&a.ClearedAt)
	c.time(&a.AcknowledgedAt)
	text(c, &a.AcknowledgedBy)
}

func eventLayout(c *codec, e *event.Event) {
	text(c, &e.Type)
	c.time(&e.Time)
	optional(c, &e.Slice, sliceLayout)
	optional(c, &e.SliceBefore, sliceLayout)
	optional(c, &e.Alarm, alarmLayout)
	optional(c, &e.AlarmBefore, alarmLayout)
}

func subscriptionLayout(c *codec, s *event.Subscription) {
	text(c, &s.ID)
	text(c, &s.Recipient)
	list(c, &s.Types, text)
	c.time(&s.CreatedAt)
}

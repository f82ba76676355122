package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/odin-nsmf/nsmf/api"
)

func sliceTable(items []api.Slice) table {
	t := table{{"ID", "NAME", "STATE", "SLA STATUS", "SLA", "LATENCY", "COST", "AGE"}}
	for _, s := range items {
		sla, latency, cost := budgetCells(s)
		t.add(s.ID, s.Name, stateText(s), string(s.SLAStatus), sla, latency, cost, age(&s.CreatedAt))
	}
	return t
}

// budgetCells sets a slice's directions side by side.
func budgetCells(s api.Slice) (sla, latency, cost string) {
	var slas []string
	if ms := s.Profile.DLLatency; ms != nil {
		slas = append(slas, slaText(api.DirectionDL, *ms))
	}
	if ms := s.Profile.ULLatency; ms != nil {
		slas = append(slas, slaText(api.DirectionUL, *ms))
	}
	return strings.Join(slas, " / "),
		eachBudget(s, func(b api.Budget) string { return milliseconds(b.LatencyMs) }),
		eachBudget(s, func(b api.Budget) string { return amount(b.Cost) })
}

func eachBudget(s api.Slice, cell func(api.Budget) string) string {
	cells := make([]string, len(s.Budgets))
	for i, b := range s.Budgets {
		cells[i] = cell(b)
	}
	return strings.Join(cells, " / ")
}

func stateText(s api.Slice) string {
	if len(s.Pins) > 0 {
		return string(s.State) + ",pinned"
	}
	return string(s.State)
}

func slaText(direction api.Direction, ms float64) string {
	return string(direction) + " " + exact(ms) + "ms"
}

// splitText is in the form that "slice pin" takes.
func splitText(shares []api.Share) string {
	parts := make([]string, len(shares))
	for i, share := range shares {
		parts[i] = share.Name + "=" + rounded(share.TargetMs)
	}
	return strings.Join(parts, " ")
}

func label(s api.Slice) string { return cmp.Or(s.Name, s.ID) }

func (p *printer) showSlice(s api.Slice) {
	p.show(s, func() {
		p.write(sliceFacts(s).String())
		for _, b := range s.Budgets {
			p.write("\n")
			p.showBudget(b)
		}
	})
}

func sliceFacts(s api.Slice) table {
	t := table{{"ID:", s.ID}, {"Name:", s.Name}, {"State:", stateText(s)}}
	if s.Cause != "" {
		t.add("Cause:", s.Cause)
	}
	for _, fault := range s.Faults {
		t.add("Fault:", fault.Domain+": "+fault.Detail)
	}
	for _, warning := range s.Warnings {
		t.add("Warning:", warning)
	}
	sla, _, _ := budgetCells(s)
	t.add("SLA:", sla)
	t.add("SLA status:", string(s.SLAStatus))
	t.add("Policy:", s.Policy)
	for _, info := range s.Profile.PLMNInfoList {
		t.add("Network:", fmt.Sprintf("PLMN %s-%s, SST %d, SD %s", info.PLMNID.MCC, info.PLMNID.MNC, info.SNSSAI.SST, cmp.Or(info.SNSSAI.SD, "none")))
	}
	others := slices.Sorted(maps.Keys(s.Profile.AdditionalProperties))
	if others = slices.DeleteFunc(others, func(name string) bool { return name == "sst" }); len(others) > 0 {
		t.add("Also asks:", strings.Join(others, ", ")+" (see -o yaml)")
	}
	t.add("Created:", timestamp(s.CreatedAt))
	t.add("Version:", fmt.Sprint(s.Version))
	return t
}

func (p *printer) showBudget(b api.Budget) {
	p.line("%s: %s, round %d", directionName(b.Direction), b.SLAStatus, b.Round)
	t := table{{"DOMAIN", "TARGET", "LATENCY", "COST"}}
	var total float64
	for _, share := range b.Domains {
		t.add(share.Name, milliseconds(&share.TargetMs), milliseconds(share.LatencyMs), amount(share.Cost))
		total += share.TargetMs
	}
	t.add("total", milliseconds(&total), milliseconds(b.LatencyMs), amount(b.Cost))
	p.write(t.String())
	if b.EqualSplitCost != nil {
		p.line("An equal split would cost about %s.", amount(b.EqualSplitCost))
	}
	if r := b.Reliability; r != nil {
		text := fmt.Sprintf("Reliability: %s%% asked", exact(r.SLAPercent))
		if r.Percent != nil {
			text += fmt.Sprintf(", %.8g%% measured", *r.Percent)
		}
		if len(r.Unverified) > 0 {
			text += "; unverified in " + strings.Join(r.Unverified, ", ")
		}
		p.line("%s", text)
	}
}

func directionName(d api.Direction) string {
	if d == api.DirectionUL {
		return "Uplink"
	}
	return "Downlink"
}

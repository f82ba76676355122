package driver

import (
	"fmt"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// escalationEpochs is how many decision epochs a breach lasts before its alarm turns critical.
const escalationEpochs = 10

// State is the slice's state as driven, which the store may not have yet.
func (d *Driver) State() slice.State {
	return slice.Slice{Phase: d.phase, Locked: d.intent.Locked}.State()
}

// Status is the worst verdict of the slice's budgets.
func (d *Driver) Status() slice.SLAStatus { return d.status }

// Report says how the slice is doing.
func (d *Driver) Report(now time.Time) slice.Report {
	report := slice.Report{Time: now, SLAStatus: slice.Unknown}
	for dir, direction := range slice.Directions() {
		if b := d.lanes[dir].budget; b != nil {
			part := b.Report()
			part.Direction, part.SLAStatus = direction, d.laneStatus(dir, now)
			report.Budgets = append(report.Budgets, part)
		}
	}
	report.SLAStatus = d.worstStatus(now)
	for i := range d.subnets {
		if problem := d.subnets[i].problem; problem != "" {
			report.Problems = append(report.Problems, slice.Problem{Domain: d.env.Domains[i].Name, Detail: problem})
		}
	}
	return report
}

// Budget is one direction's budget, or nil. It is for reading only.
func (d *Driver) Budget(direction slice.Direction) *budget.Budget {
	return d.lanes[direction.Index()].budget
}

func (d *Driver) laneStatus(dir int, now time.Time) slice.SLAStatus {
	if !d.running() {
		return slice.Unknown
	}
	for i := range d.subnets {
		if heard := d.subnets[i].links[dir].heardAt; heard.Before(d.since) || now.Sub(heard) > d.env.silence() {
			return slice.Unknown
		}
	}
	return d.lanes[dir].budget.Status()
}

func (d *Driver) worstStatus(now time.Time) slice.SLAStatus {
	worst, judged := slice.Met, false
	for dir := range d.lanes {
		if d.lanes[dir].budget == nil {
			continue
		}
		judged = true
		if status := d.laneStatus(dir, now); status != slice.Met {
			if order := slice.SLAStatuses(); slices.Index(order, status) < slices.Index(order, worst) {
				worst = status
			}
		}
	}
	if !judged {
		return slice.Unknown
	}
	return worst
}

// judge brings the status and the alarm up to date.
func (d *Driver) judge(now time.Time) {
	if status := d.worstStatus(now); status != d.status {
		d.status = status
		d.touch()
	}

	j := &d.journal
	var next event.Condition
	switch {
	case d.phase == slice.PhaseFailed:
		next = event.Condition{Kind: event.ProvisioningFailed, Severity: event.Major}
	case d.status == slice.Infeasible:
		next = event.Condition{Kind: event.SLAInfeasible, Severity: event.Critical}
	case d.status == slice.Breached:
		next = event.Condition{Kind: event.SLABreached, Severity: event.Major}
		if j.alarm.Kind == next.Kind && now.Sub(j.alarmSince) > escalationEpochs*d.env.DecisionEpoch {
			next.Severity = event.Critical
		}
	case d.status == slice.Unknown && d.running():
		return // silence is no evidence that a breach has ended
	case j.alarmUnknown && d.running() && now.Sub(d.since) < d.env.silence():
		return // nor are the first samples after a restart, which cannot show one yet
	}
	if next.Kind == j.alarm.Kind && next.Severity == j.alarm.Severity && !j.alarmUnknown {
		return
	}
	next.Detail = d.alarmDetail(next.Kind, now)
	j.setAlarm(next, now)
	d.stirred = true
}

func (d *Driver) alarmDetail(kind event.AlarmKind, now time.Time) string {
	switch kind {
	case "":
		return ""
	case event.ProvisioningFailed:
		return d.cause
	}
	detail := ""
	for _, b := range d.Report(now).Budgets {
		if b.SLAStatus != d.status {
			continue
		}
		if detail != "" {
			detail += "; "
		}
		detail += describeMiss(b)
	}
	if kind == event.SLAInfeasible {
		return "no split meets the SLA: " + detail
	}
	return detail
}

func describeMiss(b slice.Budget) string {
	link := [...]string{"downlink", "uplink"}[b.Direction.Index()]
	text := fmt.Sprintf("%s latency SLA of %g ms", link, b.SLAMs)
	if b.LatencyMs != nil {
		text = fmt.Sprintf("%s latency of %.4g ms against an SLA of %g ms", link, *b.LatencyMs, b.SLAMs)
	}
	if r := b.Reliability; r != nil && r.Percent != nil {
		text += fmt.Sprintf(", reliability of %.7g%% against %g%%", *r.Percent, r.SLAPercent)
	}
	return text
}

func (d *Driver) setProblem(domain int, problem string) {
	if s := &d.subnets[domain]; s.problem != problem {
		s.problem = problem
		d.touch()
	}
}

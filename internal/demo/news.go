package demo

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/api"
)

// alarmWait is how long a repair waits for its alarm, which the service stores a moment later.
const alarmWait = time.Second

// item is one line of news, from the monitor, the decider or the viewer.
type item struct {
	source, text string
}

// move is a decision that has yet to be told.
type move struct {
	api.Decision
	sliceID, name string
}

// news finds what has happened since it last looked.
type news struct {
	client   client
	controls *controls

	switches []control
	// cleared has the alarms that have been told, and whether their end has been.
	cleared map[string]bool
	// sequences has each slice's last decision that was read.
	sequences map[string]int64
	moves     []move
}

func newNews(client client, controls *controls) *news {
	return &news{client: client, controls: controls, switches: controls.state(), sequences: map[string]int64{}}
}

// gather returns the news, causes first. With an error, it returns what it had found.
func (n *news) gather(ctx context.Context, before, now []api.Slice) ([]item, error) {
	items := append(n.switched(), n.cameAndWent(before, now)...)
	for _, slice := range now {
		if old, known := find(before, slice.ID); !known || sameTargets(old, slice) {
			continue
		}
		decisions, err := n.client.decisions(ctx, slice.ID)
		if err != nil {
			return items, err
		}
		n.decided(slice, decisions.Items)
	}
	alarms, err := n.client.alarms(ctx)
	if err != nil {
		return items, err
	}
	opening, ended := n.alarmed(alarms.Items)
	return slices.Concat(items, opening, n.moved(alarms.Items), ended), nil
}

func (n *news) switched() []item {
	var items []item
	now := n.controls.state()
	for i, one := range now {
		if one.Active == n.switches[i].Active {
			continue
		}
		state := "off"
		if one.Active {
			state = "on"
		}
		items = append(items, item{"you", "switched " + state + `: "` + one.Label + `"`})
	}
	n.switches = now
	return items
}

func (n *news) cameAndWent(before, now []api.Slice) []item {
	var items []item
	for _, slice := range now {
		if _, known := find(before, slice.ID); !known {
			items = append(items, item{"you", "added " + nameOf(slice.Name, slice.ID)})
		}
	}
	for _, slice := range before {
		if _, stays := find(now, slice.ID); !stays {
			delete(n.sequences, slice.ID)
			items = append(items, item{"you", "deleted " + nameOf(slice.Name, slice.ID)})
		}
	}
	return items
}

// decided leaves out the small steps of learning, which the tables sum up.
func (n *news) decided(slice api.Slice, newestFirst []api.Decision) {
	for _, d := range slices.Backward(newestFirst) {
		if d.Sequence <= n.sequences[slice.ID] {
			continue
		}
		n.sequences[slice.ID] = d.Sequence
		if d.Trigger != api.TriggerInitial && d.Trigger != api.TriggerScheduled {
			n.moves = append(n.moves, move{d, slice.ID, nameOf(slice.Name, slice.ID)})
		}
	}
}

// moved takes the moves that no longer wait for an alarm.
func (n *news) moved(alarms []api.Alarm) []item {
	var items []item
	for ; len(n.moves) > 0; n.moves = n.moves[1:] {
		m := n.moves[0]
		explains := func(alarm api.Alarm) bool {
			return alarm.SliceID == m.sliceID && (alarm.ClearedAt == nil || !alarm.ClearedAt.Before(m.Time))
		}
		if m.Trigger == api.TriggerBreach && time.Since(m.Time) < alarmWait && !slices.ContainsFunc(alarms, explains) {
			break
		}
		items = append(items, item{"split", m.name + ": " + m.Reason})
	}
	return items
}

// alarmed returns apart the ends that no later alarm follows, since a new split is what brought them.
func (n *news) alarmed(newestFirst []api.Alarm) (opening, ended []item) {
	followed := func(alarm api.Alarm) bool {
		return slices.ContainsFunc(newestFirst, func(next api.Alarm) bool {
			return next.SliceID == alarm.SliceID && next.Domain == alarm.Domain && next.RaisedAt.After(alarm.RaisedAt)
		})
	}
	cleared := make(map[string]bool, len(newestFirst))
	for _, alarm := range slices.Backward(newestFirst) {
		subject := cmp.Or(alarm.Domain, nameOf(alarm.SliceName, alarm.SliceID))
		endTold, told := n.cleared[alarm.ID]
		if !told {
			opening = append(opening, item{"monitor", subject + ": ALARM, " + alarm.Detail})
		}
		if alarm.ClearedAt != nil && !endTold {
			lasted := alarm.ClearedAt.Sub(alarm.RaisedAt).Round(10 * time.Millisecond)
			if end := (item{"monitor", subject + ": alarm cleared after " + lasted.String()}); followed(alarm) {
				opening = append(opening, end)
			} else {
				ended = append(ended, end)
			}
		}
		cleared[alarm.ID] = alarm.ClearedAt != nil
	}
	n.cleared = cleared
	return opening, ended
}

func sameTargets(a, b api.Slice) bool {
	return slices.EqualFunc(a.Budgets, b.Budgets, func(a, b api.Budget) bool {
		return slices.EqualFunc(a.Domains, b.Domains, func(a, b api.Share) bool { return a.TargetMs == b.TargetMs })
	})
}

// nameOf is a slice's name, or else its id, cut to fit a table.
func nameOf(name, id string) string {
	const width = 20
	if runes := []rune(cmp.Or(name, id)); len(runes) > width {
		return string(runes[:width-1]) + "…"
	}
	return cmp.Or(name, id)
}

package demo

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/sim"
)

// tableInterval is the rounds between tables while nothing happens.
const tableInterval = 80

// show moves the scenario on in step with the service, and gives the account.
type show struct {
	story    story
	network  *sim.Network
	controls *controls
	opts     Options
	url      string
	client   client
	out      *printer
	judge    judge
	news     *news

	// slices are as last read, and rounds counts those that have been played.
	slices               api.SliceList
	rounds               int
	lastTable, nextTable int
	// switches are as in the last round. They or the scenario last changed the network in round changedAt, if not 0.
	switches  []control
	changedAt int
}

func newShow(story story, network *sim.Network, controls *controls, url string, opts Options) *show {
	client := newClient(url)
	return &show{
		story: story, network: network, controls: controls, opts: opts, url: url, client: client,
		out:   &printer{w: opts.Out},
		judge: judge{scenario: story.scenario, network: network, controls: controls, scores: map[budgetKey]score{}},
		news:  newNews(client, controls),

		switches: controls.state(),
	}
}

// run always ends with a summary, however the show ends.
func (s *show) run(ctx context.Context) (Summary, error) {
	began := time.Now()
	if s.opts.Duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.opts.Duration)
		defer cancel()
	}
	err := s.play(ctx)
	if ctx.Err() != nil {
		err = nil
	}
	rows := s.judge.rows(s.slices.Items)
	summary := summarise(s.rounds, s.judge.total, rows)
	s.conclude(summary, rows, time.Since(began))
	return summary, errors.Join(err, s.out.failure())
}

func (s *show) play(ctx context.Context) error {
	sc := s.story.scenario
	for i, slaMs := range sc.SLAsMs {
		id := fmt.Sprintf("demo-%d", i+1)
		s.network.SetSLA(id, slaMs)
		created, err := s.client.create(ctx, id, s.story.sliceNames[i], slaMs, sc.Reliability)
		if err != nil {
			return fmt.Errorf("create a slice with an SLA of %s ms: %w", exact(slaMs), err)
		}
		s.slices.Items = append(s.slices.Items, created)
	}

	ticker := time.NewTicker(s.opts.Epoch)
	defer ticker.Stop()
	for s.out.err == nil && (s.opts.Rounds == 0 || s.rounds < s.opts.Rounds) {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		if err := s.step(ctx); err != nil && !passing(err) {
			return fmt.Errorf("read the service's state: %w", err)
		}
	}
	return nil
}

// passing reports an error that the viewer can cause, by deleting a slice or by flooding the service.
func passing(err error) bool {
	var problem *problemError
	return errors.As(err, &problem) &&
		slices.Contains([]int{http.StatusNotFound, http.StatusTooManyRequests, http.StatusServiceUnavailable}, problem.status)
}

func (s *show) step(ctx context.Context) error {
	now, err := s.client.slices(ctx)
	if err != nil {
		return err
	}
	before := s.slices.Items
	s.slices = now
	s.judge.follow(before, now.Items)
	items, err := s.news.gather(ctx, before, now.Items)
	s.report(items)

	for range s.progress(before, now.Items) {
		if s.opts.Rounds == 0 || s.rounds < s.opts.Rounds {
			s.playRound()
		}
	}
	return err
}

// progress is the number of rounds that the oldest running slice has made. So a
// busy machine stretches the story, and skips none of it. While no slice can
// make a round, each epoch is one.
func (s *show) progress(before, now []api.Slice) int {
	if slices.ContainsFunc(s.controls.state(), func(c control) bool { return c.outage && c.Active }) {
		return 1
	}
	for _, slice := range now {
		if slice.State == api.StateProvisioning {
			return 0
		}
		if old, known := find(before, slice.ID); known && slice.State == api.StateActive && len(old.Budgets) > 0 && len(slice.Budgets) > 0 {
			if old.Budgets[0].Direction != slice.Budgets[0].Direction {
				return 1
			}
			return int(slice.Budgets[0].Round - old.Budgets[0].Round)
		}
	}
	return 1
}

// playRound judges the splits after the round's changes, before the service can react to them.
func (s *show) playRound() {
	round := s.rounds
	if captions := s.story.captionsAt(round); len(captions) > 0 {
		if round-s.lastTable >= settlingRounds {
			s.tabulate(round - 1)
		}
		for _, caption := range captions {
			s.event(round, "network", caption)
		}
		s.changedAt, s.nextTable = round, round+settlingRounds
	}
	if now := s.controls.state(); !slices.Equal(now, s.switches) {
		s.changedAt, s.switches = round, now
	}
	s.network.SetRound(round)
	s.judge.score(s.slices.Items)
	s.rounds++

	if round == s.nextTable && round <= s.story.lastRound() && s.rounds != s.opts.Rounds {
		s.tabulate(round)
		s.nextTable = round + tableInterval
		if round == 0 {
			s.nextTable = settlingRounds
		}
	}
	if round == s.story.lastRound() {
		s.invite()
	}
}

func find(all []api.Slice, id string) (api.Slice, bool) {
	if i := slices.IndexFunc(all, func(s api.Slice) bool { return s.ID == id }); i >= 0 {
		return all[i], true
	}
	return api.Slice{}, false
}

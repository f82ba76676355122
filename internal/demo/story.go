package demo

import (
	_ "embed" // for the demo's own network
	"fmt"
	"strconv"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

//go:embed network.yaml
var ownNetwork []byte

const (
	// minStoryRounds is how long the account runs if the scenario has no later change.
	minStoryRounds = 200
	// settlingRounds is the time that slices get, after a start or a change, before the next table.
	settlingRounds = 35
)

// story is a scenario, with the words to tell it in.
type story struct {
	scenario *scenario.Scenario
	title    string
	// sliceNames go with the scenario's SLAs, and captions with its changes.
	sliceNames, captions []string
}

func loadStory(file string) (story, error) {
	if file == "" {
		sc, err := scenario.Parse(ownNetwork, "")
		return story{
			scenario: sc, title: "a simulated network",
			sliceNames: []string{"factory-arms", "cloud-gaming", "video-calls", "telemetry"},
			captions:   []string{"the radio fades", "the radio recovers"},
		}, err
	}
	sc, err := scenario.Load(file)
	if err != nil {
		return story{}, err
	}
	s := story{scenario: sc, title: "the network of " + file}
	for _, slaMs := range sc.SLAsMs {
		s.sliceNames = append(s.sliceNames, "sla-"+exact(slaMs)+"ms")
	}
	for _, change := range sc.Changes {
		s.captions = append(s.captions, fmt.Sprintf("the scenario changes how %s behaves", sc.Domains[change.Domain].Name))
	}
	return s, nil
}

// lastRound is the round in which all has been told.
func (s story) lastRound() int {
	last := minStoryRounds
	for _, change := range s.scenario.Changes {
		last = max(last, change.Round+settlingRounds)
	}
	return last
}

// captionsAt tells the changes of a round. Those of round 0 are how the network starts.
func (s story) captionsAt(round int) []string {
	var captions []string
	for i, change := range s.scenario.Changes {
		if change.Round == round && round > 0 {
			captions = append(captions, s.captions[i])
		}
	}
	return captions
}

func exact(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

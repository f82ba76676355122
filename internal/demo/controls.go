package demo

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"

	"github.com/go-chi/chi/v5"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/server/rest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// slowdown multiplies the latency of a domain that is faded or congested by hand.
const slowdown = 1.8

// control is a switch that troubles one domain.
type control struct {
	Name   string `json:"name"`
	Label  string `json:"label"`
	Domain string `json:"domain"`
	Active bool   `json:"active"`

	// outage takes the domain down. Otherwise it is slowed.
	outage bool
}

// controls lets the viewer trouble the network. It is safe for concurrent use.
type controls struct {
	network *sim.Network

	mu  sync.Mutex
	all []control
}

// newControls gives each control the first domain of its kind, or the first of all.
func newControls(sc *scenario.Scenario, network *sim.Network) *controls {
	on := func(kind config.Kind, name, label, otherLabel string) control {
		i := slices.IndexFunc(sc.Domains, func(d scenario.Domain) bool { return d.Kind == kind })
		domain := sc.Domains[max(i, 0)].Name
		if i < 0 {
			label = fmt.Sprintf(otherLabel, domain)
		}
		return control{Name: name, Label: label, Domain: domain, outage: kind == config.Core}
	}
	return &controls{network: network, all: []control{
		on(config.RAN, "fade", "Fade the radio", "Fade %s"),
		on(config.Transport, "congestion", "Congest transport", "Congest %s"),
		on(config.Core, "outage", "Take the core down", "Take %s down"),
	}}
}

func (c *controls) state() []control {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.all)
}

// set reports whether there is a control of that name.
func (c *controls) set(name string, active bool) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.all, func(one control) bool { return one.Name == name })
	if i < 0 {
		return false
	}
	one := &c.all[i]
	one.Active = active
	switch domain := c.network.Domain(one.Domain); {
	case !one.outage:
		domain.Degrade(slowdownOf(c.all, one.Domain))
	case active:
		domain.SetFault(sim.Fault{Kind: sim.Down})
	default:
		domain.SetFault(sim.Fault{})
	}
	return true
}

// slowdownOf is the factor on a domain's latency.
func slowdownOf(state []control, domain string) float64 {
	factor := 1.0
	for _, one := range state {
		if one.Active && !one.outage && one.Domain == domain {
			factor *= slowdown
		}
	}
	return factor
}

func (c *controls) routes() http.Handler {
	router := chi.NewRouter()
	router.Get("/", c.serveState)
	router.Put("/{name}", c.serveSwitch)
	return router
}

func (c *controls) serveState(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(struct {
		Controls []control `json:"controls"`
	}{c.state()})
}

func (c *controls) serveSwitch(w http.ResponseWriter, r *http.Request) {
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		rest.WriteError(w, httpio.Status(err), httpio.Message(err))
		return
	}
	var active *bool
	fields, unknown, err := slice.Fields(body, "active")
	if err != nil || len(unknown) > 0 || json.Unmarshal(fields["active"], &active) != nil || active == nil {
		rest.WriteError(w, http.StatusBadRequest, `the body must be {"active": true} or {"active": false}`)
		return
	}
	if !c.set(chi.URLParam(r, "name"), *active) {
		rest.WriteError(w, http.StatusNotFound, "no such control: there are fade, congestion and outage")
		return
	}
	c.serveState(w, r)
}

package orchestrator_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// latest is the longest that a fault delays a call: twice the timeout.
const latest = 10 * time.Second

var (
	faultSeeds = flag.Int("seeds", 10, "how many seeds the fault simulation runs")
	firstSeed  = flag.Uint64("seed", 1, "the fault simulation's first seed")
)

// TestFaultSimulation lets callers and faults strike at random. A failure's name holds its seed, which -seed repeats.
func TestFaultSimulation(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+uint64(*faultSeeds); seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 0))
			simulate(t, setup{
				sim: sim.Options{Seed: seed, ApplyDelay: between(rng, time.Millisecond, 4*time.Second), RefuseUnreachable: rng.IntN(3) == 0},
				configure: func(cfg *config.Config) {
					cfg.Store.DecisionHistory, cfg.Slices.ProvisioningTimeout = 1000, 2*time.Minute
				},
			}, func(w *world) { (&chaos{world: w, rng: rng, decisions: map[string][]slice.Decision{}}).run() })
		})
	}
}

func between(rng *rand.Rand, least, most time.Duration) time.Duration {
	return least + time.Duration(rng.Int64N(int64(most-least)))
}

type chaos struct {
	*world
	rng           *rand.Rand
	live, deleted []string
	decisions     map[string][]slice.Decision
	story         []string

	mu     sync.Mutex
	events []sim.Event
}

func (c *chaos) run() {
	c.network.SetHook(func(e sim.Event) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.events = append(c.events, e)
	})
	defer func() {
		if c.Failed() {
			for _, line := range c.story {
				c.Log(line)
			}
		}
	}()
	for range 80 {
		if len(c.live) == 0 || c.rng.IntN(2) == 0 {
			c.call()
		} else {
			c.strike()
		}
		time.Sleep(between(c.rng, 0, 15*time.Second) >> c.rng.IntN(3))
	}

	c.tell("all faults end")
	for _, d := range c.cfg.Domains {
		c.network.Domain(d.Name).SetFault(sim.Fault{})
	}
	c.network.SetRound(0)
	time.Sleep(driver.WatchTime + time.Minute)
	c.checkAgreement()
	// A locked slice gives no samples, so nothing confirms its targets until it is unlocked.
	for _, id := range c.live {
		c.edit(id, func(s *slice.Slice) { s.Locked = false })
	}
	c.checkAgreement()
	for _, id := range c.live {
		c.keepDecisions(id)
	}
	c.checkOrder()
}

func (c *chaos) tell(format string, args ...any) { c.tellAt(time.Now(), format, args...) }

func (c *chaos) tellAt(t time.Time, format string, args ...any) {
	c.story = append(c.story, t.Format("15:04:05.000 ")+fmt.Sprintf(format, args...))
}

// call does what an OSS or an operator might.
func (c *chaos) call() {
	sla := func() float64 { return float64(28 + c.rng.IntN(40)) }
	action := c.rng.IntN(10)
	if len(c.live) == 0 || action < 2 {
		profile := slice.Profile{DLLatencyMs: sla(), ULLatencyMs: sla() * float64(c.rng.IntN(2))}
		id := fmt.Sprint("s", len(c.live)+len(c.deleted))
		_, _, err := c.Create(c.ctx, orchestrator.Request{ID: id, Profile: profile, Force: true, Locked: c.rng.IntN(8) == 0})
		c.must(err)
		c.live = append(c.live, id)
		c.tell("create %s: %+v", id, profile)
		return
	}
	i := c.rng.IntN(len(c.live))
	switch id := c.live[i]; action {
	case 2:
		c.keepDecisions(id)
		_, err := c.Delete(c.ctx, id, 0)
		c.must(err)
		c.live, c.deleted = slices.Delete(c.live, i, i+1), append(c.deleted, id)
		c.tell("delete %s", id)
	case 3:
		locked := c.rng.IntN(3) == 0
		c.edit(id, func(s *slice.Slice) { s.Locked = locked })
		c.tell("lock %s: %t", id, locked)
	case 4:
		c.tell("restart the orchestrator")
		c.restart()
	case 5, 6:
		// Pins swing the split much further than a settled learner does.
		var pins []slice.Pin
		for _, d := range c.cfg.Domains[:3*c.rng.IntN(2)] {
			pins = append(pins, slice.Pin{Direction: slice.Downlink, Domain: d.Name, TargetMs: float64(16 + c.rng.IntN(12))})
		}
		c.edit(id, func(s *slice.Slice) { s.Pins = pins })
		c.tell("pin %s: %v", id, pins)
	default:
		dl, ul := sla(), sla()*float64(c.rng.IntN(2))
		c.edit(id, func(s *slice.Slice) { s.Profile.DLLatencyMs, s.Profile.ULLatencyMs = dl, ul })
		c.tell("SLA of %s: %g, %g", id, dl, ul)
	}
}

// strike changes how one domain behaves.
func (c *chaos) strike() {
	settings := c.cfg.Domains[c.rng.IntN(len(c.cfg.Domains))]
	domain := c.network.Domain(settings.Name)
	switch action := c.rng.IntN(12); {
	case action == 0:
		domain.Restart()
		c.tell("%s restarts empty", settings.Name)
	case action == 1:
		round := c.rng.IntN(2)
		c.network.SetRound(round)
		c.tell("radio faded: %t", round == 1)
	case action < 8:
		domain.SetFault(sim.Fault{})
		c.tell("%s is healthy", settings.Name)
	default:
		kinds := sim.FaultKinds()
		fault := sim.Fault{
			Kind: kinds[c.rng.IntN(len(kinds))], On: sim.Calls(c.rng.IntN(3)), Status: 500 + c.rng.IntN(5),
			Delay: between(c.rng, time.Second, latest), Share: []float64{0, 0.5}[c.rng.IntN(2)],
		}
		switch fault.Kind {
		case sim.Huge:
			fault.Count = 1
		case sim.SkewedClock:
			fault.Delay = between(c.rng, -time.Hour, time.Hour)
		}
		domain.SetFault(fault)
		c.tell("%s: %+v", settings.Name, fault)
	}
}

func (c *chaos) keepDecisions(id string) {
	synctest.Wait()
	decisions, err := c.Decisions(c.ctx, id, 0, 1000)
	c.must(err)
	slices.Reverse(decisions)
	c.decisions[id] = decisions
}

// checkAgreement holds the domains against the store.
func (c *chaos) checkAgreement() {
	for _, id := range c.deleted {
		if _, err := c.Get(c.ctx, id); !errors.Is(err, slicestore.ErrNotFound) {
			c.Errorf("deleted slice %s: %v", id, err)
		}
	}
	running := 0
	for _, id := range c.live {
		if c.get(id).State() == slice.Failed {
			continue
		}
		running++
		// A learning slice is often between two splits, but not for long.
		problem := c.disagreement(id)
		for wait := 0; problem != "" && wait < 120; wait++ {
			time.Sleep(time.Second)
			problem = c.disagreement(id)
		}
		if problem != "" {
			c.Errorf("slice %s: %s", id, problem)
			for _, d := range c.cfg.Domains {
				subnet, _ := c.network.Domain(d.Name).Subnet(id)
				c.Logf("%s holds %+v", d.Name, subnet)
			}
			report, _ := json.Marshal(c.get(id).Report)
			c.Logf("%s\n%s", report, c.Dump(id))
		}
	}
	if got, want := c.subnets(), running*len(c.cfg.Domains); got != want {
		c.Errorf("%d subnets for %d slices", got, running)
	}
	for _, alarm := range c.alarms(false) {
		if alarm.Kind == event.DomainUnreachable || slices.Contains(c.deleted, alarm.SliceID) {
			c.Errorf("alarm left open: %+v", alarm)
		}
	}
	for _, d := range c.cfg.Domains {
		if n := c.network.Domain(d.Name).Counters().Violations; n > 0 {
			c.Errorf("%s got %d requests that broke the contract", d.Name, n)
		}
	}
}

func (c *chaos) disagreement(id string) string {
	entry := c.get(id)
	if entry.Phase != slice.PhaseProvisioned || !entry.Locked && entry.Report.SLAStatus == slice.Unknown {
		return fmt.Sprintf("%s and %s: %v", entry.State(), entry.Report.SLAStatus, entry.Report.Problems)
	}
	for i, d := range c.cfg.Domains {
		var want [2]int64
		for _, b := range entry.Report.Budgets {
			want[b.Direction.Index()] = driver.Micros(b.Domains[i].TargetMs)
		}
		got, _ := c.network.Domain(d.Name).Subnet(id)
		if got.ID == "" || got.Locked != entry.Locked || !entry.Locked && got.InForce != want {
			return fmt.Sprintf("%s holds %+v, not %v with locked %t: %v", d.Name, got, want, entry.Locked, entry.Report.Problems)
		}
	}
	return ""
}

// checkOrder goes through everything that the domains saw. Whenever one is
// loosened while the slice carries traffic, what they all hold must lie within
// one decided split. A split stops counting once a newer one has been wholly
// in force for longer than a late push takes to land.
func (c *chaos) checkOrder() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, direction := range slice.Directions() {
		dir, inForceAt := direction.Index(), map[*slice.Decision]time.Time{}
		for _, e := range c.events {
			if slices.ContainsFunc(e.Subnets, func(s sim.Subnet) bool { return s.Asked[dir] == 0 || s.Locked }) {
				continue
			}
			covered := false
			for i := range slices.Backward(c.decisions[e.SliceID]) {
				decision := &c.decisions[e.SliceID][i]
				if decision.Direction != direction || decision.Time.After(e.Time) {
					continue
				}
				within, exactly := compare(e, *decision)
				covered = covered || within
				if since, was := inForceAt[decision]; exactly && !was {
					inForceAt[decision] = e.Time
				} else if was && e.Time.Sub(since) > latest {
					break
				}
			}
			loosened := e.Kind == sim.Accepted && e.Before.Asked[dir] > 0 && e.Subnets[e.Domain].Asked[dir] > e.Before.Asked[dir]
			if loosened && !covered {
				c.Errorf("%s: domain %d was loosened too early (%s) from %v: %+v", e.Time.Format("15:04:05.000"), e.Domain, direction, e.Before.Asked, e.Subnets)
				c.recount(e)
				return
			}
		}
	}
}

func compare(e sim.Event, decision slice.Decision) (within, exactly bool) {
	within, exactly = true, true
	dir := decision.Direction.Index()
	for i, subnet := range e.Subnets {
		target := driver.Micros(decision.Domains[i].TargetMs)
		within = within && subnet.Asked[dir] <= target && (i == e.Domain || subnet.InForce[dir] <= target)
		exactly = exactly && subnet.Asked[dir] == target && subnet.InForce[dir] == target
	}
	return within, exactly
}

// recount logs the minute of decisions and pushes that led to an event.
func (c *chaos) recount(last sim.Event) {
	recent := func(t time.Time) bool { return !t.After(last.Time) && last.Time.Sub(t) < time.Minute }
	for _, d := range c.decisions[last.SliceID] {
		if recent(d.Time) {
			c.tellAt(d.Time, "decided %s (%s): %g %g %g", d.Direction, d.Trigger, d.Domains[0].TargetMs, d.Domains[1].TargetMs, d.Domains[2].TargetMs)
		}
	}
	for _, e := range c.events {
		if e.SliceID == last.SliceID && recent(e.Time) {
			c.tellAt(e.Time, "%s: %+v", e.Kind, e.Subnets[e.Domain])
		}
	}
	slices.Sort(c.story)
}

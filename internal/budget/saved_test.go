package budget

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

func settled(t *testing.T, policy string) (*rig, []byte) {
	t.Helper()
	r := newRig(t, fleetOf(3), policy, SLA{LatencyMs: 30, Reliability: 99}, threeLinks(), 1)
	r.run(150)
	saved, err := r.AppendBinary([]byte("before"))
	if err != nil {
		t.Fatal(err)
	}
	return r, saved[len("before"):]
}

func restore(t *testing.T, f *Fleet, policy string, saved []byte) *Budget {
	t.Helper()
	b, err := f.Restore(policy, saved)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// resealed has a right checksum, so that damage reaches the parser.
func resealed(saved []byte) []byte {
	body := saved[: len(saved)-4 : len(saved)-4]
	return binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

func TestSavedStateRoundTrips(t *testing.T) {
	for _, policy := range Policies() {
		r, saved := settled(t, policy)
		b := restore(t, fleetOf(3), policy, saved)
		again, _ := b.AppendBinary(nil)
		if !bytes.Equal(saved, again) || b.SLA() != r.SLA() || b.Round() != 150 || !slices.Equal(b.Targets(), r.Targets()) {
			t.Errorf("%s: restored as %+v", policy, b.Report())
		}
	}
}

func TestRestoredBudgetCarriesOn(t *testing.T) {
	for _, from := range []string{"odin-safe", "odin"} {
		r, saved := settled(t, from)
		r.Budget = restore(t, fleetOf(3), "odin-safe", saved)
		r.wantCheap(t, 1.1)
	}
}

// The files hold what version 1 wrote after 150 rounds on threeLinks. Every later release must read them.
func TestVersion1StaysReadable(t *testing.T) {
	read := func(name string) []byte {
		saved, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return saved
	}
	f := fleetOf(3)
	if err := f.UnmarshalBinary(read("fleet-v1.bin")); err != nil {
		t.Fatal(err)
	}
	wantAnswer(t, f, SLA{LatencyMs: 30}, "yes")
	r := safeRig(t, 30, threeLinks(), 1)
	r.Budget = restore(t, f, "odin-safe", read("budget-v1.bin"))
	r.push()
	r.wantCheap(t, 1.06)
}

func TestRestoreMatchesDomainsByName(t *testing.T) {
	r, saved := settled(t, "odin-safe")
	f := NewFleet(Settings{Domains: []Domain{{Name: "new"}, {Name: "d2", CostWeight: 10}, {Name: "d0"}}})
	b := restore(t, f, "odin-safe", saved)
	if got, want := b.Targets(), []int64{150, r.Targets()[2], r.Targets()[0]}; !slices.Equal(got, want) {
		t.Errorf("targets %v, want %v", got, want)
	}
	curves := b.Curves()
	if ratio := curves[1].Points[0].Cost / r.Curves()[2].Points[0].Cost; len(curves[0].Points) > 0 || ratio < 9.9 || ratio > 10.1 {
		t.Errorf("the new domain has %d points, and the reweighted one costs %v times as much", len(curves[0].Points), ratio)
	}
	r.Budget, r.links = b, []link{r.links[1], r.links[2], r.links[0]}
	copy(r.inForce, b.Targets())
	if met := r.run(50); met < 0.95 {
		t.Errorf("satisfaction %v", met)
	}
}

func TestCorruptStateIsAnError(t *testing.T) {
	r, saved := settled(t, "odin-safe")
	savedFleet, _ := r.fleet.MarshalBinary()
	f := r.fleet
	for name, c := range map[string]struct {
		saved, other []byte
		load         func([]byte) error
	}{
		"budget": {saved, savedFleet, func(b []byte) error { _, err := f.Restore("odin-safe", b); return err }},
		"fleet":  {savedFleet, saved, f.UnmarshalBinary},
	} {
		for i := range c.saved {
			flipped := slices.Clone(c.saved)
			flipped[i] ^= 1 << (i % 8)
			if c.load(flipped) == nil || c.load(c.saved[:i]) == nil {
				t.Fatalf("%s: damage at byte %d went unnoticed", name, i)
			}
		}
		newer := slices.Clone(c.saved)
		newer[1]++
		if err := c.load(resealed(newer)); err == nil || !strings.Contains(err.Error(), "version 2") || c.load(c.other) == nil {
			t.Errorf("%s: a newer version gave %v, or the other kind was taken", name, err)
		}
	}
	wantAnswer(t, f, SLA{LatencyMs: 30}, "yes")
}

func TestResealedDamageIsRefusedOrHarmless(t *testing.T) {
	r, saved := settled(t, "odin-safe")
	savedFleet, _ := r.fleet.MarshalBinary()
	rng := rand.New(rand.NewPCG(1, 1))
	damaged := func(saved []byte) []byte {
		saved = slices.Clone(saved)
		saved[rng.IntN(len(saved))] = byte(rng.Uint32())
		return resealed(saved)
	}
	f := fleetOf(3)
	for range 200 {
		if f.UnmarshalBinary(damaged(savedFleet)) == nil {
			f.Assess(SLA{LatencyMs: 30})
		}
		if b, err := f.Restore("odin-safe", damaged(saved)); err == nil {
			if b.Decide(slice.TriggerOperator, false); slices.Min(b.Targets()) <= 0 {
				t.Fatalf("targets %v", b.Targets())
			}
		}
	}
}

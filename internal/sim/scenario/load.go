package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/textfile"
)

const (
	maxScenarioBytes   = 1 << 20
	maxTableBytes      = 64 << 20
	maxDomains         = 16
	maxSLAs            = 100
	maxChanges         = 1000
	maxSamplesPerRound = 10_000
	// Targets are whole microseconds, up to an hour.
	minMs, maxMs = 0.001, 3_600_000
)

type fileSpec struct {
	SLAMs       []float64    `yaml:"slaMs"`
	Reliability *float64     `yaml:"reliability"`
	SliceScale  []float64    `yaml:"sliceScale"`
	Domains     []domainSpec `yaml:"domains"`
	Changes     []changeSpec `yaml:"changes"`
}

type domainSpec struct {
	Name            string     `yaml:"name"`
	Kind            string     `yaml:"kind"`
	MinTargetMs     *float64   `yaml:"minTargetMs"`
	MaxTargetMs     *float64   `yaml:"maxTargetMs"`
	Latency         string     `yaml:"latency"`
	Cost            string     `yaml:"cost"`
	Loss            string     `yaml:"loss"`
	Noise           *noiseSpec `yaml:"noise"`
	SamplesPerRound *int       `yaml:"samplesPerRound"`
	Table           *tableSpec `yaml:"table"`
}

type tableSpec struct {
	File      string `yaml:"file"`
	Condition string `yaml:"condition"`
}

type changeSpec struct {
	Round     *int   `yaml:"round"`
	Domain    string `yaml:"domain"`
	Latency   string `yaml:"latency"`
	Cost      string `yaml:"cost"`
	Loss      string `yaml:"loss"`
	Condition string `yaml:"condition"`
}

// Load reads a scenario file. Its errors name the file, the key and the cause.
func Load(path string) (*Scenario, error) {
	data, err := textfile.Read(path, maxScenarioBytes)
	if err != nil {
		return nil, err
	}
	s, err := Parse(data, filepath.Dir(path))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// Parse reads a scenario whose tables are relative to dir.
func Parse(yaml []byte, dir string) (*Scenario, error) {
	var spec fileSpec
	if err := textfile.DecodeYAML(yaml, &spec); err != nil {
		return nil, err
	}
	s := &Scenario{}
	if err := s.setSLAs(spec); err != nil {
		return nil, err
	}
	if n := len(spec.Domains); n < 1 || n > maxDomains {
		return nil, fmt.Errorf("domains: needs 1 to %d domains, not %d", maxDomains, n)
	}
	for i, domain := range spec.Domains {
		if err := s.addDomain(domain, dir); err != nil {
			return nil, fmt.Errorf("domains[%d].%w", i, err)
		}
	}
	if err := s.addChanges(spec.Changes); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Scenario) setSLAs(spec fileSpec) error {
	if n := len(spec.SLAMs); n < 1 || n > maxSLAs {
		return fmt.Errorf("slaMs: needs 1 to %d SLAs, such as [30, 40], not %d", maxSLAs, n)
	}
	for i, sla := range spec.SLAMs {
		if err := checkMs(sla); err != nil {
			return fmt.Errorf("slaMs[%d]: %w", i, err)
		}
	}
	s.SLAsMs = spec.SLAMs
	if r := spec.Reliability; r != nil {
		if !(*r > 0 && *r <= 100) {
			return fmt.Errorf("reliability: must be above 0 and at most 100 (per cent), not %v", *r)
		}
		s.Reliability = *r
	}
	s.scaleLow, s.scaleHigh = 1, 1
	if scale := spec.SliceScale; scale != nil {
		if len(scale) != 2 || !(scale[0] > 0 && scale[0] <= scale[1] && finite(scale[1])) {
			return fmt.Errorf("sliceScale: must be [low, high] with 0 < low ≤ high, not %v", scale)
		}
		s.scaleLow, s.scaleHigh = scale[0], scale[1]
	}
	return nil
}

func checkMs(v float64) error {
	if v >= minMs && v <= maxMs {
		return nil
	}
	return fmt.Errorf("must be from %v to %d ms, not %v", minMs, maxMs, v)
}

// addDomain's errors start with the key at fault, as do those of what it calls.
func (s *Scenario) addDomain(spec domainSpec, dir string) error {
	domain, err := spec.identity()
	if err != nil {
		return err
	}
	if s.domainIndex(domain.Name) >= 0 {
		return fmt.Errorf("name: another domain is also called %q", domain.Name)
	}
	b := &Behaviour{domain: domain, widestSLAMs: slices.Max(s.SLAsMs)}
	switch {
	case spec.Table != nil && (spec.Latency != "" || spec.Cost != "" || spec.Noise != nil):
		return errors.New("table: measurements bring their own latency, cost and noise; remove those keys or the table")
	case spec.Table != nil:
		if domain.table, err = spec.Table.read(dir); err != nil {
			return fmt.Errorf("table.file: %w", err)
		}
		if b.levels, err = domain.table.levels(spec.Table.Condition); err != nil {
			return fmt.Errorf("table.condition: %w", err)
		}
	case spec.Latency == "":
		return errors.New("latency: needs a formula, unless the domain has a table")
	case spec.Cost == "":
		return errors.New("cost: needs a formula, unless the domain has a table")
	}
	if b.noise, err = spec.Noise.build(); err != nil {
		return fmt.Errorf("noise: %w", err)
	}
	if err := s.setFormulas(b, spec.Latency, spec.Cost, spec.Loss); err != nil {
		return err
	}
	domain.initial = b
	s.Domains = append(s.Domains, domain)
	return nil
}

// identity is the part of a domain that no change touches.
func (spec domainSpec) identity() (Domain, error) {
	d := Domain{
		Name:            strings.TrimSpace(spec.Name),
		Kind:            config.Kind(strings.ToLower(strings.TrimSpace(spec.Kind))),
		SamplesPerRound: 1,
	}
	if d.Name == "" {
		return d, errors.New("name: is missing")
	}
	if d.Kind != config.RAN && d.Kind != config.Transport && d.Kind != config.Core {
		return d, fmt.Errorf("kind: must be ran, transport or core, not %q", spec.Kind)
	}
	if spec.MinTargetMs != nil {
		d.MinTargetMs = *spec.MinTargetMs
		if err := checkMs(d.MinTargetMs); err != nil {
			return d, fmt.Errorf("minTargetMs: %w", err)
		}
	}
	if spec.MaxTargetMs != nil {
		d.MaxTargetMs = *spec.MaxTargetMs
		if err := checkMs(d.MaxTargetMs); err != nil {
			return d, fmt.Errorf("maxTargetMs: %w", err)
		}
		if d.MaxTargetMs < d.MinTargetMs {
			return d, fmt.Errorf("maxTargetMs: %v is below minTargetMs, %v", d.MaxTargetMs, d.MinTargetMs)
		}
	}
	if n := spec.SamplesPerRound; n != nil {
		if *n < 1 || *n > maxSamplesPerRound {
			return d, fmt.Errorf("samplesPerRound: must be from 1 to %d, not %d", maxSamplesPerRound, *n)
		}
		d.SamplesPerRound = *n
	}
	return d, nil
}

func (spec tableSpec) read(dir string) (table, error) {
	if spec.File == "" {
		return nil, errors.New("is missing")
	}
	path := filepath.FromSlash(strings.ReplaceAll(spec.File, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	data, err := textfile.Read(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	measured, err := parseTable(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return measured, nil
}

func (s *Scenario) domainIndex(name string) int {
	return slices.IndexFunc(s.Domains, func(d Domain) bool { return strings.EqualFold(d.Name, strings.TrimSpace(name)) })
}

// setFormulas replaces those of b's formulas whose text is not empty.
func (s *Scenario) setFormulas(b *Behaviour, latency, cost, loss string) error {
	for _, part := range []struct {
		key, text string
		into      *formula
	}{{"latency", latency, &b.latency}, {"cost", cost, &b.cost}, {"loss", loss, &b.loss}} {
		if part.text == "" {
			continue
		}
		f, err := compileFormula(part.text)
		if err != nil {
			return fmt.Errorf("%s: %w", part.key, err)
		}
		if err := s.checkRange(f, b.domain, part.into == &b.loss); err != nil {
			return fmt.Errorf("%s: %q %w", part.key, part.text, err)
		}
		*part.into = f
	}
	return nil
}

// checkRange tries a formula across the targets and scales that it may meet.
func (s *Scenario) checkRange(f formula, d Domain, isLoss bool) error {
	low, _ := d.Bounds(slices.Min(s.SLAsMs))
	_, high := d.Bounds(slices.Max(s.SLAsMs))
	targets := spread(low, high, 256)
	// A pole, as in 1 / (x - 5), is most often at a round number.
	for x := 0.5; x <= min(high, 1000); x += 0.5 {
		if x >= low {
			targets = append(targets, x)
		}
	}
	for _, scale := range slices.Compact([]float64{1, s.scaleLow, s.scaleHigh}) {
		for _, x := range targets {
			if v := f(x, scale); !finite(v) || isLoss && v < 0 {
				return fmt.Errorf("gives %v at x = %.6g, s = %v; targets range from %v to %v ms", v, x, scale, low, high)
			}
		}
	}
	return nil
}

func (s *Scenario) addChanges(specs []changeSpec) error {
	if len(specs) > maxChanges {
		return fmt.Errorf("changes: at most %d, not %d", maxChanges, len(specs))
	}
	order := make([]int, len(specs))
	for i, spec := range specs {
		if spec.Round == nil || *spec.Round < 0 {
			return fmt.Errorf("changes[%d].round: needs a round, 0 or later", i)
		}
		order[i] = i
	}
	// Each change builds on those before it in time, wherever the file lists it.
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(*specs[a].Round, *specs[b].Round) })
	for _, i := range order {
		if err := s.addChange(specs[i]); err != nil {
			return fmt.Errorf("changes[%d].%w", i, err)
		}
	}
	return nil
}

func (s *Scenario) addChange(spec changeSpec) error {
	d := s.domainIndex(spec.Domain)
	if d < 0 {
		names := make([]string, len(s.Domains))
		for i, domain := range s.Domains {
			names[i] = domain.Name
		}
		return fmt.Errorf("domain: no domain is called %q; there are %s", spec.Domain, strings.Join(names, ", "))
	}
	domain, b := s.Domains[d], s.Behaviour(d, *spec.Round).clone()
	switch {
	case spec.Latency+spec.Cost+spec.Loss+spec.Condition == "":
		return fmt.Errorf("domain: nothing changes in %s; give a latency, cost, loss or condition", domain.Name)
	case domain.table != nil && spec.Latency+spec.Cost != "":
		return fmt.Errorf("domain: %s replays a table, so its condition can change, but not its latency or cost", domain.Name)
	case domain.table == nil && spec.Condition != "":
		return fmt.Errorf("condition: %s has formulas, and no table", domain.Name)
	case spec.Condition != "":
		var err error
		if b.levels, err = domain.table.levels(spec.Condition); err != nil {
			return fmt.Errorf("condition: %w", err)
		}
	}
	if err := s.setFormulas(b, spec.Latency, spec.Cost, spec.Loss); err != nil {
		return err
	}
	s.Changes = append(s.Changes, Change{Round: *spec.Round, Domain: d, behaviour: b})
	return nil
}

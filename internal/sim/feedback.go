package sim

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const (
	maxQuerySubnets = 1000
	// sampleSize is a little more than the JSON of a usual sample.
	sampleSize = 200
)

// measurement is a subnet's sample in one direction.
type measurement struct {
	scenario.Outcome
	target int64
	// at is in Unix microseconds, and 0 before the first measurement.
	at int64
}

// reading is a measurement on its way out.
type reading struct {
	measurement
	subnet    string
	direction slice.Direction
}

// measure samples the subnets afresh, unless a fault says otherwise. The network is locked.
func (d *NSSMF) measure(now time.Time, subnets []*subnet, f Fault) []reading {
	behaviour := d.network.scenario.Behaviour(d.index, d.network.roundAt(now))
	if f.Kind == SkewedClock {
		now = now.Add(f.Delay)
	}
	readings := make([]reading, 0, len(subnets))
	for _, s := range subnets {
		for i, direction := range slice.Directions() {
			if !s.carries(i) {
				continue
			}
			latest := &s.latest[i]
			if f.Kind != Repeat || latest.at == 0 {
				*latest = measurement{behaviour.Sample(s.tenant, inMs(s.InForce[i]), &s.rng), s.InForce[i], now.UnixMicro()}
				latest.LatencyMs *= d.degradation
			}
			id := s.ID
			if f.Kind == Foreign {
				id = "foreign-" + id
			}
			readings = append(readings, reading{*latest, id, direction})
		}
	}
	if f.Kind == Absurd && len(readings) > 0 {
		readings[d.rng.IntN(len(readings))].LatencyMs *= 1e6
	}
	d.counters.Samples += int64(len(readings))
	return readings
}

func (d *NSSMF) serveFeedback(w http.ResponseWriter, body []byte, f Fault) error {
	var query map[string][]string
	err := json.Unmarshal(body, &query)
	ids := query["subnets"]
	if err != nil || len(query) != 1 || ids == nil {
		return errors.New(`the body must be {"subnets": ["id", …]}`)
	}
	if len(ids) > maxQuerySubnets {
		return fmt.Errorf("subnets has %d ids, more than %d", len(ids), maxQuerySubnets)
	}

	known, unknown := make([]*subnet, 0, len(ids)), []string{}
	now := d.network.lock()
	for _, id := range ids {
		if s := d.subnets[id]; s != nil {
			known = append(known, s)
		} else {
			unknown = append(unknown, id)
		}
	}
	readings := d.measure(now, known, f)
	d.network.unlock()
	if f.Kind == Foreign {
		unknown = []string{"foreign-" + d.spec.Name}
	}
	write(w, http.StatusOK, jsonType, encodeFeedback(readings, unknown))
	return nil
}

// encodeFeedback appends by hand, since a load test has the simulator share its cores with the service.
func encodeFeedback(readings []reading, unknown []string) []byte {
	out := append(make([]byte, 0, sampleSize*(len(readings)+1)), `{"samples":[`...)
	var stamp []byte
	for i, r := range readings {
		if i > 0 {
			out = append(out, ',')
		}
		if i == 0 || r.at != readings[i-1].at {
			stamp = time.UnixMicro(r.at).UTC().AppendFormat(stamp[:0], "2006-01-02T15:04:05.000000Z")
		}
		out = appendString(append(out, `{"subnet":`...), r.subnet)
		out = append(append(out, `,"direction":"`...), r.direction...)
		out = append(append(out, `","time":"`...), stamp...)
		out = appendNumber(append(out, `","targetMs":`...), inMs(r.target), -1)
		out = appendNumber(append(out, `,"latencyMs":`...), r.LatencyMs, measuredDigits)
		out = appendNumber(append(out, `,"cost":`...), r.Cost, measuredDigits)
		if r.HasLoss {
			out = appendNumber(append(out, `,"lossRatio":`...), r.Loss, measuredDigits)
		}
		out = append(out, '}')
	}
	missing, _ := json.Marshal(unknown)
	return append(append(append(out, `],"unknown":`...), missing...), '}')
}

// measuredDigits keeps a whole number of microseconds exact up to 1,000 s.
const measuredDigits = 9

func appendNumber(out []byte, value float64, digits int) []byte {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return append(out, "null"...)
	}
	return strconv.AppendFloat(out, value, 'g', digits, 64)
}

func appendString(out []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text)
			return append(out, quoted...)
		}
	}
	return append(append(append(out, '"'), text...), '"')
}

package nssmfclient

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// seriesKey is a subnet and a direction. Either is empty where a series does not say.
type seriesKey struct {
	subnet    string
	direction slice.Direction
}

// scrapes is a span of scrape times, in Unix milliseconds on Prometheus's clock. The zero value is no span.
type scrapes struct{ oldest, newest int64 }

func (s scrapes) with(other scrapes) scrapes {
	if s == (scrapes{}) {
		return other
	}
	return scrapes{min(s.oldest, other.oldest), max(s.newest, other.newest)}
}

// promResult is the answer to a promQuery. Its maps are reused from poll to poll.
type promResult struct {
	query  promQuery
	values map[seriesKey]float64
	inputs []map[seriesKey]scrapes
	// evaluated is when Prometheus ran the query, or 0 if it returned nothing.
	evaluated int64
	// unplaced counts the series that name no subnet, or a direction that we do not know.
	unplaced int
}

func newPromResult(query promQuery) *promResult {
	r := &promResult{query: query, values: map[seriesKey]float64{}}
	for range query.inputs {
		r.inputs = append(r.inputs, map[seriesKey]scrapes{})
	}
	return r
}

// promSeries is one element of an instant vector. Its texts point into the reply.
type promSeries struct {
	subnet, direction, input []byte
	at, value                float64
}

// decode reads a reply of /api/v1/query. subnet turns a label's value into a string.
func (r *promResult) decode(reply []byte, subnetLabel, directionLabel string, subnet func([]byte) string) error {
	r.evaluated, r.unplaced = 0, 0
	clear(r.values)
	for _, input := range r.inputs {
		clear(input)
	}
	s := newScanner(reply)
	var resultType string
	var problem error
	data := func(key []byte) {
		switch string(key) {
		case "resultType":
			resultType = string(s.text())
		case "result":
			s.array(func() {
				if series := decodeSeries(&s, subnetLabel, directionLabel); problem == nil {
					problem = r.add(subnet(series.subnet), series)
				}
			})
		default:
			s.skip()
		}
	}
	s.object(func(key []byte) {
		if string(key) == "data" {
			s.object(data)
		} else {
			s.skip()
		}
	})
	switch {
	case s.end() != nil:
		return s.err
	case resultType != "vector":
		return errors.New("the reply holds no instant vector")
	case len(r.values) == 0 && r.unplaced > 0:
		return fmt.Errorf("no series has a subnet in the label %q, with dl, ul or nothing in the label %q", subnetLabel, directionLabel)
	}
	return problem
}

func decodeSeries(s *scanner, subnetLabel, directionLabel string) promSeries {
	series := promSeries{value: math.NaN()}
	s.object(func(key []byte) {
		switch string(key) {
		case "metric":
			s.object(func(label []byte) {
				switch value := s.text(); string(label) {
				case subnetLabel:
					series.subnet = value
				case directionLabel:
					series.direction = value
				case inputLabel:
					series.input = value
				}
			})
		case "value":
			s.array(func() {
				if s.peek() == '"' {
					series.value = parseNumber(s.text())
				} else {
					series.at, _ = s.number()
				}
			})
		default:
			s.skip()
		}
	})
	return series
}

func (r *promResult) add(subnet string, series promSeries) error {
	r.evaluated = max(r.evaluated, milliseconds(series.at))
	key := seriesKey{subnet: subnet}
	switch direction := string(series.direction); {
	case isOneOf(direction, "dl", "downlink"):
		key.direction = slice.Downlink
	case isOneOf(direction, "ul", "uplink"):
		key.direction = slice.Uplink
	}
	if series.input != nil {
		input, err := strconv.Atoi(string(series.input))
		if at := milliseconds(series.value); err == nil && input >= 0 && input < len(r.inputs) && at > 0 {
			r.inputs[input][key] = r.inputs[input][key].with(scrapes{at, at})
		}
		return nil
	}
	if len(series.direction) == 0 {
		key.direction = slice.Downlink
	}
	if key.subnet == "" || key.direction == "" {
		r.unplaced++
		return nil
	}
	if _, repeated := r.values[key]; repeated {
		return fmt.Errorf("more than one series for subnet %q (%s): aggregate them, as with max by (…)", key.subnet, key.direction)
	}
	r.values[key] = series.value
	return nil
}

// scrapesOf spans the scrapes that a value rests on. An input that does not
// name subnets, such as a price, counts for all of them. It reports false if an
// input has gone stale, which rate() and its like outlive by their window.
func (r *promResult) scrapesOf(key seriesKey) (span scrapes, ok bool) {
	for _, input := range r.inputs {
		found := false
		for _, candidate := range [...]seriesKey{key, {subnet: key.subnet}, {direction: key.direction}, {}} {
			var part scrapes
			if part, found = input[candidate]; found {
				span = span.with(part)
				break
			}
		}
		if !found && !r.query.alternatives {
			return scrapes{}, false
		}
	}
	return span, span != scrapes{}
}

func milliseconds(seconds float64) int64 {
	if !finite(seconds) {
		return 0
	}
	return int64(math.Round(seconds * 1000))
}

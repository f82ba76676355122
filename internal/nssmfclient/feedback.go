package nssmfclient

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

const (
	maxQuerySubnets = 1000
	// maxFeedbackReply is some ten times a full answer in both directions.
	maxFeedbackReply = 4 << 20
)

// queryFeedback makes the call that api/feedback.yaml describes.
func queryFeedback(ctx context.Context, domain *endpoint, subnets []string, into *Feedback) error {
	const what = "query feedback"
	if len(subnets) > maxQuerySubnets {
		return &Error{Kind: Rejected, message: fmt.Sprintf("%s: %d subnets are more than %d", what, len(subnets), maxQuerySubnets)}
	}
	if failure := domain.do(ctx, call{
		what: what, method: http.MethodPost, url: domain.base + "/feedback/v1/query",
		contentType: jsonType, accept: jsonType, body: encodeQuery(subnets),
		reply: &into.reply, maxReply: maxFeedbackReply,
	}); failure != nil {
		return failure
	}
	if err := decodeFeedback(into.reply, subnets, into); err != nil {
		return domain.malformed(what, err)
	}
	return nil
}

// encodeQuery does not reuse its buffer: net/http may still read a body after the reply has come.
func encodeQuery(subnets []string) []byte {
	size := len(`{"subnets":[]}`)
	for _, id := range subnets {
		size += len(id) + len(`"",`)
	}
	body := append(make([]byte, 0, size), `{"subnets":[`...)
	for i, id := range subnets {
		if i > 0 {
			body = append(body, ',')
		}
		if needsEscaping(id) {
			quoted, _ := json.Marshal(id)
			body = append(body, quoted...)
		} else {
			body = append(append(append(body, '"'), id...), '"')
		}
	}
	return append(body, "]}"...)
}

func needsEscaping(text string) bool {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			return true
		}
	}
	return false
}

func decodeFeedback(reply []byte, subnets []string, into *Feedback) error {
	into.asked.reset(subnets)
	s := newScanner(reply)
	var expected, unexpected bool
	listsValid := true
	isObject := s.object(func(key []byte) {
		switch string(key) {
		case "samples":
			expected = true
			listsValid = s.array(func() { decodeSample(&s, into) }) && listsValid
		case "unknown":
			expected = true
			listsValid = s.array(func() {
				if id := into.asked.find(s.text()); id != "" {
					into.Unknown = append(into.Unknown, id)
				}
			}) && listsValid
		default:
			unexpected = true
			s.skip()
		}
	})
	if err := s.end(); err != nil {
		return err
	}
	if !isObject || !listsValid || unexpected && !expected {
		return errors.New(`the reply is not an object with the lists "samples" and "unknown"`)
	}
	return nil
}

func decodeSample(s *scanner, into *Feedback) {
	sample := Sample{TargetMs: math.NaN(), LatencyMs: math.NaN(), Cost: math.NaN()}
	hasTime := false
	s.object(func(key []byte) {
		switch string(key) {
		case "subnet":
			sample.Subnet = into.asked.find(s.text())
		case "direction":
			switch string(s.text()) {
			case string(slice.Downlink):
				sample.Direction = slice.Downlink
			case string(slice.Uplink):
				sample.Direction = slice.Uplink
			}
		case "time":
			hasTime = sample.Time.UnmarshalText(s.text()) == nil
		case "targetMs":
			sample.TargetMs, _ = s.number()
		case "latencyMs":
			sample.LatencyMs, _ = s.number()
		case "cost":
			sample.Cost, _ = s.number()
		case "lossRatio":
			if loss, present := s.number(); present {
				sample.Loss, sample.HasLoss = loss, true
			}
		default:
			s.skip()
		}
	})
	if sample.Subnet != "" && sample.Direction != "" && hasTime && sample.TargetMs > 0 &&
		finite(sample.TargetMs) && finite(sample.LatencyMs) && finite(sample.Cost) && finite(sample.Loss) {
		into.Samples = append(into.Samples, sample)
	} else {
		into.Dropped++
	}
}

// askedSubnets finds a reply's ids among the query's, so that samples share
// the caller's strings. Replies mostly keep the query's order, which spares the map.
type askedSubnets struct {
	ids    []string
	last   int
	places map[string]int
}

func (a *askedSubnets) reset(ids []string) {
	a.ids, a.last = ids, 0
	clear(a.places)
}

// find returns "" for an id that was not asked after.
func (a *askedSubnets) find(id []byte) string {
	for place := a.last; place < min(a.last+4, len(a.ids)); place++ {
		if a.ids[place] == string(id) {
			a.last = place
			return a.ids[place]
		}
	}
	if a.places == nil {
		a.places = make(map[string]int, len(a.ids))
	}
	if len(a.places) == 0 {
		for place, asked := range a.ids {
			a.places[asked] = place
		}
	}
	place, ok := a.places[string(id)]
	if !ok {
		return ""
	}
	a.last = place
	return a.ids[place]
}

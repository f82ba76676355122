package rest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/budget"
	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// readSliceRequest reads an envelope with a profile in it, or a bare profile,
// which may have the envelope's other fields among its attributes.
func readSliceRequest(w http.ResponseWriter, r *http.Request) (orchestrator.Request, error) {
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		return orchestrator.Request{}, err
	}
	known := []string{"name", "policy", "force", "profile"}
	fields, unknown, err := slice.Fields(body, known...)
	if err != nil {
		return orchestrator.Request{}, err
	}
	envelope := object{fields: fields}
	profile := fields["profile"]
	var back writtenBack
	if !envelope.isSet("profile") {
		profile, err = without(body, known)
		envelope.fail(err)
	} else {
		back, err = readWrittenBack(body, unknown, known)
		envelope.fail(err)
	}
	request := orchestrator.Request{Name: envelope.text("name"), Policy: slicePolicy(&envelope), Force: envelope.flag("force")}
	request.Locked = back.state() == slice.Locked
	if envelope.fail(back.check(slice.Slice{Locked: request.Locked})); envelope.err != nil {
		return request, envelope.err
	}
	request.Profile, err = slice.ParseProfile(profile)
	return request, slice.Within("profile", err)
}

// without drops names from an object. It keeps repeats, for the parser to judge.
func without(object []byte, names []string) ([]byte, error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	var kept [][]byte
	for decoder.More() {
		start := decoder.InputOffset()
		key, err := decoder.Token()
		if err == nil {
			err = decoder.Decode(new(json.RawMessage))
		}
		if err != nil {
			return nil, err
		}
		if name, _ := key.(string); !slices.Contains(names, slice.Fold(name)) {
			kept = append(kept, bytes.TrimLeft(object[start:decoder.InputOffset()], ", \t\n"))
		}
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(kept, []byte(","))), nil
}

// slicePolicy is empty for the default policy.
func slicePolicy(o *object) string {
	given := o.text("policy")
	if given == "" {
		return ""
	}
	policy, err := oneOf("policy", given, budget.Policies())
	o.fail(err)
	return policy
}

// splitSlicePatch takes a bare profile too, but only of attributes that 3GPP
// defines: a mistyped field must not end up in the profile.
func splitSlicePatch(body []byte) (patch *object, back writtenBack, err error) {
	known := []string{"name", "policy", "profile", "force"}
	fields, others, err := slice.Fields(body, known...)
	if err != nil {
		return nil, back, err
	}
	stray := slices.IndexFunc(others, func(name string) bool { return !slice.IsAttribute(name) && slice.Fold(name) != "serviceprofile" })
	if fields["profile"] == nil && len(others) > 0 && stray < 0 {
		fields["profile"], err = without(body, known)
	} else {
		if stray > 0 {
			others[0], others[stray] = others[stray], others[0] // the stray is the fault to name
		}
		back, err = readWrittenBack(body, others, known)
	}
	return &object{fields: fields}, back, err
}

func readSlicePatch(w http.ResponseWriter, r *http.Request) (orchestrator.Change, error) {
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		return orchestrator.Change{}, err
	}
	if bytes.HasPrefix(bytes.TrimSpace(body), []byte("[")) {
		return orchestrator.Change{}, invalid("", `the body must be a merge patch, such as {"profile": {"dLLatency": 20}}, not a list of operations`)
	}
	patch, back, err := splitSlicePatch(body)
	if err != nil {
		return orchestrator.Change{}, err
	}
	name, policy := patch.text("name"), slicePolicy(patch)
	if patch.fields["profile"] != nil && !patch.isSet("profile") {
		patch.fail(invalid("profile", "cannot be removed"))
	}
	edit := func(s *slice.Slice) (err error) {
		if err := back.check(*s); err != nil {
			return err
		}
		if patch.fields["name"] != nil {
			s.Name = name
		}
		if patch.fields["policy"] != nil {
			s.Policy = policy
		}
		if patch.isSet("profile") {
			s.Profile, err = s.Profile.Patch(patch.fields["profile"])
		}
		return slice.Within("profile", err)
	}
	force := patch.flag("force")
	return orchestrator.Change{Force: force, Edit: edit}, patch.err
}

func readPins(w http.ResponseWriter, r *http.Request) (orchestrator.Change, error) {
	body, err := readObject(w, r, "pins", "force")
	if err != nil {
		return orchestrator.Change{}, err
	}
	var pins []slice.Pin
	for i, item := range body.list("pins") {
		pin, err := readPin(item)
		body.fail(slice.Within(fmt.Sprintf("pins[%d]", i), err))
		pins = append(pins, pin)
	}
	if len(pins) == 0 {
		body.fail(invalid("pins", "needs a target for every domain; DELETE releases the pins"))
	}
	change := orchestrator.Change{Force: body.flag("force"), Edit: setPins(pins)}
	return change, body.err
}

func readPin(item []byte) (slice.Pin, error) {
	names := []string{"direction", "domain", "targetMs"}
	fields, err := splitObject(item, names...)
	if err != nil {
		return slice.Pin{}, err
	}
	fields.require(names...)
	directions := slice.Directions()
	direction, err := oneOf("direction", fields.text("direction"), directions[:])
	fields.fail(err)
	pin := slice.Pin{Direction: direction, Domain: fields.text("domain"), TargetMs: fields.milliseconds("targetMs")}
	return pin, fields.err
}

func setPins(pins []slice.Pin) func(*slice.Slice) error {
	return func(s *slice.Slice) error {
		s.Pins = pins
		return nil
	}
}

func setLocked(locked bool) func(*slice.Slice) error {
	return func(s *slice.Slice) error {
		s.Locked = locked
		return nil
	}
}

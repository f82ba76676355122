package rest

import (
	"encoding/json"
	"slices"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// readOnlyFields are in a slice as it is answered, and in no request but one
// that sends such an answer back.
func readOnlyFields() []string {
	return []string{
		"id", "state", "slaStatus", "cause", "budgets", "pins", "faults", "warnings",
		"version", "createdAt", "updatedAt", "reportedAt",
	}
}

// writtenBack is the read-only part of a request.
type writtenBack struct{ object }

// readWrittenBack judges the names that a request has beside its own. A whole
// slice may bring its read-only fields. One named alone was meant as a change.
func readWrittenBack(body []byte, others, own []string) (writtenBack, error) {
	if len(others) == 0 {
		return writtenBack{}, nil
	}
	fields, _, err := slice.Fields(body, readOnlyFields()...)
	if err != nil {
		return writtenBack{}, err
	}
	whole := fields["id"] != nil && fields["createdAt"] != nil
	for _, name := range others {
		field, err := oneOf("", name, readOnlyFields())
		switch {
		case err != nil && slice.IsAttribute(name):
			return writtenBack{}, invalid(name, "is an attribute of the profile: put it under profile")
		case err != nil:
			return writtenBack{}, unknownName("field", name, own)
		case !whole:
			return writtenBack{}, readOnly(field)
		}
	}
	return writtenBack{object{fields: fields}}, nil
}

func readOnly(field string) error {
	switch field {
	case "state":
		return invalid(field, "is read-only: POST to the slice's /lock or /unlock")
	case "pins":
		return invalid(field, "is read-only: PUT or DELETE the slice's /pin")
	}
	return invalid(field, "is read-only")
}

func (b writtenBack) state() slice.State { return slice.State(b.scalar("state")) }

// check refuses what would pass for an edit that s does not take. The other
// fields change by themselves, so they may be stale.
func (b writtenBack) check(s slice.Slice) error {
	var pins []slice.Pin
	switch {
	case b.isSet("id") && s.ID != "" && b.text("id") != s.ID:
		return invalid("id", "is that of another slice than the path names")
	case b.state() == slice.Locked && !s.Locked, b.state() == slice.Active && s.Locked:
		return readOnly("state")
	case b.isSet("pins") && (json.Unmarshal(b.fields["pins"], &pins) != nil || !slices.Equal(pins, s.Pins)):
		return readOnly("pins")
	}
	return nil
}

package mns

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"strconv"
	"time"

	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// Values of administrativeState and operationalState.
const (
	locked   = "LOCKED"
	unlocked = "UNLOCKED"
	enabled  = "ENABLED"
	disabled = "DISABLED"
)

const profileID = "serviceProfileId"

// deletionWait is how long a DELETE waits for the domains to let go.
const deletionWait = 2 * time.Second

type states struct {
	Administrative string `json:"administrativeState"`
	Operational    string `json:"operationalState"`
}

type sliceAttributes struct {
	states
	SubnetRef string           `json:"networkSliceSubnetRef,omitempty"`
	Profiles  [1]slice.Profile `json:"serviceProfileList"`
}

func (s *service) networkSlices() class {
	return class{
		name:        sliceClass,
		writable:    []string{"administrativeState", "serviceProfileList"},
		writeOnly:   []string{"serviceProfile", "userLabel"},
		readOnly:    []string{"operationalState", "networkSliceSubnetRef", "networkSliceControllerRef"},
		unsupported: map[string]string{"isolationProfileRef": "an isolation profile"},
		get: func(ctx context.Context, id string) (resource, error) {
			entry, err := s.orchestrator.Get(ctx, id)
			return sliceResource(entry.Slice), err
		},
		each: func(ctx context.Context, yield func(resource) error) error {
			return s.eachSlice(ctx, func(entry slicestore.Entry) error { return yield(sliceResource(entry.Slice)) })
		},
		put:    s.putSlice,
		patch:  s.patchSlice,
		remove: s.removeSlice,
	}
}

func (s *service) eachSlice(ctx context.Context, yield func(slicestore.Entry) error) error {
	for query := (slicestore.Query{Limit: pageSize}); ; {
		entries, next, err := s.orchestrator.List(ctx, query)
		for i := 0; i < len(entries) && err == nil; i++ {
			err = yield(entries[i])
		}
		if query.Cursor = next; next == "" || err != nil {
			return err
		}
	}
}

func sliceResource(s slice.Slice) resource {
	object := newResource(sliceClass, s.ID, sliceAttributesOf(s))
	object.version = s.Version
	return object
}

func sliceAttributesOf(s slice.Slice) sliceAttributes {
	a := sliceAttributes{states: statesOf(s), Profiles: [1]slice.Profile{identified(s)}}
	if hasSubnets(s) {
		a.SubnetRef = dnOf(subnetClass, s.ID+topSuffix)
	}
	return a
}

func statesOf(s slice.Slice) states {
	result := states{unlocked, disabled}
	if s.Locked {
		result.Administrative = locked
	}
	if s.State() == slice.Active {
		result.Operational = enabled
	}
	return result
}

// identified gives a profile its slice's id, unless the caller gave it one of its own.
func identified(s slice.Slice) slice.Profile {
	p := s.Profile
	p.Other = map[string]json.RawMessage{profileID: json.RawMessage(strconv.Quote(s.ID))}
	maps.Copy(p.Other, s.Profile.Release19().Other)
	return p
}

// edit sets on a slice what the attributes set, and leaves the rest.
func edit(s *slice.Slice, given attributes) error {
	state, err := given.enum("administrativeState", locked, unlocked)
	if err != nil {
		return err
	}
	if state != "" {
		s.Locked = state == locked
	}
	if _, named := given["userLabel"]; named {
		if s.Name, err = given.text("userLabel"); err != nil {
			return err
		}
		if fault, ok := errors.AsType[*slice.InvalidError](slice.ValidateName(s.Name)); ok {
			return invalid("userLabel", "%s", fault.Cause)
		}
	}
	if _, named := given["serviceProfileList"]; !named && !given.isSet("serviceProfile") {
		return nil
	}
	profile, err := onlyProfile(given)
	// The id that identified adds is not stored, so writing back what was read changes nothing.
	if string(profile.Other[profileID]) == strconv.Quote(s.ID) && string(s.Profile.Other[profileID]) != strconv.Quote(s.ID) {
		if delete(profile.Other, profileID); len(profile.Other) == 0 {
			profile.Other = nil
		}
	}
	s.Profile = profile
	return err
}

func onlyProfile(given attributes) (slice.Profile, error) {
	name := "serviceProfileList"
	switch bare := given.isSet("serviceProfile"); {
	case bare && given.isSet(name):
		return slice.Profile{}, invalid("serviceProfile", "is given beside serviceProfileList: keep one")
	case bare:
		name = "serviceProfile"
	case !given.isSet(name):
		return slice.Profile{}, invalid(name, "is required: one ServiceProfile, with a latency")
	}
	body := given[name]
	var profiles []json.RawMessage
	if json.Unmarshal(body, &profiles) == nil {
		if len(profiles) != 1 {
			return slice.Profile{}, unsupported(name, "more than one profile on a slice")
		}
		name, body = name+"[0]", profiles[0]
	}
	profile, err := slice.ParseProfile(body)
	return profile, slice.Within(name, err)
}

// putSlice creates a slice LOCKED unless told otherwise, as TS 28.541 has it.
// Replacing one keeps its lock, so that an omission takes no slice off the air.
func (s *service) putSlice(ctx context.Context, w write, given attributes) (resource, bool, error) {
	if !given.isSet("serviceProfileList") {
		given["serviceProfileList"] = nil // named, so that edit insists on a profile
	}
	draft := slice.Slice{ID: w.id, Locked: true}
	if err := edit(&draft, given); err != nil {
		return resource{}, false, err
	}
	request := orchestrator.Request{ID: w.id, Name: draft.Name, Profile: draft.Profile, Locked: draft.Locked, Force: w.force}
	if w.mustBeNew {
		request.IdempotencyKey = w.idempotencyKey
		entry, _, err := s.orchestrator.Create(ctx, request)
		return changed(ctx, entry, err), true, err
	}
	replace := orchestrator.Change{IfVersion: w.ifVersion, Force: w.force, Edit: func(s *slice.Slice) error { return edit(s, given) }}
	entry, err := s.orchestrator.Update(ctx, w.id, replace)
	switch {
	case !errors.Is(err, slicestore.ErrNotFound):
		return changed(ctx, entry, err), false, err
	case w.ifVersion != 0:
		return resource{}, false, orchestrator.ErrVersion
	}
	if entry, _, err = s.orchestrator.Create(ctx, request); !lostRace(err, w.id) {
		return changed(ctx, entry, err), true, err
	}
	entry, err = s.orchestrator.Update(ctx, w.id, replace)
	return changed(ctx, entry, err), false, err
}

// changed shows a slice that a call has returned, and puts it in the audit log if the call succeeded.
func changed(ctx context.Context, entry slicestore.Entry, err error) resource {
	if err == nil {
		httpio.AuditSlice(ctx, entry.Slice)
	}
	object := sliceResource(entry.Slice)
	object.warnings = entry.Profile.Warnings()
	return object
}

// lostRace reports whether another PUT has just created the same slice.
func lostRace(err error, id string) bool {
	taken, isTaken := errors.AsType[*slicestore.TakenError](err)
	return errors.Is(err, slicestore.ErrExists) || isTaken && taken.SliceID == id
}

func (s *service) patchSlice(ctx context.Context, w write, p patch) (*resource, error) {
	entry, err := s.orchestrator.Update(ctx, w.id, orchestrator.Change{
		IfVersion: w.ifVersion, Force: w.force,
		Edit: func(s *slice.Slice) error {
			changes, err := p.changes(sliceResource(*s))
			if err != nil {
				return err
			}
			return slice.Within("attributes", edit(s, changes))
		},
	})
	return new(changed(ctx, entry, err)), err
}

// removeSlice waits a little, since 3GPP's 204 says that the object is gone,
// and the caller may use its id or S-NSSAI next. The intent is safe either way.
func (s *service) removeSlice(ctx context.Context, w write) error {
	entry, err := s.orchestrator.Delete(ctx, w.id, w.ifVersion)
	if err != nil {
		return err
	}
	httpio.AuditSlice(ctx, entry.Slice)
	ctx, cancel := context.WithTimeout(ctx, deletionWait)
	defer cancel()
	for pause := 5 * time.Millisecond; s.exists(ctx, w.id); pause = min(2*pause, 100*time.Millisecond) {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
	return nil
}

func (s *service) exists(ctx context.Context, id string) bool {
	_, err := s.orchestrator.Get(ctx, id)
	return err == nil && ctx.Err() == nil
}

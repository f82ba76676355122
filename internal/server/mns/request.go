package mns

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// write is what a request's path, query and headers say of a change.
type write struct {
	id             string
	force          bool
	ifVersion      int64
	idempotencyKey string
	// mustBeNew is set for a POST, which never replaces.
	mustBeNew bool
	query     map[string]string
}

// readWrite accepts force, and the other query parameters that are named.
func readWrite(r *http.Request, parameters ...string) (w write, err error) {
	if w.query, err = readQuery(r, append(parameters, "force")...); err != nil {
		return w, err
	}
	if force, given := w.query["force"]; given {
		if w.force, err = strconv.ParseBool(cmp.Or(force, "true")); err != nil {
			return w, badValue("force", "must be true or false")
		}
	}
	if w.ifVersion, err = httpio.IfMatch(r); err != nil {
		return w, err
	}
	w.id = chi.URLParam(r, "id")
	w.idempotencyKey, err = httpio.IdempotencyKey(r)
	return w, err
}

// readQuery refuses what it does not know. Repeated values are joined with commas.
func readQuery(r *http.Request, known ...string) (map[string]string, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, newProblem(http.StatusBadRequest, "the query is malformed: "+err.Error())
	}
	query := map[string]string{}
	for _, given := range slices.Sorted(maps.Keys(values)) {
		name, ok := spell(given, known)
		if !ok {
			return nil, badParameter(given, "QUERY_PARAM_NAMES_INVALID", "this query parameter is not supported, only %s", strings.Join(known, ", "))
		}
		all := values[given]
		if earlier, repeated := query[name]; repeated {
			all = append(all, earlier)
		}
		query[name] = strings.TrimSpace(strings.Join(all, ","))
	}
	return query, nil
}

// spell finds a name among the official ones, whatever its case and separators.
func spell[T ~string](given string, official []T) (T, bool) {
	folded := slice.Fold(given)
	for _, name := range official {
		if slice.Fold(string(name)) == folded {
			return name, true
		}
	}
	return T(given), false
}

// attributes are the members of an object in a request, by official name.
type attributes map[string]json.RawMessage

// isSet is false for what clients send to mean nothing.
func (a attributes) isSet(name string) bool {
	switch string(bytes.Join(bytes.Fields(a[name]), nil)) {
	case "", "null", `""`, "[]", "{}":
		return false
	}
	return true
}

// text reads a string, or a number or boolean as written. It is empty if not set.
func (a attributes) text(name string) (string, error) {
	if !a.isSet(name) {
		return "", nil
	}
	value := a[name]
	if value[0] == '[' || value[0] == '{' {
		return "", invalid(name, "must be a single value, not a list or an object")
	}
	var text string
	if json.Unmarshal(value, &text) != nil {
		text = string(value)
	}
	return strings.TrimSpace(text), nil
}

// enum is empty if not set.
func (a attributes) enum(name string, values ...string) (string, error) {
	text, err := a.text(name)
	if text == "" {
		return "", err
	}
	value, ok := spell(text, values)
	if !ok {
		return "", invalid(name, "must be %s, not %.40q", strings.Join(values, " or "), text)
	}
	return value, nil
}

func (a attributes) flag(name string) (bool, error) {
	value, err := a.enum(name, "true", "false")
	return value == "true", err
}

// readFields is slice.Fields, refusing the names that it does not know, unless they are null or "".
func readFields(object []byte, what string, known ...string) (attributes, error) {
	found, unknown, err := slice.Fields(object, known...)
	if len(unknown) == 0 {
		return found, err
	}
	values, _, err := slice.Fields(object, unknown...)
	for _, name := range unknown {
		if value := string(values[name]); value != "null" && value != `""` {
			return nil, invalid(name, "is unknown: %s has %s", what, strings.Join(known, ", "))
		}
	}
	return found, err
}

// envelope is a request's {id, objectClass, objectInstance, attributes}.
type envelope struct {
	id, class, dn string
	attributes    json.RawMessage
}

func (s *service) className(given string) (class, bool) {
	i := slices.IndexFunc(s.classes, func(c class) bool { return slice.Fold(c.name) == slice.Fold(given) })
	if i < 0 {
		return class{}, false
	}
	return s.classes[i], true
}

// classOf goes by the attributes where a request names no class: no two share a writable one.
func (s *service) classOf(e envelope) (class, bool) {
	if e.class != "" {
		return s.className(e.class)
	}
	for _, c := range s.classes {
		if found, _, _ := slice.Fields(e.attributes, c.writable...); c.put != nil && len(found) > 0 {
			return c, true
		}
	}
	return class{}, false
}

// readEnvelope also takes the older form, with the object under its class: {"NetworkSlice": [{…}]}.
func readEnvelope(body []byte) (e envelope, err error) {
	wrapper := ""
	if found, others, _ := slice.Fields(body, sliceClass, jobClass, subscriptionClass, alarmListClass); len(found) == 1 && len(others) == 0 {
		for name, object := range found {
			wrapper, body = name, object
		}
		var objects []json.RawMessage
		if json.Unmarshal(body, &objects) == nil {
			if len(objects) != 1 {
				return e, unsupported(wrapper, "writing more or fewer than one object in a request")
			}
			body = objects[0]
		}
	}
	given, err := readFields(body, "a resource", "id", "objectClass", "objectInstance", "attributes", "class", "href")
	if err != nil {
		return e, err
	}
	// Release 16 says class, and has an href that only repeats the path.
	if !given.isSet("objectClass") {
		given["objectClass"] = given["class"]
	}
	for name, into := range map[string]*string{"id": &e.id, "objectClass": &e.class, "objectInstance": &e.dn} {
		if *into, err = given.text(name); err != nil {
			return e, err
		}
	}
	if e.class, e.attributes = cmp.Or(e.class, wrapper), json.RawMessage("{}"); given.isSet("attributes") {
		e.attributes = given["attributes"]
	}
	return e, nil
}

// open checks that an envelope is about the object that the path names, and returns its attributes.
func (c class) open(e envelope, id string) (attributes, error) {
	switch {
	case e.id != "" && e.id != id:
		return nil, invalid("id", "is %.200q, but the path names %.200q", e.id, id)
	case e.class != "" && slice.Fold(e.class) != slice.Fold(c.name):
		return nil, invalid("objectClass", "is %.60q, but the path names a %s", e.class, c.name)
	case e.dn != "" && !namesObject(e.dn, c.name, id):
		return nil, invalid("objectInstance", "is %.200q, which is not this object's DN", e.dn)
	}
	refused := slices.Sorted(maps.Keys(c.unsupported))
	given, err := readFields(e.attributes, "a "+c.name, slices.Concat(c.writable, c.writeOnly, c.readOnly, refused)...)
	if err != nil {
		return nil, slice.Within("attributes", err)
	}
	for _, name := range refused {
		if on, err := given.flag(name); given.isSet(name) && (on || err != nil) {
			return nil, unsupported("attributes."+name, c.unsupported[name])
		}
	}
	return given, nil
}

// namesObject allows a DN any prefix, as a consumer may know the tree under one.
func namesObject(dn, class, id string) bool {
	rdn := dn[strings.LastIndexAny(dn, ",/")+1:]
	name, value, _ := strings.Cut(rdn, "=")
	return slice.Fold(name) == slice.Fold(class) && strings.TrimSpace(value) == id
}

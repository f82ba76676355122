package mns

import (
	"net/http"
	"strconv"

	"github.com/go-chi/chi/v5"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// methods are ProvMnS's operations on one object of the class.
func (c class) methods() methods {
	m := methods{http.MethodGet: c.serveGet}
	if c.put != nil {
		m[http.MethodPut] = c.servePut
	}
	if c.patch != nil {
		m[http.MethodPatch] = c.servePatch
	}
	if c.remove != nil {
		m[http.MethodDelete] = c.serveDelete
	}
	return m
}

func (c class) serveGet(w http.ResponseWriter, r *http.Request) error {
	request, err := readRead(r, c)
	if err != nil {
		return err
	}
	id := chi.URLParam(r, "id")
	object, err := c.get(r.Context(), id)
	if err != nil {
		return missing(err, c.name, id)
	}
	setHeaders(w, object)
	return request.answer(r.Context(), w, object, nil)
}

func (c class) servePut(w http.ResponseWriter, r *http.Request) error {
	change, e, err := readResource(w, r)
	if err != nil {
		return err
	}
	return c.save(w, r, change, e)
}

// create serves a POST on the root, which assigns an id unless the body has one.
func (s *service) create(w http.ResponseWriter, r *http.Request) error {
	change, e, err := readResource(w, r)
	if err != nil {
		return err
	}
	c, known := s.classOf(e)
	if !known || c.put == nil {
		return invalid("objectClass", "must be %s, %s or %s, not %.60q", sliceClass, jobClass, subscriptionClass, e.class)
	}
	if e.id == "null" { // null, by a client whose ids are all strings
		e.id = ""
	}
	change.id, change.mustBeNew = e.id, true
	if e.id != "" {
		if _, err := c.get(r.Context(), e.id); err == nil {
			return newProblem(http.StatusConflict, c.name+"="+e.id+" exists: PUT replaces it")
		}
	}
	return c.save(w, r, change, e)
}

func readResource(w http.ResponseWriter, r *http.Request) (write, envelope, error) {
	change, err := readWrite(r)
	if err != nil {
		return change, envelope{}, err
	}
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		return change, envelope{}, err
	}
	e, err := readEnvelope(body)
	return change, e, err
}

// save passes over read-only attributes, so that what was read can be written back.
func (c class) save(w http.ResponseWriter, r *http.Request, change write, e envelope) error {
	if change.id != "" || !change.mustBeNew {
		if err := slice.ValidateID(change.id); err != nil {
			return err
		}
	}
	given, err := c.open(e, change.id)
	if err != nil {
		return err
	}
	saved, created, err := c.put(r.Context(), change, given)
	if err != nil {
		return slice.Within("attributes", err)
	}
	httpio.Audit(r.Context(), zap.String("object", saved.ObjectInstance))
	status := http.StatusOK
	if created || change.mustBeNew {
		status = http.StatusCreated
		w.Header().Set("Location", hrefOf(saved.ObjectInstance))
	}
	setHeaders(w, saved)
	writeJSON(w, status, saved)
	return nil
}

func (c class) servePatch(w http.ResponseWriter, r *http.Request) error {
	change, err := readWrite(r)
	if err != nil {
		return err
	}
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		return err
	}
	p, err := c.readPatch(r.Header.Get("Content-Type"), body, change.id)
	if err != nil {
		return err
	}
	patched, err := c.patch(r.Context(), change, p)
	switch {
	case err != nil:
		return missing(err, c.name, change.id)
	case patched == nil:
		w.WriteHeader(http.StatusNoContent)
	default:
		setHeaders(w, *patched)
		writeJSON(w, http.StatusOK, patched)
	}
	return nil
}

func (c class) serveDelete(w http.ResponseWriter, r *http.Request) error {
	change, err := readWrite(r)
	if err != nil {
		return err
	}
	if err := c.remove(r.Context(), change); err != nil {
		return missing(err, c.name, change.id)
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func setHeaders(w http.ResponseWriter, object resource) {
	if object.version != 0 {
		w.Header().Set("ETag", httpio.ETag(object.version))
	}
	warn(w, object.warnings)
}

// warn uses a header, since 3GPP's bodies have no place for a remark.
func warn(w http.ResponseWriter, warnings []string) {
	for _, warning := range warnings {
		w.Header().Add("Warning", "299 nsmf "+strconv.QuoteToASCII(warning))
	}
}

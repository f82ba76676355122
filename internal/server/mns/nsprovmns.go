package mns

import (
	"net/http"

	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/server/httpio"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

// allocate makes a running slice for a ServiceProfile.
func (s *service) allocate(w http.ResponseWriter, r *http.Request) error {
	change, err := readWrite(r)
	if err != nil {
		return err
	}
	body, err := httpio.ReadBody(w, r)
	if err != nil {
		return err
	}
	profile, err := slice.ParseProfile(body)
	if err != nil {
		return err
	}
	entry, _, err := s.orchestrator.Create(r.Context(), orchestrator.Request{
		Profile: profile, Force: change.force, IdempotencyKey: change.idempotencyKey,
	})
	if err != nil {
		return err
	}
	httpio.AuditSlice(r.Context(), entry.Slice)
	warn(w, entry.Profile.Warnings())
	w.Header().Set("Location", mountPath+profilesPath+"/"+entry.ID)
	writeJSON(w, http.StatusCreated, entry.ID)
	return nil
}

// deallocate needs no networkSliceDN, as a profile is on one slice, but refuses one that names another.
func (s *service) deallocate(w http.ResponseWriter, r *http.Request) error {
	const parameter = "networkSliceDN"
	change, err := readWrite(r, parameter)
	if err != nil {
		return err
	}
	if dn := change.query[parameter]; dn != "" && !namesObject(dn, sliceClass, change.id) {
		if _, err := s.orchestrator.Get(r.Context(), change.id); err != nil {
			return missing(err, "ServiceProfile", change.id)
		}
		return badValue(parameter, "this profile's slice is %s", dnOf(sliceClass, change.id))
	}
	if err := s.removeSlice(r.Context(), change); err != nil {
		return missing(err, "ServiceProfile", change.id)
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

// readProfile serves the Location of an allocation, which 3GPP gives no GET.
func (s *service) readProfile(w http.ResponseWriter, r *http.Request) error {
	request, err := readWrite(r, "networkSliceDN")
	if err != nil {
		return err
	}
	entry, err := s.orchestrator.Get(r.Context(), request.id)
	if err != nil {
		return missing(err, "ServiceProfile", request.id)
	}
	writeJSON(w, http.StatusOK, identified(entry.Slice))
	return nil
}

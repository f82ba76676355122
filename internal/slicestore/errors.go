package slicestore

import (
	"errors"
	"fmt"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// The failures that callers tell apart.
var (
	ErrNotFound = errors.New("not found")
	// ErrExists means that a slice has this id already.
	ErrExists = errors.New("a slice with this id exists")
	// ErrKeyUsed means that a slice was created under this idempotency key.
	// SliceByKey then finds it, in the same transaction too.
	ErrKeyUsed = errors.New("a slice was created with this idempotency key")
	// ErrFenced means that a lease has run out or passed to another replica.
	ErrFenced = errors.New("the lease is no longer held")
	// ErrUnavailable means that the database is away or hanging, or its disk
	// full or read-only. The store recovers by itself once the cause is gone.
	ErrUnavailable = errors.New("the store is unavailable")
	ErrBadCursor   = errors.New("the cursor is not one that this listing gave out")
)

// Kinds of ErrUnavailable that leave nothing written, and that a second try may not meet.
var (
	errContended    = fmt.Errorf("%w: another transaction was in the way", ErrUnavailable)
	errDisconnected = fmt.Errorf("%w: connection lost", ErrUnavailable)
)

var errClosed = fmt.Errorf("%w: it is closed", ErrUnavailable)

// TakenError means that a (PLMN, S-NSSAI) belongs to another slice.
type TakenError struct {
	Info    slice.PLMNInfo
	SliceID string
}

func (e *TakenError) Error() string {
	snssai := fmt.Sprintf("SST %d", e.Info.SNSSAI.SST)
	if e.Info.SNSSAI.SD != "" {
		snssai += ", SD " + e.Info.SNSSAI.SD
	}
	return fmt.Sprintf("the S-NSSAI (%s) in PLMN %s/%s is in use by slice %s", snssai, e.Info.PLMN.MCC, e.Info.PLMN.MNC, e.SliceID)
}

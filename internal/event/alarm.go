package event

import "time"

// AlarmKind is the condition that an alarm stands for.
type AlarmKind string

// The kinds of alarm.
const (
	SLABreached        AlarmKind = "slaBreached"
	SLAInfeasible      AlarmKind = "slaInfeasible"
	DomainUnreachable  AlarmKind = "domainUnreachable"
	ProvisioningFailed AlarmKind = "provisioningFailed"
)

// AlarmKinds lists every kind of alarm.
func AlarmKinds() []AlarmKind {
	return []AlarmKind{SLABreached, SLAInfeasible, DomainUnreachable, ProvisioningFailed}
}

// Severity is how urgent an alarm is.
type Severity string

// The severities in use.
const (
	Critical Severity = "critical"
	Major    Severity = "major"
)

// Condition is something that is wrong now.
type Condition struct {
	Kind     AlarmKind
	Severity Severity
	Detail   string
}

// Subject is what an alarm is about: a slice or a domain, never both.
type Subject struct {
	SliceID string
	Domain  string
}

// Alarm is a condition from its raising to its clearing. A zero time has not come.
type Alarm struct {
	ID string
	Subject
	Condition
	// SliceName is the slice's name when the alarm was raised.
	SliceName string

	RaisedAt       time.Time
	ChangedAt      time.Time
	ClearedAt      time.Time
	AcknowledgedAt time.Time
	AcknowledgedBy string
}

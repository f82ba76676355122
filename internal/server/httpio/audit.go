package httpio

import (
	"context"
	"net/url"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/event"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

type auditKey struct{}

// WithAudit has Audit append to fields.
func WithAudit(ctx context.Context, fields *[]zap.Field) context.Context {
	return context.WithValue(ctx, auditKey{}, fields)
}

// Audit adds to the request's line in the audit log, if it has one. Bodies are
// never logged, since they may hold secrets: a handler says here what changed.
func Audit(ctx context.Context, more ...zap.Field) {
	if fields, ok := ctx.Value(auditKey{}).(*[]zap.Field); ok {
		*fields = append(*fields, more...)
	}
}

// AuditSlice adds a slice as the request left it.
func AuditSlice(ctx context.Context, s slice.Slice) {
	fields := []zap.Field{
		zap.String("id", s.ID),
		zap.String("name", s.Name),
		zap.Int64("version", s.Version),
		zap.String("state", string(s.State())),
		zap.String("policy", s.Policy),
	}
	for _, direction := range slice.Directions() {
		if ms := s.Profile.LatencyMs(direction); ms > 0 {
			fields = append(fields, zap.Float64(string(direction)+"LatencyMs", ms))
		}
		if percent := s.Profile.Reliability(direction); percent > 0 {
			fields = append(fields, zap.Float64(string(direction)+"Reliability", percent))
		}
	}
	if len(s.Pins) > 0 {
		fields = append(fields, zap.Reflect("pins", s.Pins))
	}
	Audit(ctx, zap.Dict("slice", fields...))
}

// AuditSubscription adds where notifications now go. The rest of a webhook's
// URL often serves as its password.
func AuditSubscription(ctx context.Context, s event.Subscription) {
	if recipient, err := url.Parse(s.Recipient); err == nil {
		Audit(ctx, zap.String("recipientHost", recipient.Host))
	}
}

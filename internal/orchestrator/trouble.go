package orchestrator

import (
	"sync/atomic"

	"go.uber.org/zap"
)

// troubleLog writes one line when repeated work starts to fail, and one when it works again.
type troubleLog struct {
	log     *zap.Logger
	what    string
	failing atomic.Bool
}

func (t *troubleLog) note(err error) {
	switch was := t.failing.Swap(err != nil); {
	case err != nil && !was:
		t.log.Error(t.what+" fails", zap.Error(err))
	case err == nil && was:
		t.log.Info(t.what + " works again")
	}
}

package orchestrator

import (
	"fmt"

	"github.com/odin-nsmf/nsmf/internal/orchestrator/driver"
)

// Dump prints all that a slice's driver believes, for a test that has failed.
func (o *Orchestrator) Dump(id string) (text string) {
	o.inspect(id, func(d *driver.Driver) { text = fmt.Sprintf("%+v", *d) })
	return text
}

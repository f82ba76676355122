package orchestrator

import "runtime"

// warmGroup is how many slices are warmed at once: few enough to stay in the nearest cache.
const warmGroup = 32

// warm reads what a domain's next samples will need of some slices, and changes nothing.
// A sample's work is mostly waiting for memory, one pointer after another. Here the reads
// of different slices stand close together, so the processor waits for several at once.
func warm(entries []*driven, domain int) {
	// Taking a lock would wait for each slice in turn, so they are fetched first.
	for _, entry := range entries {
		entry.watched.Load()
	}
	locked := make([]*driven, 0, warmGroup)
	for _, entry := range entries {
		if entry.mu.TryLock() {
			locked = append(locked, entry)
		}
	}
	var read float32
	for _, entry := range locked {
		read += entry.driver.Warm(domain)
	}
	runtime.KeepAlive(read)
	for _, entry := range locked {
		entry.mu.Unlock()
	}
}

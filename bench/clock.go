package main

import (
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// cpuTime is the processor time that this process has used, garbage collection
// included. Other work on the machine changes it far less than it does wall time.
func cpuTime() time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now); err != nil {
		panic(err) // every supported system has this clock
	}
	return time.Duration(now.Nano())
}

// memory is the heap's statistics once only live objects are left.
func memory() (stats runtime.MemStats) {
	// The second collection empties sync.Pools.
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats
}

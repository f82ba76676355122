// Package version says which build this is.
package version

import "runtime/debug"

// stamp is set by the linker: -X github.com/odin-nsmf/nsmf/internal/version.stamp=….
var stamp string

// String is the stamped version, else the one that the Go toolchain recorded.
func String() string {
	if stamp != "" {
		return stamp
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

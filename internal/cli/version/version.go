// Package version tells which build is running.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// release is set by the release script, through the linker.
var release string

// Number returns the release, or else the module version that Go recorded,
// which holds the commit, or else "devel".
func Number() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// String describes the build, such as "v1.2.0 (go1.26.8 linux/arm64)".
func String() string {
	return fmt.Sprintf("%s (%s %s/%s)", Number(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

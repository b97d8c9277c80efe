//go:build !linux

package routers

import "github.com/gospf/gospf/conformance/target"

// All returns the built-in targets, which run only on Linux.
func All() []target.Target { return nil }

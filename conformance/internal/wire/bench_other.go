//go:build !linux

package wire

import (
	"errors"

	"github.com/gospf/gospf/conformance/target"
)

var errLinuxOnly = errors.New("the conformance suite needs Linux network namespaces")

// New says that this system has no namespaces.
func New(target.Target, Options) (Bench, error) { return nil, errLinuxOnly }

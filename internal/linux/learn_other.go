//go:build !linux

package linux

// LearnNeighbors fails.
func LearnNeighbors(int, bool) (stop func(), err error) { return func() {}, errNotLinux }

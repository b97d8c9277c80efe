//go:build !linux

package linux

// Leave fails.
func (*FIB) Leave() error { return errNotLinux }

// RemoveStale does nothing.
func (*FIB) RemoveStale(bool) {}

// HostIdentity returns nothing.
func HostIdentity() string { return "" }

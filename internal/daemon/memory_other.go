//go:build !linux

package daemon

func releaseStartupCode() {}

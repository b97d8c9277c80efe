//go:build !small

package profile

const defaultOnly = false

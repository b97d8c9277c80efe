//go:build small

package profile

// defaultOnly lets the linker drop the other profiles, for routers with little flash.
const defaultOnly = true

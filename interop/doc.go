// Package interop holds the tests of gospf against real FRR and BIRD processes, on real kernel routes.
// docs/interop.md lists them.
package interop

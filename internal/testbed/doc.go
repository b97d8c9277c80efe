// Package testbed builds a network of gospf, FRR and BIRD routers in namespaces, numbers it, and judges it
// from outside.
//
// Router n has the ID and loopback address 10.255.0.n, and fd00:ff::n. On link k it has 10.0.k.n/24 and
// fd00:0:k::n/64; on the radio, 10.254.0.n/32. Its link-local address is fe80::n everywhere.
// Numbers count from 1, and are written alike in both families: router 12 is 10.255.0.12 and fd00:ff::12.
package testbed

// The limits that the address plan sets.
const (
	MaxRouters = 250
	MaxLinks   = 250
)

// RadioDev is the name of a router's radio interface.
const RadioDev = "radio0"

// Kind is an implementation of OSPF.
type Kind string

// The implementations.
const (
	Gospf Kind = "gospf"
	FRR   Kind = "frr"
	BIRD  Kind = "bird"
)

// Package frr runs FRRouting's zebra, ospfd and ospf6d in a namespace, for this module's labs and tests.
// It works with FRR 8.4 to 10.x, and refuses what the release at hand cannot do.
package frr

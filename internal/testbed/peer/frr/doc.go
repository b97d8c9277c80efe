// Package frr runs FRRouting's zebra, ospfd and ospf6d in a namespace, for this module's labs and tests.
// It writes the dialect of FRR 8.4.
package frr

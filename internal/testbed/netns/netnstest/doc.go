// Package netnstest has what tests in network namespaces share.
package netnstest

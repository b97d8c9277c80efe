// Package bird runs the BIRD 2 routing daemon in a namespace, for this module's labs and tests.
package bird

// Package bird runs BIRD 2 or 3 in a namespace, for this module's labs and tests.
package bird

// Package examples holds short programs that embed the router, one in each folder, and the test that runs them.
package examples

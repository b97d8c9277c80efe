// Package promises tests that what users have of an earlier release works with this tree: their files, scripts and
// running routers. scripts/promises.sh builds the release and runs the tests; without it they are skipped.
package promises

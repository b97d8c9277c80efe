#!/usr/bin/env bash
# Runs the tests of the concurrent packages under the race detector, which needs a C compiler. Arguments go to `go test`.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PATH:/usr/sbin:/sbin"

# The daemons that tests start are the test binary too. One that races must end, or only its log would tell.
export GORACE=halt_on_error=1
# These measure allocations, wake-ups or speed, which the detector changes, or they build without it.
measuring='TestPacketPathDoesNotAllocate|TestAnIdleDaemonSleeps|TestJunkFlood|TestOutsideModule'
CGO_ENABLED=1 go test -race -skip "$measuring" "$@" ./router/... ./internal/control ./internal/daemon

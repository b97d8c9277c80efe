#!/bin/sh
# Runs the codec's and the engine's tests on big-endian 32-bit MIPS, which most mesh routers are, under QEMU.
# It needs qemu-user-static. Arguments go to `go test` in place of the packages.
set -eu
cd "$(dirname "$0")/.."

# The 24Kc, as in ath79 routers, has no floating-point unit.
run() { CGO_ENABLED=0 GOOS=linux GOARCH=mips GOMIPS=softfloat go test -timeout 30m -exec 'qemu-mips-static -cpu 24Kc' "$@"; }

if [ $# -gt 0 ]; then
	run "$@"
else
	run ./ospf/packet ./ospf/internal/...
	run ./ospf -seeds 3 # Every test runs, on fewer random graphs.
fi

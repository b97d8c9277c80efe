#!/usr/bin/env bash
# Runs tests beside the FRR and BIRD of Debian 13, which scripts/peers.sh fetches (docs/interop.md).
# By default these are the tests of what differs between releases. With "all" they are all that use a peer, first with the
# installed ones. Other arguments go to `go test`.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/peers.sh >/dev/null

if [[ ${1:-} == all ]]; then
	shift
	packages=(./interop/... ./conformance ./cmd/gospf ./cmd/gospf/internal/frrimport ./examples)
	status=0
	for peers in "" debian13; do
		echo "With ${peers:-the installed} peers:"
		GOSPF_PEERS=$peers go test -timeout 30m "$@" "${packages[@]}" || status=1
	done
	exit $status
fi

part=(
	TestRoutesReachZebra TestZebrasRoutes TestTwoBorderRoutersWithBgpd # zebra's protocol
	'TestAuthentication$' TestLongKey TestImportOfFRR10                # keys
	TestLABit TestPointToMultipoint TestNSSARange                      # what FRR has gained or mended
	TestEveryProfilePassesTheLabWithFRR/default TestSampleOnRealSockets
)
GOSPF_PEERS=debian13 go test "$@" -run "$(IFS='|' && echo "${part[*]}")" ./interop ./interop/zebra ./conformance ./cmd/gospf/internal/frrimport

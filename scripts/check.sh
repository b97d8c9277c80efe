#!/usr/bin/env bash
# The quick check: formatting, go vet, and the tests of the codec, the engine, the selection rules and the configuration.
# It needs only Go, and no root. Arguments name more packages to test. scripts/test.sh runs all tests.
set -euo pipefail
cd "$(dirname "$0")/.."

unformatted=$(gofmt -l .)
if [[ -n $unformatted ]]; then
	echo "Run gofmt -w on:" $unformatted >&2
	exit 1
fi
go vet ./...
go test ./ospf ./ospf/packet ./ospf/overlay ./ospf/internal/... ./ospf/manet ./ospf/manet/{mdr,mpr,slot,smartpeering} \
	./config ./internal/textfile/... "$@"

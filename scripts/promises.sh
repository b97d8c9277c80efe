#!/usr/bin/env bash
# Checks this tree against each release in releases.txt, which it builds from git history (docs/compatibility.md).
# With the argument "api" it checks only the exported Go API. Other arguments go to `go test`.
set -euo pipefail
cd "$(dirname "$0")/.."

apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() { echo "$0: $*" >&2 && exit 1; }

# quietly leaves out apidiff's line for each internal package.
quietly() { "$@" 2> >(grep -v '^Ignoring internal package' >&2); }

check_api() {
	(cd "$1" && quietly "$work/apidiff" -m -w "$1/api" "$module")
	local broken
	broken=$(quietly "$work/apidiff" -m -incompatible "$1/api" "$work/api")
	[[ -z $broken ]] || fail "the exported API breaks programs written against $release:"$'\n'"$broken"
	echo "The exported API is compatible with $release."
}

# build puts a tree's two commands, and a program that uses its package config, in a folder.
build() { go -C "$1" build -buildvcs=false -o "$2/" ./cmd/gospf ./cmd/gospfd "$3"; }

GOBIN=$work go install "$apidiff"
quietly "$work/apidiff" -m -w "$work/api" "$module"

settings=./internal/testbed/promises/testdata/settings
[[ ${1:-} == api ]] || build . "$work/bin" "$settings"

for release in $(grep -v '^#' scripts/releases.txt); do
	git cat-file -e "$release^{commit}" || fail "this clone lacks release $release: run git fetch --unshallow --tags"
	old=$work/release-${release//\//-}
	mkdir "$old"
	git archive "$release" | tar -x -C "$old"
	check_api "$old"
	[[ ${1:-} != api ]] || continue
	cp -r "$settings" "$old/promised"
	build "$old" "$old/bin" ./promised
	mv "$old/bin/promised" "$old/bin/settings"
	go test -count=1 -parallel 16 "$@" ./internal/testbed/promises -args -release "$old" -bin "$work/bin"
done

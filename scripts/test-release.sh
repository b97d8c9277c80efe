#!/bin/sh
# Runs the binaries of each archive in dist/ (or DIST) under QEMU. It needs qemu-user-static and file.
# They must be static, accept the example configuration, and simulate alike on every architecture.
# It also builds gospf for macOS and Windows.
set -eu
cd "$(dirname "$0")/.."

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM

simulate() {
	for choice in '--profile default' '--profile mpr-ospf --metric etx --scope hsls' '--profile or-sp --timers aiamd' \
		'--profile slot-d --metric distance' '--profile cluster --metric power --range-spread 0.3 --one-way-links'; do
		# shellcheck disable=SC2086 # a choice is several arguments
		"$@" sim --nodes 12 --area 500x300 --speed 10 --loss 0.1 --duration 90 --seed 1 --json $choice
	done
}

for archive in "${DIST:-dist}"/gospf_*_linux_*.tar.gz; do
	name=$(basename "$archive" .tar.gz)
	tar -C "$work" -xzf "$archive"
	case $name in
	*_amd64) qemu='qemu-x86_64-static' ;;
	*_arm64) qemu='qemu-aarch64-static' ;;
	*_armv7) qemu='qemu-arm-static -cpu cortex-a7' ;;
	*_mipsle) qemu='qemu-mipsel-static -cpu 24Kc' ;; # which has no floating-point unit
	*_mips) qemu='qemu-mips-static -cpu 24Kc' ;;
	*) fail "$name: unknown architecture" ;;
	esac
	for program in gospf gospfd; do
		file "$work/$name/$program" | grep -q 'statically linked' || fail "$name: $program is not static"
		$qemu "$work/$name/$program" --version
	done
	$qemu "$work/$name/gospfd" --check -f packaging/gospfd.toml
	# shellcheck disable=SC2086 # qemu has its arguments
	simulate $qemu "$work/$name/gospf" >"$work/result"
	[ -e "$work/first" ] || cp "$work/result" "$work/first"
	diff "$work/first" "$work/result" || fail "$name simulates differently"
done
for os in darwin windows; do
	GOOS=$os go build -o "$work/gospf-$os" ./cmd/gospf
done
echo "PASS: each architecture runs, with the same results"

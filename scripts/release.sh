#!/bin/sh
# Builds static binaries in dist/: a .tar.gz, a .deb, and the small build as OpenWrt's .ipk.
#
#   scripts/release.sh [amd64] [arm64] [armv7] [mipsle] [mips]      (default: all five)
#
# VERSION names the release (default: from the git tag), DIST the output folder,
# and NFPM an nfpm to use in place of the one that Go builds.
set -eu
umask 022
cd "$(dirname "$0")/.."

# target sets the Go, Debian and OpenWrt names of an architecture. Debian has no big-endian MIPS.
target() {
	case $1 in
	amd64) goarch=amd64 debarch=amd64 openwrt=x86_64 ;;
	arm64) goarch=arm64 debarch=arm64 openwrt='aarch64_generic aarch64_cortex-a53' ;;
	armv7) goarch=arm debarch=armhf openwrt='arm_cortex-a7_neon-vfpv4 arm_cortex-a15_neon-vfpv4' ;;
	mipsle) goarch=mipsle debarch=mipsel openwrt=mipsel_24kc ;;
	mips) goarch=mips debarch='' openwrt=mips_24kc ;;
	*)
		echo "$0: unknown architecture $1: use amd64, arm64, armv7, mipsle or mips" >&2
		exit 2
		;;
	esac
}
[ $# -gt 0 ] || set -- amd64 arm64 armv7 mipsle mips
for arch; do target "$arch"; done

: "${VERSION:=$(git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null ||
	echo "v0.0.0-$(git rev-list --count HEAD)-g$(git describe --always --dirty --exclude '*')")}"
: "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct 2>/dev/null || date +%s)}"
: "${NFPM:=go run github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.45.2}"
: "${DIST:=dist}"
# Debian sorts 1.0.0~rc1 before 1.0.0, and 1.0.0+3.gabcdef after it.
PACKAGE_VERSION=$(echo "${VERSION#v}" | sed -E 's/-([0-9]+-g|dirty)/+\1/; s/^([0-9.]+)-/\1~/; s/-/./g')
case $PACKAGE_VERSION in
[0-9]*) ;;
*)
	echo "$0: VERSION must look like v1.2.3, not $VERSION" >&2
	exit 2
	;;
esac
export SOURCE_DATE_EPOCH PACKAGE_VERSION CGO_ENABLED=0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
mkdir -p "$DIST" "$work/share/doc/gospf"
ldflags="-s -w -X github.com/gospf/gospf/internal/cli/version.release=$VERSION"

go run -trimpath -ldflags "$ldflags" ./cmd/gospf manuals "$work/share"
gzip -9n "$work"/share/man/man*/*
cp -R docs/. packaging/gospfd.toml "$work/share/doc/gospf"
for file in README.md LICENSE; do
	[ ! -f $file ] || cp $file "$work/share/doc/gospf"
done

# Most MIPS routers have no floating-point unit.
build() { GOOS=linux GOARCH=$goarch GOARM=7 GOMIPS=softfloat go build -trimpath -ldflags "$ldflags" "$@"; }

for arch; do
	target "$arch"
	name=gospf_${PACKAGE_VERSION}_linux_$arch
	echo "building $name" >&2
	mkdir "$work/$name"
	build -o "$work/$name" ./cmd/gospf ./cmd/gospfd
	build -tags small,nethttpomithttp2 -o "$work/gospfd-small" ./cmd/gospfd
	for router in $openwrt; do
		packaging/openwrt/ipk.sh "$work/gospfd-small" "$PACKAGE_VERSION" "$router" "$DIST"
	done
	cp -R "$work/share" packaging/gospfd.service "$work/$name"
	tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" \
		-czf "$DIST/$name.tar.gz" "$name"
	[ -n "$debarch" ] || continue
	STAGE=$work/$name PACKAGE_ARCH=$debarch $NFPM package --config packaging/nfpm.yaml --packager deb \
		--target "$DIST/gospf_${PACKAGE_VERSION}_$debarch.deb" >&2
done

cd "$DIST"
sha256sum "gospf_${PACKAGE_VERSION}_"* "gospfd_${PACKAGE_VERSION}_"* | tee SHA256SUMS

#!/bin/sh
# Builds static binaries, and a .tar.gz and a .deb of them, in dist/.
#
#   scripts/release.sh [amd64] [arm64] [armv7] [mipsle]      (default: all four)
#
# VERSION names the release (default: from the git tag), DIST the output folder,
# and NFPM an nfpm to use in place of the one that Go builds.
set -eu
umask 022
cd "$(dirname "$0")/.."

# target sets the Go and Debian names of an architecture.
target() {
	case $1 in
	amd64 | arm64) goarch=$1 debarch=$1 ;;
	armv7) goarch=arm debarch=armhf ;;
	mipsle) goarch=mipsle debarch=mipsel ;;
	*)
		echo "$0: unknown architecture $1: use amd64, arm64, armv7 or mipsle" >&2
		exit 2
		;;
	esac
}
[ $# -gt 0 ] || set -- amd64 arm64 armv7 mipsle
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

for arch; do
	target "$arch"
	name=gospf_${PACKAGE_VERSION}_linux_$arch
	echo "building $name" >&2
	mkdir "$work/$name"
	# Most MIPS routers have no floating-point unit.
	GOOS=linux GOARCH=$goarch GOARM=7 GOMIPS=softfloat \
		go build -trimpath -ldflags "$ldflags" -o "$work/$name" ./cmd/gospf ./cmd/gospfd
	cp -R "$work/share" packaging/gospfd.service "$work/$name"
	tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" \
		-czf "$DIST/$name.tar.gz" "$name"
	STAGE=$work/$name PACKAGE_ARCH=$debarch $NFPM package --config packaging/nfpm.yaml --packager deb \
		--target "$DIST/gospf_${PACKAGE_VERSION}_$debarch.deb" >&2
done

cd "$DIST"
sha256sum "gospf_${PACKAGE_VERSION}_"* | tee SHA256SUMS

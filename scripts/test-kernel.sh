#!/bin/bash
# Boots Debian's kernel under QEMU, with no network to the outside, and runs gospfd on its devices.
#
#   scripts/test-kernel.sh [SCENARIO...]      (default: all of scripts/kernel/scenarios)
#
# A scenario is a name in that folder, or the path of a file. docs/kernel-tests.md tells how to write one.
# VERBOSE=1 shows all output. PROGRAMS names more programs to copy into the machine; a gospfd
# among them is used in place of a new build. The kernel is kept in CACHE.
set -euo pipefail
export PATH="$PATH:/usr/sbin:/sbin"
top=$(cd "$(dirname "$0")/.." && pwd)
: "${CACHE:=${XDG_CACHE_HOME:-$HOME/.cache}/gospf}"

fail() {
	echo "$0: $*" >&2
	exit 1
}

install_tools() {
	local missing=() sudo=()
	for pair in qemu-system-x86:qemu-system-x86_64 cpio:cpio kmod:depmod iproute2:ip iw:iw wireguard-tools:wg xz-utils:xz; do
		command -v "${pair#*:}" >/dev/null || missing+=("${pair%:*}")
	done
	command -v busybox >/dev/null || missing+=(busybox-static)
	((${#missing[@]})) || return 0
	((EUID == 0)) || sudo=(sudo)
	echo "Installing ${missing[*]}" >&2
	"${sudo[@]}" apt-get update -q >&2
	"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "${missing[@]}" >&2
}

# unpack_image prints the kernel within a compressed image, which would be slow to unpack under emulation.
unpack_image() {
	local start
	start=$(LC_ALL=C grep -abo $'\xfd7zXZ' "$1" | cut -d: -f1 | sed -n 1p)
	xz -dc --single-stream < <(tail -c "+$((start + 1))" "$1")
}

# fetch_kernel unpacks the current kernel's package, without installing it, and sets kernel and release.
fetch_kernel() {
	local package
	package=$(apt-cache depends linux-image-amd64 | sed -n 's/^ *Depends: \(linux-image-.*\)/\1/p' | head -1)
	[ -n "$package" ] || fail "apt knows no linux-image-amd64: this needs Debian on amd64, after apt-get update"
	kernel=$CACHE/$package release=${package#linux-image-}
	[ ! -d "$kernel" ] || return 0
	mkdir -p "$CACHE"
	(cd "$work" && apt-get download -q "$package" >&2)
	dpkg -x "$work/$package"_*.deb "$work/kernel"
	[ -e "$work/kernel/lib" ] || ln -s usr/lib "$work/kernel/lib"
	depmod -b "$work/kernel" "$release"
	unpack_image "$work/kernel/boot/vmlinuz-$release" >"$work/kernel/vmlinux"
	mv -T "$work/kernel" "$kernel"
}

# add_program copies a program and its libraries into the machine.
add_program() {
	cp "$1" "$root/usr/bin/"
	{ ldd "$1" 2>/dev/null || true; } | grep -o '/[^ ]*' | xargs -r cp -Ln --parents -t "$root" || true
	[ -x "$root/usr/bin/${1##*/}" ] || fail "$1 is not a program"
}

# add_daemon builds gospfd under a name and with some tags, unless PROGRAMS has brought that name.
add_daemon() {
	[ ! -e "$root/usr/bin/$1" ] || return 0
	go build -C "$top" -tags "$2" -ldflags -s -o "$work/$1" ./cmd/gospfd
	add_program "$work/$1"
}

# add_modules copies the modules that the scenarios load, and those that they depend on.
add_modules() {
	local modules=$root/lib/modules/$release
	mkdir -p "$modules"
	cp "$kernel/lib/modules/$release"/modules.{order,builtin,builtin.modinfo} "$modules"
	sed -n 's/^[[:space:]]*modprobe \([a-z0-9_-]*\).*/\1/p' "$root/lib.sh" "$root"/scenarios/* | sort -u |
		xargs modprobe -d "$kernel" -S "$release" --show-depends -a | awk '$1 == "insmod" {print $2}' | sort -u |
		xargs cp -t "$modules"
	find "$modules" -name '*.xz' -exec xz -d {} +
	depmod -b "$root" "$release"
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
root=$work/root
mkdir -p "$root"/{bin,sbin,usr/bin,scenarios,src,proc,sys,dev,run,tmp,var}

(($#)) || set -- "$top"/scripts/kernel/scenarios/*.sh
for scenario; do
	[[ $scenario == */* ]] || scenario=$top/scripts/kernel/scenarios/$scenario.sh
	[ -f "$scenario" ] || fail "there is no scenario $scenario"
	cp "$scenario" "$root/scenarios/"
done
cp "$top"/scripts/kernel/{init,lib.sh} "$root"
cp -R "$top"/{packaging/openwrt,examples/meshnet-lab} "$root/src"

install_tools
fetch_kernel
add_modules
for program in busybox dash ip tc iw wg ${PROGRAMS:-}; do
	add_program "$(command -v "$program" || echo "$program")"
done
add_daemon gospfd ''
if grep -q gospfd-small "$root"/scenarios/*; then add_daemon gospfd-small small,nethttpomithttp2; fi
[ -e "$root/usr/bin/gospf" ] || ln -s gospfd "$root/usr/bin/gospf"
(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initrd"

# With -icount the machine's clock counts instructions and skips idle time, so that waiting
# for a timer is free, and a busy host makes no timer expire early. With fixed addresses
# (norandmaps), QEMU translates each program only once.
timeout --foreground "${TIMEOUT:-1200}" qemu-system-x86_64 -nodefaults -nic none -display none -serial stdio -no-reboot \
	-m 512 -icount shift=1,sleep=off -kernel "$kernel/vmlinux" -initrd "$work/initrd" \
	-append "console=ttyS0 quiet loglevel=1 panic=-1 mitigations=off norandmaps init_on_alloc=0 cryptomgr.notests VERBOSE=${VERBOSE:-}" </dev/null |
	sed -u 's/\r$//' | tee "$work/console"
grep -qx "kernel: $# passed, 0 failed" "$work/console"

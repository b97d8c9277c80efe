#!/bin/sh
# Checks both ways to install: the .deb, and `go install` from a git URL. Each must run the lab outside the checkout.
# It needs root, dpkg and overlayfs. The package is installed in private namespaces, so the machine stays as it is.
# `go install` sees only what is committed.
set -eu

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

# await runs a command until it succeeds, for up to a minute.
await() {
	for _ in $(seq 300); do
		"$@" >/dev/null 2>&1 && return
		sleep 0.2
	done
	fail "$*"
}

# unit prints a setting of the installed service.
unit() { sed -n "s/^$1=//p" /lib/systemd/system/gospfd.service; }

# as_service runs a command with the service's user and capabilities.
as_service() {
	caps=-all$(unit AmbientCapabilities | tr 'A-Z' 'a-z' | sed 's/ *cap_/,+/g')
	exec setpriv --reuid "$(unit User)" --regid "$(unit User)" --clear-groups --no-new-privs \
		--bounding-set "$caps" --inh-caps "$caps" --ambient-caps "$caps" "$@"
}

check_service() {
	ip link set lo up
	ip link add wlan0 type veth peer name other
	ip address add 10.0.0.1/32 dev wlan0
	ip link set wlan0 up
	ip link set other up
	install -d -o gospf /run/gospf /var/lib/gospf
	# shellcheck disable=SC2046 # the setting is a command with its arguments
	as_service $(unit ExecStart) &
	daemon=$!
	await gospf show interfaces
	sed -i -E 's/^# (\[\[|name|network|router-id)/\1/' /etc/gospf/gospfd.toml
	# shellcheck disable=SC2046
	(as_service $(unit ExecReload))
	await sh -c 'gospf show interfaces | grep wlan0'
	await grep -qx 0 /proc/sys/net/ipv4/conf/wlan0/send_redirects
	kill $daemon
	wait $daemon || fail "gospfd did not stop cleanly"
}

check_package() {
	mount -t tmpfs tmpfs "$work/layers"
	for dir in usr etc var; do
		mkdir "$work/layers/$dir" "$work/layers/$dir.work"
		mount -t overlay overlay -o "lowerdir=/$dir,upperdir=$work/layers/$dir,workdir=$work/layers/$dir.work" "/$dir"
	done
	[ -L /lib ] || fail "this check needs a merged /usr"
	mount -t tmpfs tmpfs /run
	export PATH=/usr/sbin:/usr/bin
	dpkg --path-include='/usr/share/*' --install "$work"/dist/*.deb

	for program in gospf gospfd; do
		$program --version | grep -F "v0.0.1-test" || fail "$program does not tell its version"
		bash -n "/usr/share/bash-completion/completions/$program"
	done
	zgrep -q -e '--check' /usr/share/man/man8/gospfd.8.gz
	zgrep -q -e '--json' /usr/share/man/man1/gospf-decode.1.gz
	[ "$(stat -c %U:%G:%a /etc/gospf)" = root:gospf:2750 ] || fail "/etc/gospf is open to other users"
	if command -v systemd-analyze >/dev/null; then
		systemd-analyze verify --man=no /lib/systemd/system/gospfd.service
		systemd-analyze security --offline=true --threshold=25 /lib/systemd/system/gospfd.service >"$work/score"
		tail -n 1 "$work/score"
	fi
	gospfd --check
	check_service
	gospf lab

	! command -v systemctl >/dev/null || systemctl enable gospfd
	dpkg --purge gospf
	left=$(find /etc /usr/bin /usr/sbin /var/lib -maxdepth 4 -name 'gospf*')
	[ -z "$left" ] || fail "left after a purge: $left"
}

check_go_install() {
	git clone --quiet --bare "$checkout" "$work/gospf.git"
	# Git fetches this module from the clone, into a module cache of its own.
	GOPROXY="file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)" \
		GOMODCACHE=$work/modules GOFLAGS=-modcacherw GOBIN=$work/bin GOPRIVATE=github.com/gospf CGO_ENABLED=0 \
		GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$work/gospf.git.insteadOf" GIT_CONFIG_VALUE_0=https://github.com/gospf/gospf \
		go install -trimpath github.com/gospf/gospf/cmd/...@"$(git -C "$checkout" rev-parse HEAD)"
	"$work/bin/gospfd" --version | grep ' v[0-9]' || fail "gospfd does not tell its version"
	"$work/bin/gospf" lab
}

if [ "${1-}" = --in-namespaces ]; then
	work=$2
	check_package
	exit
fi

[ "$(id -u)" = 0 ] || fail "run this as root"
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
mkdir "$work/layers"
cd "$work"

VERSION=v0.0.1-test DIST=$work/dist "$checkout/scripts/release.sh" "$(go env GOARCH | sed 's/^arm$/armv7/')"
unshare --mount --net --pid --fork --kill-child --mount-proc "$checkout/scripts/test-install.sh" --in-namespaces "$work"
check_go_install
echo "PASS: the package and go install each run the lab"

#!/bin/sh
# Boots systemd in a throw-away Debian, and checks the .deb's service there. It takes some minutes.
#
#   sudo scripts/test-systemd.sh dist/gospf_*_amd64.deb
#
# It needs debootstrap and systemd-container. The container has its own network, and leaves nothing behind.
# BASE names a folder in which Debian is kept for the next run.
set -eu

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

[ $# = 1 ] && [ -f "$1" ] || fail "name one .deb for this machine"
[ "$(id -u)" = 0 ] || fail "run this as root"
work=$(mktemp -d)
: "${BASE:=$work/base}"

# systemd needs control groups to itself. These are new, and lie below this script's own.
groups=$(findmnt -rn -t cgroup,cgroup2 -o TARGET,FSTYPE,FS-OPTIONS | while read -r target type options; do
	case $type,$options in
	cgroup2,*) echo "$target$(sed -n 's/^0:://p' /proc/self/cgroup)/gospf-test-$$" ;;
	*name=systemd*) echo "$target$(sed -n 's/^[0-9]*:name=systemd://p' /proc/self/cgroup)/gospf-test-$$" ;;
	esac
done)
clean_up() {
	for group in $groups; do
		[ ! -d "$group" ] || find "$group" -depth -type d -delete
	done
	rm -rf --one-file-system "$work"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

[ -x "$BASE/lib/systemd/systemd" ] ||
	debootstrap --variant=minbase --include=systemd,systemd-sysv,dbus,iproute2,iputils-ping,frr,procps bookworm "$BASE" >&2
root=$work/root
cp -a "$BASE" "$root"
cp "$1" "$root/gospf.deb"
cp "$(dirname "$0")/systemd-checks.sh" "$root/checks"
cp "$(dirname "$0")/../docs/install.md" "$root" # its drop-in for zebra is tried
cat >"$root/etc/systemd/system/checks.service" <<UNIT
[Unit]
SuccessAction=exit
FailureAction=exit

[Service]
Type=oneshot
ExecStart=/checks
StandardOutput=tty
UNIT

# shellcheck disable=SC2016 # the inner shell expands these
unshare --mount sh -ec '
	for group in $1; do mkdir "$group"; echo $$ >"$group/cgroup.procs"; done
	mount -t tmpfs tmpfs /run
	exec systemd-nspawn --quiet --directory "$2" --boot --private-network --register=no --keep-unit --link-journal=no \
		--resolv-conf=off --console=read-only -- systemd.unit=checks.service systemd.show_status=false
' sh "$groups" "$root"
[ -e "$root/passed" ] || fail "the checks did not reach their end"
echo "PASS: the service works under systemd"

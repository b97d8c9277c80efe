#!/bin/sh
# The checks that test-systemd.sh runs inside its container. They install and purge /gospf.deb.
set -eu
[ "$0" = /checks ] || {
	echo "$0 would change this machine: run test-systemd.sh" >&2
	exit 2
}
config=/etc/gospf/gospfd.toml
trap '[ -e /passed ] || journalctl --no-pager -n 60 -u gospfd -u peer -u frr' EXIT

fail() {
	echo "FAIL: $*"
	exit 1
}

# await runs a command until it succeeds, for up to two minutes.
await() {
	for _ in $(seq 240); do
		"$@" >/dev/null 2>&1 && return
		sleep 0.5
	done
	fail "$*"
}

property() { systemctl show --value --property "$1" gospfd; }
is() { [ "$(property "$1")" = "$2" ]; }
expect() { is "$@" || fail "$1 is $(property "$1"), not $2"; }
has_route() { ip "$@" | grep -q .; }
no_route() { ! has_route "$@"; }
in_peer() { nsenter --net=/run/netns/peer "$@"; }
peer_has_route() { in_peer ip route show "$1" proto 89 | grep -q .; }
has_routes() { has_route route show 10.0.0.2 proto "$1" && has_route -6 route show fd00::2 proto "$1"; }
status_has() { grep -Eq "^$1:\s+$2$" "/proc/$(property MainPID)/status" || fail "$1 is not $2"; }

# configure prints a configuration with these keys at the top.
configure() {
	printf '%s\n' "$@"
	for version in 2 3; do
		cat <<-END
			[[instance]]
			version = $version
			redistribute = "static"
			interface = [{ name = "lo" }, { name = "wlan0", network = "manet", authentication.key-file = "/etc/gospf/key" }]
		END
	done
}

start_peer() {
	ip netns add peer
	ip link add wlan0 type veth peer name wlan0 netns peer
	for n in 1 2; do
		enter=$([ $n = 1 ] || echo in_peer)
		$enter sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
			net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.wlan0.rp_filter=0
		printf '%s\n' "link set lo up" "link set wlan0 up" "address add 10.1.0.$n/32 dev wlan0" \
			"address add 10.0.0.$n/32 dev lo" "address add fd00::$n/128 dev lo" | $enter ip -batch -
	done
	(umask 027 && echo secret >/etc/gospf/key)
	configure >/peer.toml
	cp /usr/sbin/gospfd /peer
	systemd-run --quiet --unit peer --property NetworkNamespacePath=/run/netns/peer \
		/peer -f /peer.toml --socket /run/peer.sock --state-dir /run/peer
}

check_install() {
	dpkg --install /gospf.deb >/dev/null
	expect ActiveState inactive
	expect UnitFileState disabled
	systemctl enable --quiet --now gospfd
	gospf show status >/dev/null || fail "the service was ready before its socket"
	systemctl stop gospfd
	expect Result success
}

check_bad_start() {
	echo 'nonsense = 1' >$config
	! systemctl start gospfd 2>/dev/null || fail "started with a bad file"
	await sh -c 'journalctl -u gospfd | grep "gospfd.toml:1: nonsense"'
	systemctl stop gospfd
}

check_routing() {
	start_peer
	configure 'metrics.listen = 9589' >$config
	systemctl start gospfd
	await has_routes 89
	await peer_has_route 10.0.0.1
	await gospf doctor
	[ "$(sysctl -n net.ipv4.conf.wlan0.send_redirects)" = 0 ] || fail "redirects are on"
	grep -q auth-sequence /var/lib/gospf/*.json || fail "no state was saved"
	bash -c 'exec 3<>/dev/tcp/127.0.0.1/9589; printf "GET /metrics HTTP/1.0\r\n\r\n" >&3; cat <&3' >/metrics
	grep -q 'state="full"} 1' /metrics && grep -q process_open_fds /metrics || fail "metrics are missing"
}

check_confinement() {
	status_has Uid "($(id -u gospf)\s*){4}"
	status_has CapEff 0+3000 # CAP_NET_ADMIN and CAP_NET_RAW
	status_has CapBnd 0+3000
	status_has NoNewPrivs 1
	status_has Seccomp 2
	for path in /etc/gospf/key /run/gospf/gospfd.sock; do
		! setpriv --reuid nobody --regid nogroup --clear-groups test -r $path || fail "$path is open to other users"
	done
}

check_reload() {
	pid=$(property MainPID)
	echo 'announce = "192.0.2.0/24"' >/extra
	sed -i '/version = 2/r /extra' $config
	systemctl reload gospfd
	await peer_has_route 192.0.2.0/24
	cp $config /good
	echo 'cots = 1' >>$config
	! systemctl reload gospfd 2>/dev/null || fail "a bad file was reloaded"
	expect SubState running
	cat /good >$config
	sed -i 's/192.0.2.0/198.51.100.0/' $config
	systemctl kill --kill-whom=main --signal=HUP gospfd
	await peer_has_route 198.51.100.0/24
	await is SubState running
	expect MainPID "$pid"
}

check_watchdog() {
	sleep 35 # longer than WatchdogSec
	expect MainPID "$pid"
	kill -STOP "$pid"
	await is NRestarts 1
	await sh -c 'journalctl -u gospfd | grep "Watchdog timeout"'
	await is SubState running
	await has_routes 89
}

check_crash() {
	ip route add 203.0.113.0/24 dev wlan0 proto 89 metric 7 table main
	kill -KILL "$(property MainPID)"
	await is NRestarts 2
	await is SubState running
	no_route route show 203.0.113.0/24 || fail "a stale route is left"
	await has_routes 89
}

check_upgrade() {
	pid=$(property MainPID)
	dpkg --install /gospf.deb >/dev/null
	! is MainPID "$pid" || fail "the old daemon still runs"
	expect SubState running
	expect UnitFileState enabled
	grep -q wlan0 $config || fail "the configuration was replaced"
	await has_routes 89
}

# lose_nothing runs a command that restarts the service, while the peer pings us.
lose_nothing() {
	pid=$(property MainPID)
	in_peer ping -q -i 0.05 -c 200 -I 10.0.0.2 10.0.0.1 >/pings &
	"$@" >/dev/null
	! is MainPID "$pid" || fail "the old daemon still runs"
	wait
	grep -q ' 0% packet loss' /pings || fail "$*: $(cat /pings)"
	await sh -c '[ "$(gospf show status --json | grep -c "\"completed\"")" = 2 ]'
}

check_graceful() {
	sed -i '/^version = /a graceful-restart = true' $config
	systemctl reload gospfd
	await peer_has_route 10.0.0.1
	sleep 10 # a restart is helped only in a network that is at rest
	lose_nothing systemctl restart gospfd
	lose_nothing dpkg --install /gospf.deb
}

check_stop() {
	systemctl stop gospfd
	expect Result success
	no_route route show proto 89 && no_route -6 route show proto 89 || fail "routes are left"
	! journalctl -u gospfd | grep -iE 'not permitted|permission denied|read-only' || fail "the unit forbids something"
}

check_zebra() {
	mkdir /etc/systemd/system/gospfd.service.d
	# shellcheck disable=SC2016 # these are Markdown's fences
	sed -n '/^```ini/,/^```$/{/^```/!p}' /install.md >/etc/systemd/system/gospfd.service.d/zebra.conf
	systemctl daemon-reload
	configure 'fib = "zebra"' >$config
	systemctl start frr gospfd
	await has_routes ospf
	vtysh -c configure -c 'ip route 100.64.0.0/24 blackhole'
	await peer_has_route 100.64.0.0/24
	systemctl reload gospfd
	systemctl restart frr
	await has_routes ospf
	await gospf doctor
	check_stop
	systemctl is-active --quiet frr || fail "FRR has stopped"
	rm -r /etc/systemd/system/gospfd.service.d
	systemctl daemon-reload
}

check_purge() {
	configure >$config
	systemctl start gospfd
	await has_routes 89
	rm /etc/gospf/key
	dpkg --purge gospf >/dev/null
	expect LoadState not-found
	no_route route show proto 89 || fail "routes are left"
	left=$(find /etc /run /usr /var/lib -name '*gospf*')
	[ -z "$left" ] || fail "left behind: $left"
}

for check in install bad_start routing confinement reload watchdog crash upgrade graceful stop zebra purge; do
	check_$check
	echo "ok $check"
done
touch /passed

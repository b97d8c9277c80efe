# shellcheck shell=dash
# The words that scenarios are written in. docs/kernel-tests.md lists them.

mount -t tmpfs tmpfs /run
modprobe veth
nodes=

# report tells the state of every node, after a failure.
report() {
	set +e
	for name in $nodes; do
		echo "=== $name"
		ip -n "$name" -br address
		ip -n "$name" route show table all type unicast
		[ -e "/run/$name.log" ] || continue
		tail -n 30 "/run/$name.log"
		ask "$name" show neighbors
		ask "$name" doctor
	done
}
trap '[ $? = 0 ] || report' EXIT

fail() {
	echo "failed: $*"
	exit 1
}

# on NODE COMMAND... runs a command in a node.
on() { ip netns exec "$@"; }

# node N... makes the nodes nN: routers whose loopbacks have 10.255.0.N and fd00:ff::N.
node() {
	for number; do
		ip netns add "n$number"
		nodes="$nodes n$number"
		on "n$number" sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
		ip -n "n$number" -batch - <<-END
			link set lo up
			address add 10.255.0.$number/32 dev lo
			address add fd00:ff::$number/128 dev lo
		END
	done
}

# up NODE DEVICE [ADDRESS...] gives a device its addresses, and turns it on.
up() {
	local name="$1" device="$2"
	shift 2
	for address; do ip -n "$name" address add "$address" dev "$device"; done
	ip -n "$name" link set "$device" up
}

# wire NODE DEVICE NODE DEVICE joins two nodes by a pair of veth devices.
wire() {
	ip link add "$2" netns "$1" type veth peer name "$4" netns "$3"
	up "$1" "$2"
	up "$3" "$4"
}

# radios N... gives each node nN an 802.11 radio, wlan0. Each hears only those beside it in the list.
radios() {
	rmmod mac80211_hwsim 2>/dev/null || true
	modprobe mac80211_hwsim radios=$#
	local groups=3 phy device
	# The module makes its radios in the first network namespace.
	for phy in $(find /sys/kernel/debug/ieee80211 -name hwsim | cut -d/ -f6 | sort -V); do
		echo $groups >"/sys/kernel/debug/ieee80211/$phy/hwsim/group"
		groups=$((groups * 2))
		device=$(ls "/sys/class/ieee80211/$phy/device/net")
		nsenter -n/tmp/first-netns iw phy "$phy" set netns name "n$1"
		[ "$device" = wlan0 ] || ip -n "n$1" link set "$device" name wlan0
		shift
	done
}

# daemon NODE ARGUMENT... starts gospfd in a node.
daemon() {
	local name="$1"
	shift
	ip netns exec "$name" gospfd --socket "/run/$name.sock" --state-dir "/run/$name.state" "$@" >>"/run/$name.log" 2>&1 &
	echo $! >"/run/$name.pid"
}

# configured NODE starts gospfd with the configuration on standard input.
configured() {
	cat >"/run/$1.toml"
	daemon "$1" -f "/run/$1.toml"
}

# ospf NODE ENTRY... starts gospfd with OSPFv2 and OSPFv3. An entry holds the keys of one interface.
ospf() {
	local name="$1" entries='{ name = "lo", passive = true }'
	shift
	for entry; do entries="$entries, { $entry, hello-interval = 1 }"; done
	configured "$name" <<-END
		instance = [{ version = 2, interface = [$entries] }, { version = 3, interface = [$entries] }]
	END
}

# stop NODE ends a node's gospfd, and fails unless that exits cleanly.
stop() {
	kill "$(cat "/run/$1.pid")"
	wait "$(cat "/run/$1.pid")" || fail "gospfd on $1 exited with status $?"
}

# ask NODE ARGUMENT... runs gospf against a node's daemon.
ask() {
	local name="$1"
	shift
	gospf "$@" --socket "/run/$name.sock"
}

# eventually COMMAND... repeats a command until it succeeds, for about PATIENCE seconds.
eventually() {
	local deadline=$(($(date +%s) + ${PATIENCE:-90}))
	until "$@" >/run/last 2>&1; do
		[ "$(date +%s)" -lt $deadline ] || fail "$*: $(cat /run/last)"
		sleep 2
	done
}

# not COMMAND... succeeds if the command fails.
not() { ! "$@"; }

# prints PATTERN COMMAND... succeeds if a line of the command's output matches an extended regular expression.
prints() {
	local pattern="$1"
	shift
	"$@" | tee /run/printed | grep -Eq -- "$pattern" || { cat /run/printed && false; }
}

# pings M N succeeds if the loopback of nM gets answers from that of nN, over IPv4 and IPv6.
pings() {
	on "n$1" ping -qc1 -W1 -I "10.255.0.$1" "10.255.0.$2" && on "n$1" ping -qc1 -W1 -I "fd00:ff::$1" "fd00:ff::$2"
}

# routes M N PATTERN succeeds if both routes from nM to the loopback of nN match.
routes() {
	prints "$3" ip -n "n$1" route show "10.255.0.$2" && prints "$3" ip -n "n$1" -6 route show "fd00:ff::$2"
}

# unrouted M N succeeds if nM has no route to the loopback of nN.
unrouted() { [ -z "$(ip -n "n$1" route show "10.255.0.$2")$(ip -n "n$1" -6 route show "fd00:ff::$2")" ]; }

# healthy NODE... waits until gospf doctor finds no fault in each node.
healthy() {
	for name; do eventually ask "$name" doctor; done
}

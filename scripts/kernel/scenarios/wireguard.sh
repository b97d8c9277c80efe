# shellcheck shell=dash
# WireGuard has no link layer and makes no link-local address. n1 is a hub with the spokes n2 and n3 on one
# device, which cannot multicast; n4 has a tunnel of its own to n1.
modprobe wireguard
node 1 2 3 4
umask 077
for n in 1 2 3 4; do wg genkey | tee /run/private$n | wg pubkey >/run/public$n; done
for n in 2 3 4; do
	wire n1 eth$n n$n eth0
	up n1 eth$n 192.168.$n.1/24
	up n$n eth0 192.168.$n.2/24
done

# tunnel N DEVICE PORT ADDRESS...
tunnel() {
	local n="$1" device="$2" port="$3"
	shift 3
	ip -n "n$n" link add "$device" type wireguard
	on "n$n" wg set "$device" listen-port "$port" private-key "/run/private$n"
	up "n$n" "$device" "$@"
}
tunnel 1 wg0 5000 10.9.0.1/24 fe80::1/64
for n in 2 3; do
	tunnel $n wg0 5000 10.9.0.$n/24 fe80::$n/64
	on n1 wg set wg0 peer "$(cat /run/public$n)" endpoint 192.168.$n.2:5000 \
		allowed-ips 10.9.0.$n,fe80::$n,10.255.0.$n,fd00:ff::$n
	on n$n wg set wg0 peer "$(cat /run/public1)" endpoint 192.168.$n.1:5000 allowed-ips 0.0.0.0/0,::/0
done
tunnel 1 wg1 5001 10.9.1.1/30 fe80::1/64
tunnel 4 wg1 5001 10.9.1.2/30 fe80::4/64
on n1 wg set wg1 peer "$(cat /run/public4)" endpoint 192.168.4.2:5001 allowed-ips 0.0.0.0/0,::/0
on n4 wg set wg1 peer "$(cat /run/public1)" endpoint 192.168.4.1:5001 allowed-ips 0.0.0.0/0,::/0

# multipoint NODE IPV4-NEIGHBORS IPV6-NEIGHBORS
multipoint() {
	local shared='name = "wg0", network = "point-to-multipoint", hello-interval = 1'
	local others='{ name = "wg1" }, { name = "lo", passive = true }'
	configured "$1" <<-END
		instance = [
		  { version = 2, interface = [{ $shared, neighbors = [$2] }, $others] },
		  { version = 3, interface = [{ $shared, neighbors = [$3] }, $others] },
		]
	END
}
multipoint n1 '"10.9.0.2", "10.9.0.3"' '"fe80::2", "fe80::3"'
multipoint n2 '"10.9.0.1"' '"fe80::1"'
multipoint n3 '"10.9.0.1"' '"fe80::1"'
daemon n4 --wired wg1
eventually pings 2 3
eventually pings 4 2
healthy n4

# A tunnel keeps its carrier when the path below it breaks.
ip -n n3 link set eth0 down
eventually unrouted 2 3
ip -n n3 link set eth0 up
eventually pings 2 3

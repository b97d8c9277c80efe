# shellcheck shell=dash
# A chain of three kinds of tunnel: GRE, Ethernet over GRE, and GRE over IPv6 with no subnet of its own.
modprobe ip_gre
modprobe ip6_gre
node 1 2 3 4
wire n1 east n2 west
wire n2 east n3 west
wire n3 east n4 west
up n1 east 192.168.1.1/24
up n2 west 192.168.1.2/24
up n2 east 192.168.2.2/24
up n3 west 192.168.2.3/24
up n3 east fd00:3::3/64
up n4 west fd00:3::4/64

# tunnel NODE DEVICE TYPE LOCAL REMOTE ADDRESS
tunnel() {
	ip -n "$1" link add "$2" type "$3" local "$4" remote "$5" ttl 64
	up "$1" "$2" "$6"
}
tunnel n1 tun1 gre 192.168.1.1 192.168.1.2 10.1.0.1/30
tunnel n2 tun1 gre 192.168.1.2 192.168.1.1 10.1.0.2/30
tunnel n2 tun2 gretap 192.168.2.2 192.168.2.3 10.2.0.1/30
tunnel n3 tun2 gretap 192.168.2.3 192.168.2.2 10.2.0.2/30
tunnel n3 tun3 ip6gre fd00:3::3 fd00:3::4 10.255.0.3/32
tunnel n4 tun3 ip6gre fd00:3::4 fd00:3::3 10.255.0.4/32
for n in 1 2 3 4; do ospf n$n 'name = "tun*"'; done
eventually pings 1 4
prints 'tun1 .*point-to-point' ask n1 show interfaces
healthy n1 n2 n3 n4

# A tunnel that is made anew has another index.
ip -n n1 link delete tun1
eventually unrouted 4 1
tunnel n1 tun1 gre 192.168.1.1 192.168.1.2 10.1.0.1/30
eventually pings 1 4

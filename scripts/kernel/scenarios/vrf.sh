# shellcheck shell=dash
# n1 serves two VRFs from one daemon: n2 and n3 are in red, and n4 is in blue. Red and blue use the same subnet.
modprobe vrf
node 1 2 3 4
ip -n n1 link add red type vrf table 10
ip -n n1 link add blue type vrf table 20
up n1 red 10.255.1.1/32
up n1 blue 10.255.2.1/32

# attach N VRF SUBNET
attach() {
	wire n1 "eth$1" "n$1" eth0
	ip -n n1 link set "eth$1" master "$2"
	up n1 "eth$1" "$3.1/24"
	up "n$1" eth0 "$3.2/24"
	ospf "n$1" 'name = "eth0"'
}
attach 2 red 10.1.0
attach 3 red 10.2.0
attach 4 blue 10.1.0
for vrf in red blue; do
	for version in 2 3; do
		echo "[[instance]]"
		echo "version = $version"
		echo "vrf = '$vrf'"
		echo "interface = [{ name = 'eth*', hello-interval = 1 }, { name = '$vrf' }]"
	done
done >/run/both.toml
configured n1 </run/both.toml

eventually pings 2 3
eventually on n4 ping -qc1 -W1 -I 10.255.0.4 10.255.2.1
eventually prints 10.255.0.4 ip -n n1 route show vrf blue
unrouted 2 4
unrouted 4 2
unrouted 1 2
healthy n1

# A link moves to the other VRF.
ip -n n1 link set eth3 master blue
eventually pings 4 3
eventually unrouted 2 3

stop n1
not prints 'proto 89' ip -n n1 route show table all

# shellcheck shell=dash
# Two wires in an LACP bond. The pattern also fits the bond's members, which have no addresses.
modprobe bonding max_bonds=0
node 1 2
wire n1 eth1 n2 eth1
wire n1 eth2 n2 eth2
for n in 1 2; do
	ip -n n$n link add eth-bond type bond mode 802.3ad miimon 100 lacp_rate fast
	for member in eth1 eth2; do
		ip -n n$n link set $member down
		ip -n n$n link set $member master eth-bond
	done
	up n$n eth-bond 10.1.0.$n/24
	ospf n$n 'name = "eth*"'
done
eventually pings 1 2
routes 1 2 'dev eth-bond'
healthy n1 n2

# The adjacency outlives one member, for longer than the dead interval.
: >/run/n1.log
ip -n n2 link set eth1 down
sleep 6
pings 1 2
not grep -i neighbor /run/n1.log

ip -n n2 link set eth2 down
eventually unrouted 1 2
ip -n n2 link set eth1 up
eventually pings 1 2
